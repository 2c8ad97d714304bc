"""The exact and the sampling engine for the classical games.

The exact engine estimates the size of its tree by Knuth's method: it makes random descents, and
averages the product of their branching factors.

The sampler derives each coin with SHAKE128 from the seed, the trial, a label for the coin's
purpose, and the number of earlier draws under that label. Labels only decide how closely two games
stay in step. An inner answer is labelled by its input. The outer answer of a rooted input is
labelled by its path, as H's blocks are, and that keeps all six games in step.

A game that is sampled alone needs no labels, and takes its outer and inner parts in order from
SHAKE128 streams. A new rooted input with a fresh inner draw then skips the simulator altogether. A
simulator knows of neither way, since it draws through the `Draws` object that its coins give it.
Each kind of draw is a method there, so no engine reads a label to learn what a draw is for.

The paper's games all draw in the same order until the first private query. So when they are played
together, they use the streams up to that query, and labels after it. On these coins, Games 1 to 4
give the same answers. Game 5 differs only after a private query, and Game 6 only after Bad.
`shared_runs.py` therefore plays one to three runs in a trial, and not six.
"""
