"""The compressed Fourier oracle as Cirq gates."""
