"""The sponge and its quantum simulators, described to the quantum engines."""
