"""The classical games at any rate: outer and inner parts are XORs of unknown words."""
