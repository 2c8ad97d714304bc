"""The exact optimum over all adaptive classical distinguishers.

Every simulator runs on words, one for each label. It is handed stand-ins for its graphs and its H,
which record what each call reads, and states that agree on those facts share one run. If it keeps
or reads anything else, the search starts again, with the whole history as the state. If it XORs
inner values, the search starts again with a label for each XOR of them. A user's private interface
is split into single calls by replaying it on the answers so far.

Each possible query first gets an upper bound, from a cheaper search that follows only one
coincidence of inner values. The query is solved exactly only if that bound beats the best so far.
An audit skips the bounds where it expects the value 0, since they then rule nothing out. At a wide
rate, outer parts are coordinates in a basis that grows with each new value. Such names do not say
which of two equally short walks comes first, so each order is tried.

Over named primitives with wide parts, a game without coincidences is deterministic, and a
distinguisher sees only which XORs of its values are 0. For each list of queries, `wide_search`
starts with all inputs fresh. Whenever a game compares two values that a choice of one input can
make equal, it tries that choice too. Any other attack takes the same path through the code as one
of these. With narrow parts, `narrow_search` is plain backward induction over every value.
"""
