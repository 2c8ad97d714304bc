"""Each fast path, and what these tests hold it against.

Classical games

- Classical Games 1-3, and the zero-sum oracle: the average over all tables.
- The sampler's shortcut and shared runs: each simulator's own runs on the same coins.
- Intervals: their exact coverage, and the exact engine's values.
- Words: the exact engine, on generated code that hides its constants; formulas from r = 1088, c =
  512 against the reference values, and against enumeration on random strategies with XORs; small
  words against enumeration; enclosures against whole results; saved calls against none; merged
  branches against enumeration and against single ones.
- Rewritten sets and dictionaries: enumeration and the state vector, on generated attacks and
  simulators.
- Each formula's range: runs at other sizes, on generated functions and circuits.
- Variants of the sponge: `support/slow_sponge.py`, and the slow quantum engine. The permutation's
  games: `support/slow_permutation.py`.
- Named primitives, by all three methods and the narrow search: `support/slow_tables.py`, on random
  attacks. Their formulas: enumeration at small widths. Their wide search: every XOR tried on
  integers, on generated constructions.

Quantum games

- The state vector: `support/slow_quantum.py`, a dictionary of tuples with plain tables for g and H.
  Each compiled kernel: dictionaries, the oracle's dense matrix, and Cirq. The shortcuts: the same
  random circuits without them.
- Samples: the reference values, and the exact engine on random circuits.
- Game 2: Game 1 from tables, and that against `cirq.Simulator` over all 256 tables. Game 1 on
  words: its enumerated tables; and Game 2 on words against it.
- Gates, measurement and control: Cirq's state-vector and density-matrix simulators.
- Functions: the same attack as one circuit, and the classical games.
- Words: `reference/words.json`; the state vector on random circuits, functions, simulators and
  shapes; each enclosure against the whole polynomial and the state vector; outlines against the
  first order; factors against whole terms; each step's error bound against what it left out; rows
  of gates against single gates.
- Named primitives: `reference/two_step.json`; `support/slow_primitives.py`, on random constructions
  and circuits; words against the state vector.
- Permutations and ciphers: `reference/permutations.json`; all 24 or 40,320 tables; that second
  program; words against the state vector and samples; the laws of `there-and-back` and
  `zero-search`; the toolkit's oracle against the games'.
- The toolkit's oracles: the average over all tables, the paper's worked states, and FO . Dec = Dec
  . CFO. Punctured oracles and the step's norm: the dense matrices of `support/slow_oracles.py`. The
  database's gates and exported games: the engine, through `cirq.Simulator` and qsim.

Searches and bounds

- The classical search: `reference/optimal.json`, and `support/slow_optimal.py`, which uses no
  symmetry, on generated simulators too. Its bounds and shared runs: the same search without them.
- Edited copies of simulators: the built-in ones. XORs, tracked simulators, own private interfaces
  and constructions: that slow search, and whole histories.
- The search at a wide rate: its strategy, played on words; the plain search as the rate grows.
- The quantum search: semidefinite programs on the slow engine's Choi matrices, namely the diamond
  norm for one query and the best tester for two. It meets them to 2e-5.
- A pattern's count, its counterexample and the lemma's constants: all small databases, on random
  patterns, with the norm of each step as a matrix.

The rest

- The sponge over Keccak-f: `hashlib`; known answers of the Keccak team's XKCP at 200, 400 and 800
  bits; a bit-by-bit FIPS 202 at all widths.
- R, U and walks: networkx, after every edge.
- Classical traces: the counts of a sample with that seed, and networkx. Quantum traces: the slow
  engine's state after each call; their shapes against those on words.
- OpenQASM: Qiskit's matrices and state vectors, on files that Qiskit writes; files from Braket,
  PennyLane and pytket with their own simulators' probabilities; the same attacks in Cirq; a
  sketch's steps against its file's.
- The page, DOT, TikZ and LaTeX: Chromium, Graphviz and pdfLaTeX. The memory limit: `tracemalloc`.
"""
