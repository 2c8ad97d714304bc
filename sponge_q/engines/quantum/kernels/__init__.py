"""The engine's inner loops, compiled by Numba.

Numba checks no index, and renews a cached kernel only when its own file changes. So callers own
the bounds, and a kernel calls nothing from another file.
"""
