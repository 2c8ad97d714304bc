"""The state-vector engines for the quantum games."""
