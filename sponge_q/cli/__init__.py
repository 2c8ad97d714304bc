"""The sponge-q command."""
