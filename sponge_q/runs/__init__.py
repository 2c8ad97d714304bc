"""From the arguments of `run_games` to a job for the engines, and from their result to a report."""
