"""How the steps of a game act on a sum of terms."""
