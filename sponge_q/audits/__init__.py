"""Testing each claim of a proof with the attack library and the searches."""
