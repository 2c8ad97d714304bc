"""Users' code: where it fails, what identifies it, and which of the games' rules it breaks.

These checks take about 2 ms a run, which is a fifth of the time of the smallest exact quantum runs.
"""
