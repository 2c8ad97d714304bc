"""Finding the words in a Cirq circuit, and its steps on them."""
