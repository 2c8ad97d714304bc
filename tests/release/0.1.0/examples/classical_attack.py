"""Write a classical attack. Run this file, or:

sponge-q run examples/classical_attack.py:end_first --capacity 3 --param guess=5
"""

import sponge_q as sq


def end_first(oracles: sq.Oracles, guess: int = 1) -> bool:
    """For rate 1: guess the supernode on the path of the message 1, and ask for it first.

    A simulator cannot know that these early inputs will end a path, so it does not answer from H.
    """
    ends = [oracles.public(outer, guess)[0] for outer in (0, 1)]
    outer, inner = oracles.public(1, 0)
    return inner == guess and oracles.private("1", 1) == str(ends[outer ^ 1])


if __name__ == "__main__":
    print(sq.run_games(end_first, sq.Sponge(rate=1, capacity=2), params={"guess": 3}))
