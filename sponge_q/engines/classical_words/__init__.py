"""The classical games on words: outer and inner parts are XORs of unknown words."""
