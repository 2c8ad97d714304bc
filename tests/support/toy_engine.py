"""A whole engine, for distinguishers that never use their oracles."""

from fractions import Fraction

from sponge_q.engines.job import Refusal
from sponge_q.engines.results import ExactOutcome, of_outcomes


def run(job):
    try:
        accept = Fraction(job.distinguisher(None))
    except AttributeError:
        return Refusal("it asks; a query", advice="ask nothing")
    outcome = ExactOutcome(accept, bad=Fraction(0), accept_and_bad=Fraction(0), cost=0)
    return of_outcomes(job.games, {game.number: outcome for game in job.games})
