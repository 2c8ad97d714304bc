"""The one description of the oracles that both quantum engines interpret.

In Game 4, a public call's program is `XorChosen` for the outer part and then `QueryDatabase` for
the inner part, after which D's puncture is measured. In the ideal world a private query is one
call, with an `XorTable` for each block of H. In the real world it is its routine, which is also
what Cirq gets as the decomposition of `PrivateQuery`. A game's own private interface has a routine
too.

A routine is found by running the code on `FieldSum`s, which are XORs of shifted slices, and is then
checked against a user's code on integers. If the code needs more of a value, or the check fails,
the routine's values are `Computed`: the state vector runs the code again on each value that occurs,
and words refuse. On words, all values of one width are cut alike. If that leaves a part in more
than three words, the run starts again with a part for each input and each output.

A call queries at most one database, and has at most one answer that code chooses. A primitive that
a game builds has no program: its calls are written into the routine of each query that asks it.
`engines/permutation_model.py` is asked as a sponge, and holds its permutation as named primitives.

- Several compressed functions: on the state vector their keys are interleaved in one database. On
  words their entries share one list, with a zone of words for each function.
- Several tables: on the state vector all are held at the widest one's width. On words each word of
  an output is a function.
- Code in a program sees a `CallView`, once for each input and database, or a `WordView`, once for
  each branch.
- A permutation's table: on the state vector, each entry that a history asks or a simulator may read
  is enumerated first, and a sample sorts a random word for each state. On words, d distinct reads
  have the chance 1/(M(M-1)...(M-d+1)). The kernel sorts reads into equal and new ones, and keeps
  each factor M/(M-k) as a symbol.
- A compressed permutation: on the state vector each entry is stored in both directions. On words
  each comes with a read of a table that nothing else sees, which makes the database an injection
  and every coefficient rational.
- A simulator's walk through a table has no longest length. On words it ends where the part on which
  its next test holds is negligible, given the tests that have failed.
"""
