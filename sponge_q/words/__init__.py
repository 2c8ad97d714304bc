"""Unknown values, on which the symbolic method runs ordinary code.

They take `==`, `!=`, truth, `in`, use as a key, sending back, `Sponge.join` and `split`, XOR with
others and with constants, and shifts and masks that cut one into at most 16 slices. Arithmetic,
`<`, `int`, `str`, `repr`, `print` and `hash` are errors that suggest "sample". So is a move that is
seen to depend on a value's type, or on the order of a set. `isinstance` is safe, but a value cannot
hide from `type` or `id`, so calling either is an assumption.

- `word in members` is one question for a set, a dictionary, a list or a tuple. A `range` of more
  than 50,000 values works if it holds all values with some high bits, as `range(2**500)` does, and
  is otherwise refused. Lists and ranges need the code's source for this.
- Up to 8 unknown bits can be used as a plain number, whose 256 values are then tried one by one. A
  part whose number of values is no power of 2 can only be compared.
- A digest from `private` can be compared, sliced, joined and sent back, but `int(digest, 2)` fails.
- A draw of k bits, by `oracles.coin(2**k)` or by a simulator, is opaque from k = 9, or from 8 if k
  = c. Any other coin is played once for each side, and one with far too many is refused at once.
- A value cannot be used in a later call, so a dictionary of yours that took one is put back as it
  was.
- One classical run may draw 5,000 words and make 50,000 comparisons. In a search of a container, 16
  count as one. As a check, runs are played again on integers for the first 3,000 calls of each
  game, and must go the same way.

In the quantum games, a measured value of up to 8 bits is a plain integer. A wider one also works in
`Sponge.blocks` and `register.load`, and what it does not take is refused with your line.
`call.database` has no order, and a simulator whose answer depends on its order is refused. If two
equally short walks differ in unknown outer parts, the weight of that case goes into the enclosure.
"""
