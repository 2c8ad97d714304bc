"""What the classical and the quantum engine on words share: hashes, declarations and notes.

No word is ever in a Python set unless its `__hash__` ran, and that tells `hashes.py`. At the first
such call, `user_code/rewriting.py` swaps the code of each of the user's functions for a copy whose
syntax tree calls `words/intercepted.py`, and the job starts again. The containers that this code
builds compare keys, and an ordinary container is asked with its own equal key. Any later hash has
escaped. Replays on integers run the code as it was written, so they check the rewriting too. A run
that makes many comparisons by `in` on a list or a range starts the rewriting as well, so that each
such search is one question.
"""
