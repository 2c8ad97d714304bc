"""What the classical and the quantum engine on words share: hashes, declarations and notes."""
