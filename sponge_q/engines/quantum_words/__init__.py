"""The symbolic method for the quantum games. Its work does not depend on a word's width.

It first plays each game with the terms down to 1/sqrt(N), which gives rare events to first order.
Then it tries for the whole polynomial, and allows itself less work the more calls there are. If
that fails and the error is too large, it plays with the terms down to 1/N. `play`, `masses` and
`pace` choose that order, weigh the runs that end, and forecast the work.

`reading` takes a row of one gate across a word as a whole. It may learn that a word must be cut,
and each such fact starts the run again. `functions` turns the distinguisher's code into a tree of
steps, which forks where the code compares outcomes.

A term is kept as a product of factors that share no variable. A factor is plain if a classical
program could have made it. Its norm is then the same for every g and H, so it only scales whatever
stands beside it. All other factors form the term's core. Their norms depend on the tables, and so
on each other, which is why every step sees the whole core. For long runs:

- A step is played on the core and the plain factors that it can see, and is remembered for those
  (`scopes.py`). Find and a simulator's code see all factors, but only those that they touch are
  written anew. The gates between two queries are remembered as one `Batch`.
- A word of a plain factor that no table gave is uniform. Where a test on it is too rare to keep, it
  is counted into the error and not followed.
- A small summand is dropped by its norm before it gets a canonical form. Norms are remembered up to
  the names of slots, variables and constants.
- After the last fork, steps keep the norm. So they are played only for the histories that may yet
  find, and only while P[Find] is wanted.
- The four kinds of runs add up to 1, so the kind with the most terms is not weighed if it is the
  likeliest. A plain factor that two terms share gives their inner product a monomial.
- If the first order is forecast to pass the limit, `outline.py` keeps only the main terms. What
  Find would remove is orthogonal to the rest of the error, so those errors add in squares.
"""
