"""The built-in distinguishers."""
