"""Reading users' code and data, to identify it and to notice where it breaks the games' rules."""
