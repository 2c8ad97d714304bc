"""Coins, lazily sampled functions, relations, and the interfaces that a distinguisher queries."""
