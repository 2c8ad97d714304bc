"""The exact and the sampling engine for the classical games."""
