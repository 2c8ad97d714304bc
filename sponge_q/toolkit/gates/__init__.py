"""The compressed Fourier oracle and its parts as Cirq gates."""
