"""What all sampling engines share: batches of trials, when to stop, and intervals.

A sampled probability has a Clopper-Pearson interval, which keeps its coverage at every true value,
0 and 1 included. An advantage is the difference between P[only the first accepts] and P[only the
second accepts], on shared coins. Its interval joins one for each of these terms, each with half of
the allowed error.

With `precision`, simply stopping at the first narrow interval would spoil its coverage. So a pilot
sample, which is then discarded, fixes the sizes at which the real sample is looked at. The first
look gets nine tenths of the allowed error, and later looks share the rest.
"""
