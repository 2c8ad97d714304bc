"""What a game is made of: coins, lazily sampled functions and simulators' base classes."""
