"""Random numbers by label, so that a draw does not depend on which others are made."""

import numpy as np

from .jit import Floats, Int32s, Int64s, helper, kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@helper
def _mix(word: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood), with Stafford's constants."""
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return word ^ word >> np.uint64(31)


@helper
def _word(key: np.uint64, label: np.uint64) -> np.int64:
    return np.int64(_mix(_mix(key + GOLDEN * label + GOLDEN) ^ key))


@kernel
def absorb(keys: Int64s, labels: Int64s) -> None:
    """Replaces each key by the word that it gives for its label."""
    for row in range(len(keys)):
        keys[row] = _word(np.uint64(keys[row]), np.uint64(labels[row]))


@kernel
def words_of(keys: Int64s, trials: Int32s, labels: Int64s, mask: int) -> Int64s:
    """The random word for each row's label under its trial's key, cut to `mask`."""
    words = np.empty(len(labels), np.int64)
    for row in range(len(labels)):
        words[row] = keys[np.uint64(trials[row])]
    for row in range(len(labels)):  # Apart, so that it is vectorised.
        words[row] = _word(np.uint64(words[row]), np.uint64(labels[row])) & mask
    return words


@kernel
def race(trials: Int32s, count: int, words: Int64s, masses: Floats) -> Floats:
    """Draws one outcome of each trial, as likely as its mass, given a random word for each.

    Each outcome draws an exponential time with its mass as the rate, and the smallest wins. Returns
    the factor for each outcome's amplitudes: 0 for a loser, and for the winner the factor that
    gives it the whole mass of its trial.
    """
    times, totals = np.full(count, np.inf), np.zeros(count)
    winners, factors = np.zeros(count, np.int64), np.zeros(len(trials))
    for outcome in range(len(trials)):
        trial, uniform = trials[outcome], ((words[outcome] >> 12) + 2**51 + 0.5) / 2.0**52
        totals[trial] += masses[outcome]
        # -log(1 - u) is at least u, so most outcomes lose without a logarithm.
        if uniform < times[trial] * masses[outcome]:
            time = -np.log1p(-uniform) / masses[outcome]
            if time < times[trial]:
                times[trial], winners[trial] = time, outcome
    for trial in range(count):
        if totals[trial] > 0:
            factors[winners[trial]] = np.sqrt(totals[trial] / masses[winners[trial]])
    return factors
