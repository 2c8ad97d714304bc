"""The state-vector engines for the quantum games.

From the top down, the packages are `circuits` and `functions`, `compiler`, `backends`, `program`,
`state` and `kernels`. The state is an array of complex128 amplitudes, and arrays of keys. A key
holds:

- 62-bit words, for the qubits, work registers, measurement records, and whether Find has occurred;
- the number of D in an interned list. D is in the standard basis;
- that of a joint table of g and H, purified and in the Fourier basis;
- that of its history, the sequence of measured and discarded values.

The steps are played as follows.

- A run of gates that permute basis states rewrites keys in one pass.
- For a run of other gates, rows that agree outside its qubits form a dense block. A run takes in as
  many qubits as the state is dense in, so a dense state is one block.
- The compressed oracle is two rank-one updates and a permutation of a block. It is skipped when the
  target is uniform.
- The simulator is asked once for each input and database. An entry of g or H that it reads is
  turned into the standard basis for the call, and back.
- A qubit that nothing mixes again is measured at once, and after the last query the oracles are
  traced out.
- A large state is split by history, since histories never interfere, and played part by part.
- Games with one simulator are played once, if the circuit has no private query.

For a function, each query or `run` is compiled to a small program that goes on from the qubits kept
so far. The exact engine walks the tree of outcomes depth first, and holds the state at each open
fork. So rerunning the function replays its answers, but not the work on amplitudes. The sampler
follows one path of that tree.

In a sample many trials share one state, and a row's history is the number of its trial. An inner
target that only calls touch is measured in the Fourier basis, so its call grows the state by a
factor of 2^c and not 4^c. Each trial gets two keys from SHAKE128. A draw mixes a key with a label
for its purpose, through the output function of SplitMix64, which is statistical and not
cryptographic. To measure, each outcome draws an exponential time with its probability as the rate,
and the smallest time wins. So a trial does not depend on its batch, and games that share a seed
tend to pick the same outcome.
"""
