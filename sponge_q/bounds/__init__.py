"""Evaluating a proof's bounds, and comparing measured numbers with them."""
