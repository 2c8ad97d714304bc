"""The largest sponges on which a single quantum call can be played."""

from sponge_q.common.errors import LimitError
from sponge_q.common.limits import Limits, at_most, format_bytes, how_to_raise
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.quantum.backends.database_store import MAX_CONTENT_BITS
from sponge_q.engines.quantum.backends.sizes import BYTES_PER_CALL_ENTRY, most_answer_bits
from sponge_q.engines.quantum.state.register import WORD_BITS
from sponge_q.games.game import Game, RandomTable


def check_size(sponge: Sponge, limits: Limits, sampled: Game | None) -> None:
    if not (sampled and isinstance(sampled.public, RandomTable)):
        _check_one_call_fits(sponge, limits, rate_is_drawn=sampled is not None)
    if sampled:
        at_most(WORD_BITS, sponge.width, "to sample the quantum games, rate plus capacity")


def _check_one_call_fits(sponge: Sponge, limits: Limits, rate_is_drawn: bool) -> None:
    """A call on one basis state works on about 4^r amplitudes, and then on 4^c."""
    fitting = most_answer_bits(limits)
    widest = sponge.capacity if rate_is_drawn else max(sponge.rate, sponge.capacity)
    if widest <= fitting:
        return
    advice = f"keep {'the capacity' if rate_is_drawn else 'both'} to {max(fitting, 0)} or less"
    if rate_is_drawn and sponge.rate + fitting > WORD_BITS:
        advice += f" and rate plus capacity to {WORD_BITS}"
    advice += ", and far less for more calls"
    if sponge.width <= WORD_BITS:
        advice += ", or sample Game 1 alone"
    if widest <= MAX_CONTENT_BITS // 2 and sponge.width <= WORD_BITS:
        advice += f", or {how_to_raise('memory')}"
    needed = BYTES_PER_CALL_ENTRY << 2 * widest
    limit = f"the memory limit is {format_bytes(limits.memory)}"
    limit = limit if needed > limits.memory else f"the engine takes at most {fitting} bits of each"
    raise LimitError(
        f"one quantum call at rate {sponge.rate} and capacity {sponge.capacity} needs at least "
        f"{format_bytes(needed)} and {limit}",
        advice=f"for one call to fit {advice}",
    )
