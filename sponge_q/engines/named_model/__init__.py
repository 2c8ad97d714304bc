"""A construction over named primitives and its simulators, described to the quantum engines."""
