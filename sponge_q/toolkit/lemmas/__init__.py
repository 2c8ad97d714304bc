"""Checks of the paper's lemmas for one adversary."""
