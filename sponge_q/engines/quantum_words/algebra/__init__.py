"""Terms, their coefficients, and their inner products."""
