"""Inner values that can only be compared, on which the symbolic method runs ordinary code."""
