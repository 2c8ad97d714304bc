"""Engines play games and return probabilities. They know nothing of bounds."""
