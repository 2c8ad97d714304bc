"""The steps that a circuit is compiled to, and running them."""
