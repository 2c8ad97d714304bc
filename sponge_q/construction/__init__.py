"""Constructions and their primitives, and the sponge with its graph.

`scheme.py` checks the declarations of named primitives and counts a query's calls. `games/forms.py`
says whether a job is over those or on states, and `PrimitiveOracles` answers from one `LazyTable`
for each.
"""
