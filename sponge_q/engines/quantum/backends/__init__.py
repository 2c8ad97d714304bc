"""What answers the queries in each game: the compressed database D, g and H."""
