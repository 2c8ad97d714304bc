"""The one description of the oracles that both quantum engines interpret."""
