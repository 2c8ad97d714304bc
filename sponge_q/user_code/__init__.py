"""Users' code: where it fails, what identifies it, and which of the games' rules it breaks."""
