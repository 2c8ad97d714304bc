"""Running the toolkit's oracles on the quantum engine's sparse state."""
