"""From a Cirq circuit to steps."""
