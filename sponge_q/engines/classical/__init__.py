"""Engines for distinguishers that are Python functions."""
