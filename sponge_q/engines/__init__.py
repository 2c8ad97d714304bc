"""Engines play games and return probabilities. They know nothing of bounds.

"auto" tries the rows of `table.py` for the job's kind in order. A `LimitError` from the middle of
the work counts as a refusal too. If it ends up sampling, a note lists the earlier refusals. If all
engines refuse, the error gives the last reason, and in the quantum games first that of "symbolic".
Errors keep their `reason` and `advice` apart, so nothing has to parse a message.
"""
