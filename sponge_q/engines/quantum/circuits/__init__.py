"""The exact and the sampling engine for a distinguisher that is a circuit."""
