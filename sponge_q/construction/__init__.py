"""The sponge construction and its graph."""
