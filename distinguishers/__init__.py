"""The built-in distinguishers.

With its defaults, each runs within about 30 seconds. The attacks on the sponge take other rates,
capacities, paddings and variants, but the figures in their descriptions are for the plain sponge.
The exceptions:

- `birthday` and `birthday-search` by default search up to the birthday bound, so at real sizes give
  `queries`.
- `saturation` costs at least 2^c, and `random-circuit` does not act on words. Both need small
  sizes.
- `end-first` needs `ends` below 2^c, so at c = 1 give `ends=1`.
- `state-recovery` takes only the built-in paddings. It needs a message for each target, so at r = 1
  with `pad10*1` give `targets=1`.
- `state-recovery` and `squeeze-recovery` show their laws only at a rate above the capacity. At a
  lower rate, chance matches of outer parts count too, and a run on words can be slow or refused.
- A padding that encodes the length foils `return-to-root` and `birthday` whenever their two
  messages differ in length.
"""
