"""The sparse state, and the operations that move its amplitudes."""
