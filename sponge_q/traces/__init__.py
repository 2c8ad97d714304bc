"""Single runs, call by call.

A classical trace plays on a subclass of the oracles that records each call, while H lists its
reads. All its steps share one list of edges. A quantum trace is shown each part of the state after
each call, and only adds up probabilities.
"""
