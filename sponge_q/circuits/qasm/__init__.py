"""OpenQASM 2 and 3, from the tree of the reference parser to Cirq's operations."""
