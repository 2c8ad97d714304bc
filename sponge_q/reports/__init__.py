"""Results, and their text, HTML and JSON forms."""
