"""Unknown values, on which the symbolic method runs ordinary code."""
