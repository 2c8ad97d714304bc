"""Games and proofs as data, and the base classes of simulators."""
