"""One job on words. It starts again whenever it learns more about how the words are sliced."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from itertools import combinations
from operator import or_
from typing import TypeVar

from sponge_q.common.errors import DistinguisherError, LimitError, with_context
from sponge_q.common.limits import out_of_memory, over_limit
from sponge_q.construction.records import sizes_of
from sponge_q.engines.classical.known_simulators import never_sets_bad
from sponge_q.engines.classical.repeatability import GLOBAL_RANDOMNESS, unrepeatable_distinguisher
from sponge_q.engines.job import Job
from sponge_q.engines.on_words.hashes import HashWatch
from sponge_q.engines.on_words.notes import RARE_RUNS, WIDEST_BEFORE_SAMPLING, why_no_formula
from sponge_q.engines.results import EngineResult, FormulaBasis, game_result
from sponge_q.games.game import Game
from sponge_q.reports.estimate import Estimate, distance, exactly
from sponge_q.user_code.failures import GlobalRandomness, users_line
from sponge_q.words.words import OpaqueError, WordRefused
from .decider import Diverged
from .frontier import TooMuchMemory, TooMuchWork
from .numbers import estimates_of
from .play import BranchPlayer
from .slicing import Slicing
from .weights import Leaves

T = TypeVar("T")
CLEAR_SHARE = Fraction(1, 1000)
# Under "auto". From this capacity on, a sample would see no rare event, so waiting pays.
LEAST_CAPACITY_TO_WAIT_FOR, LONG_WORK, BRIEF_WORK = 32, 20_000_000, 400_000


def on_words(job: Job, plain_outers: bool = False) -> EngineResult:
    """Raises `LimitError` if it is too large, and `OpaqueError` if the code needs real values."""
    hashes, randomness = HashWatch(job.watch(), job.constants), GlobalRandomness()
    budget = _budget(job)
    try:
        with hashes.running():
            settled = partial(until_settled, job, hashes, budget, plain_outers)
            result, is_whole = settled(partial(_play, job, plain_outers))
            # With words of its own, which no simulator has sliced.
            if not (is_whole or settled(lambda player: player.keeps_to(result))):
                result.assumptions.append(RARE_RUNS)
    except WordRefused as refusal:
        reason = f"the symbolic method's values are opaque, and cannot {refusal.args[0]}"
        raise OpaqueError(
            users_line(refusal) + reason,
            advice="use the sample method, or exact at a small capacity",
        ) from None
    except DistinguisherError as error:
        hint = "; outer parts are opaque at this size, and private_blocks gives them as integers"
        has_opaque_outers = not (plain_outers or job.has_primitives)
        is_apt = has_opaque_outers and isinstance(error.__cause__, TypeError)
        raise with_context(error, "", hint * is_apt) from error.__cause__
    except Diverged:
        if randomness.was_used():
            raise unrepeatable_distinguisher(GLOBAL_RANDOMNESS) from None
        raise DistinguisherError(
            "the distinguisher or a simulator went another way when a run on opaque values was "
            "repeated",
            advice="take all randomness from its coins, keep no state between runs, and let no "
            "move depend on a type, a hash or a set's order; declare with @sq.constants(...) "
            "the plain keys that a library compares with words; or use the sample method",
        ) from None
    except TooMuchMemory:
        raise out_of_memory(
            "the symbolic branches", job.options.limits, "use fewer queries"
        ) from None
    except TooMuchWork as excess:
        if excess.args:
            reason, *advice = *excess.args, "use the sample method"
            raise LimitError(reason, advice=", or ".join(advice)) from None
        reason = f"its symbolic branches take more than {budget:,} calls"
        raise over_limit("calls", reason, "use fewer queries or the sample method") from None
    result.assumptions.extend(hashes.all_assumptions)
    return replace(result, rests_on_hashes=bool(hashes.assumptions))


def _budget(job: Job) -> int:
    _, capacity = sizes_of(job.construction)
    patient = LONG_WORK if capacity >= LEAST_CAPACITY_TO_WAIT_FOR else BRIEF_WORK
    calls = job.options.limits.calls
    return min(patient, calls) if job.options.method == "auto" else calls


def until_settled(
    job: Job, hashes: HashWatch, budget: int, plain_outers: bool, work: Callable[[BranchPlayer], T]
) -> T:
    slicing = Slicing(job.construction, job.has_primitives)
    return slicing.until_settled(
        lambda: work(BranchPlayer(job, slicing, hashes, budget, plain_outers))
    )


def _play(job: Job, plain_outers: bool, player: BranchPlayer) -> tuple[EngineResult, bool]:
    """The result, and whether every branch was followed."""
    played: dict[int, Leaves] = {}
    numbers: dict[int, list[Estimate]] = {}
    # With no private query, only the simulator counts.
    by_simulator: dict[object, int] = {}
    for game in job.games:
        if (same := by_simulator.get(game.public)) is not None:
            played[game.number], numbers[game.number] = played[same], numbers[same]
            continue
        leaves = played[game.number] = player.play(game)
        accept, *_ = numbers[game.number] = _numbers_of(game, leaves, player)
        if leaves.is_whole and not leaves.asks_private:
            by_simulator[game.public] = game.number
        if job.options.method == "auto" and accept.high - accept.low > WIDEST_BEFORE_SAMPLING:
            raise LimitError("its leading orders say too little at this size")
    ends = job.games[0], job.games[-1]
    if job.has_primitives and _needs_second_order(job, *(numbers[g.number][0] for g in ends)):
        for game in ends:
            if _is_rough(job, known := numbers[game.number][0]):
                leaves = player.play_to_second_order(game) or played[game.number]
                closer = _numbers_of(game, leaves, player)
                if 2 * (closer[0].high - closer[0].low) > known.high - known.low:
                    break
                played[game.number], numbers[game.number] = leaves, closer
    cost = max(leaves.cost for leaves in played.values())
    advantages = {(a, b): _gap(numbers[a][0], numbers[b][0]) for a, b in combinations(played, 2)}
    basis = _add_formulas(job, plain_outers, player, played, numbers, advantages)
    games = {game.number: game_result(game, *numbers[game.number]) for game in job.games}
    asked = reduce(or_, (leaves.asked for leaves in played.values()))
    result = EngineResult(games, advantages, cost, basis=basis, asked=asked)
    return result, all(leaves.is_whole for leaves in played.values())


def _numbers_of(game: Game, leaves: Leaves, player: BranchPlayer) -> list[Estimate]:
    numbers = estimates_of(leaves, player.decider.forms)
    if never_sets_bad(game) and isinstance(game.private, str):
        numbers[1:] = [exactly(Fraction(0))] * 2
    return numbers


def _needs_second_order(job: Job, real: Estimate, ideal: Estimate) -> bool:
    """Whether the first order leaves the advantage between the outermost two games unclear."""
    gap = distance(real, ideal)
    return len(job.games) > 1 and job.wants_whole and gap.high - gap.low > gap.low * CLEAR_SHARE


def _is_rough(job: Job, number: Estimate) -> bool:
    """Whether its enclosure is wide enough to hide a term of the second order."""
    return number.high - number.low >= Fraction(1, 4 ** sizes_of(job.construction)[1])


def _gap(first: Estimate, second: Estimate) -> Estimate:
    """What the enclosures cannot tell from 0 is given as 0."""
    gap = distance(first, second)
    return gap if gap.low else replace(gap, value=gap.low)


def _add_formulas(
    job: Job,
    plain_outers: bool,
    player: BranchPlayer,
    played: Mapping[int, Leaves],
    numbers: dict[int, list[Estimate]],
    advantages: dict[tuple[int, int], Estimate],
) -> FormulaBasis:
    from .formulas import Formulas
    from .width_formulas import WidthFormulas

    construction, decider = job.construction, player.decider
    formulas: Formulas
    if job.has_primitives:
        formulas = WidthFormulas(decider, construction, played.values(), player.most_supernodes)
        basis = FormulaBasis(0, construction=construction, symbols=formulas.symbols)
    else:
        formulas = Formulas(decider, construction, player.most_supernodes)
        rate, capacity = construction.rate, construction.capacity
        has_tie = rate == capacity and rate in decider.slicing.untyped
        basis = FormulaBasis(capacity, decider.sized_things, has_tie, plain_outers)
    if not formulas.exist or why_no_formula(job):
        return basis
    for number, leaves in played.items():
        numbers[number] = [
            replace(one, formula=formulas.of_event(leaves, index, one.exact))
            for index, one in enumerate(numbers[number])
        ]
    for (a, b), advantage in advantages.items():
        advantages[a, b] = replace(advantage, formula=formulas.of_advantage(played[a], played[b]))
    return basis
