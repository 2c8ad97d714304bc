"""What a report says of a run on words, classical or quantum."""

from sponge_q.common.limits import roughly
from sponge_q.construction.records import options_of
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.variants import is_on_bits
from sponge_q.engines.job import Job
from sponge_q.engines.results import EngineResult
from sponge_q.words.words import MOST_ENUMERATED_BITS

WIDEST_BEFORE_SAMPLING = 0.001
RARE_RUNS = (
    "Runs that are too rare for the leading orders were not all followed. The cost, and in a "
    "quantum game L, hold only if none of them asks more, or for a longer digest, than the others."
)


def why_no_formula(job: Job) -> str:
    """The reason, which is empty if the construction allows formulas."""
    if job.has_primitives:
        return ""
    if not is_on_bits(construction := job.construction):
        return "its sizes are not counted in bits"
    # A formula would hold that power of 2 in full, or take it for R or N.
    for name, value in () if isinstance(construction, Sponge) else options_of(construction).items():
        if type(value) is int and value > MOST_ENUMERATED_BITS:
            return f"its {name} may be the size of a third word"
    return ""


def method_note(result: EngineResult, why_no_formula: str = "") -> str:
    numbers = [
        n for game in result.games.values() for n in (game.accept, game.bad, game.accept_and_bad)
    ]
    sentences = ["The numbers are exact."]
    if not all(number.exact for number in numbers):
        sentences = [
            "A number with +- or an interval surely lies in that range; nothing is sampled."
        ]
    if why_no_formula:
        sentences.append(f"No formula: {why_no_formula}.")
    elif not all(number.formula for number in numbers):
        sentences.append("A number that depends on the words' sizes in other ways has no formula.")
    if any(getattr(number.formula, "remainder", None) is not None for number in numbers):
        to_what = "" if result.basis and result.basis.construction else " to c"
        sentences.append(f"O(...) is for words that all grow in proportion{to_what}.")
    return " ".join(sentences)


def too_many_sides(sides: int) -> tuple[str, str]:
    """The reason for a refusal, and the advice."""
    reason = f"the symbolic method plays each side of a coin, and one has {roughly(sides)}"
    return reason, "draw a power of 2, which stays one unknown word"
