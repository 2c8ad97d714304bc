"""Proofs as sequences of games, and running a distinguisher through one."""
