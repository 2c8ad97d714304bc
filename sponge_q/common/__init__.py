"""Errors, limits, checks of arguments and files. All other packages use these."""
