"""The classical games on words: outer and inner parts are XORs of unknown words.

It first plays every branch with at most one coincidence. It plays each further order if that takes
about a second or less, or if the job is small. A job is small if its outer parts and coins, and the
equalities among its inner parts, can all be enumerated within the limit on calls; under "auto" that
is 2 million. If words then give no exact result, or if the construction is a `GroupSponge` or a
subclass of `Sponge`, it is played with each outer part as a plain integer.

- The simulator breaks a tie between two shortest walks by their outer parts. If they differ by a
  constant, one bit decides it. Otherwise the runs that need this path count as not played, which
  can widen even the first order.
- A branch that was not played might cost more than the others. So the distinguisher is also played
  against arbitrary answers. If that does not settle its cost, the report has an assumption.
- Over named primitives, the first order may leave the advantage between the outermost games
  unclear. Those two are then played to second order, if that takes about a minute or less. A branch
  with no equation has a lower bound from inclusion and exclusion up to triples.

A branch is described by the forms that are 0 in it, and those that are not. The modules:

- `slicing` and `coins` give each typed draw its words, and cut or join them as the code does. In a
  `GroupSponge` a word may have gaps, and can then only be compared.
- `cases` estimates by random descents whether a job is small.
- `decider` and `frontier` let an undecided comparison fail, and queue its other outcome by how rare
  it is. A queued run starts from the beginning, and takes its earlier answers from a log.
- `word_table` keeps one object for each word, so that a search of a container takes all its
  comparisons in one step.
- `saved_calls` copies a known simulator after each call of a long run, so that a branch can skip
  its earlier calls.
- `facts` and `counting` compute a branch's probability. It is a product if each variable only
  avoids values that are known to differ. Otherwise it comes from deletion and contraction, or
  failing that is a lower bound.
- `numbers` and `formulas` enclose the result.
- `moves` and `other_sizes` play the first branches at other sizes, and cut each formula's range to
  where their weights and slices are the same.
- Over named primitives, all parts of one width start as one sort, and `width_formulas` and
  `other_widths` stand for `formulas` and `other_sizes`.

Code that asks `word in container` does not learn which member is equal. If the word is new and the
members are known to differ, each hit has the same chance, and one branch stands for them all. It is
split only when a later question tells them apart. A known simulator's last edge waits for its next
call, so a run that ends at a collision is never split. A birthday search then has about 2q
branches, and not q^2/2.
"""
