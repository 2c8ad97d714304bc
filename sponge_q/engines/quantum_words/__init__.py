"""The symbolic method for the quantum games. Its work does not depend on a word's width."""
