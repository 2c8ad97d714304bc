"""The engine for distinguishers that are Cirq circuits."""
