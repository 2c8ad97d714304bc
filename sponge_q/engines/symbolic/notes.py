"""What a report says of a run on words, classical or quantum."""

from sponge_q.engines.results import EngineResult

WIDEST_BEFORE_SAMPLING = 0.001
RARE_RUNS = (
    "Runs that are too rare for the leading orders were not all followed. The cost, and in a "
    "quantum game L, hold only if none of them asks more, or for a longer digest, than the others."
)


def method_note(result: EngineResult) -> str:
    numbers = [
        n for game in result.games.values() for n in (game.accept, game.bad, game.accept_and_bad)
    ]
    sentences = ["The numbers are exact."]
    if not all(number.exact for number in numbers):
        sentences = [
            "A number with +- or an interval surely lies in that range; nothing is sampled."
        ]
    if not all(number.formula for number in numbers):
        sentences.append("A number that depends on the words' sizes in other ways has no formula.")
    if any(number.formula for number in numbers):
        sentences.append("The formulas assume that the code makes the same moves at other sizes.")
    if any(getattr(number.formula, "remainder", None) is not None for number in numbers):
        sentences.append("O(...) is for words that all grow in proportion to c.")
    return " ".join(sentences)
