"""The exact and the sampling engine for a function that plays the quantum games."""
