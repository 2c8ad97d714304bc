"""Finding distinguishers and proofs, and giving them their parameters."""
