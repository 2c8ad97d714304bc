"""What a quantum distinguisher is made of: Cirq gates for queries, and a verdict."""
