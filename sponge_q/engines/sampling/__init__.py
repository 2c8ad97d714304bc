"""What all sampling engines share: batches of trials, when to stop, and intervals."""
