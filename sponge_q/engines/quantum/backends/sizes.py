"""The widest answer for which a single quantum call can be played."""

from sponge_q.common.limits import Limits
from sponge_q.engines.quantum.state.block_maps import BYTES_PER_INDEX
from .database_store import MAX_CONTENT_BITS

# A call on one basis state needs a dense block, and then rows for all of it.
BYTES_PER_CALL_ENTRY = BYTES_PER_INDEX + 104


def most_answer_bits(limits: Limits) -> int:
    """A call with an answer of n bits works on about 4^n amplitudes."""
    fitting = ((limits.memory // BYTES_PER_CALL_ENTRY).bit_length() - 1) // 2
    return min(fitting, MAX_CONTENT_BITS // 2)
