"""Groups, distributions of functions, and the oracles that answer queries to them."""
