"""Playing the attack library against a proof's claims: briefly at first, then where it matters."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil
from typing import Any

from sponge_q.bounds.judge import bound_at
from sponge_q.common.errors import DistinguisherError, InputError, LimitError
from sponge_q.common.limits import Limits, capped
from sponge_q.construction.base import Construction, changed, has_states, settings_of
from sponge_q.construction.padding import PADDINGS
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.construction.records import kind_of, padding_of, size_text
from sponge_q.engines.sampling.batches import TooManyTrialsError
from sponge_q.engines.sampling.estimates import reach_of
from sponge_q.games.proof import is_same_kind
from sponge_q.oracles.coins import SeededCoins
from sponge_q.plugins.constructions import default_construction
from sponge_q.plugins.loading import Target, family_of
from sponge_q.plugins.registry import Registry
from sponge_q.reports.estimate import FLOAT_TOLERANCE
from sponge_q.reports.report import Report
from sponge_q.runs.run import build
from .claims import Claim, compare
from .evidence import Evidence, runs_on_words
from .findings import Case

# An audit makes hundreds of comparisons, and none should report a violation by chance.
CONFIDENCE = 1 - 1e-6
FIRST_TRIALS, MOST_TRIALS, FEWEST_TRIALS = 2000, 40_000, 30
BRIEF_WORDS = Limits(amplitudes=1_000_000_000)
BRIEF_EXACT = Limits(calls=200_000, amplitudes=300_000_000)
BRIEF_SAMPLE = Limits(calls=500_000, amplitudes=100_000_000)
# An excess above this share of the intervals' reach, about one standard error, gets more trials.
SUSPICIOUS_SHARE = 0.2
MOST_EXTRA_CAPACITY = 8
PERSISTING_SHARE = 0.9
# A small sample can confirm an excess this large, and is quicker than an exact quantum run.
CLEAR_EXCESS = 0.1
UNFIT = LimitError, InputError, DistinguisherError


def library_for(evidence: Evidence) -> Iterator[str]:
    """The registered attacks that are written for this kind of game."""
    registry, proof = Registry("distinguisher"), evidence.proof
    has_inverse = all(game.is_permutation for game in proof.games)
    for entry in registry.entries:
        name = entry.name if registry.answers_to_its_name(entry) else entry.source
        try:
            family = family_of(name)
            _, own = build(family, family.default_sponge, {}, None)
        except (InputError, DistinguisherError) as error:
            evidence.skipped.append(f"{name}: {error}")
            continue
        if not (family.any_construction or is_same_kind(family.default_sponge, evidence.sponge)):
            continue
        if own.is_quantum == proof.is_quantum and own.games[0].is_permutation <= has_inverse:
            yield name


def play_attack(evidence: Evidence, attack: Target, must_run: bool) -> None:
    """Play at the audit's sizes and at the attack's own. On words those are a last resort."""
    family, failures, player = family_of(attack), list[Exception](), _Attack(evidence, attack)
    own = _at_its_size(default_construction(family, evidence.proof), evidence.sponge)
    sizes = [*evidence.sponges, own] if evidence.is_on_words else [own, *evidence.sponges]
    sponges = list(dict.fromkeys(sizes))
    for tried, sponge in enumerate(sponges):
        if evidence.is_on_words and sponge not in evidence.sponges and len(failures) < tried:
            break
        try:
            report = player.briefly(sponge)
        except UNFIT as error:
            failures.append(error)
            size = size_text(sponge)
            evidence.skipped.append(text := f"{family.name} at {size}: {reason_of(error)}.")
            if isinstance(error, LimitError):
                evidence.too_large[family.name] = text
            continue
        for claim, case in evidence.enter(attack, report, evidence.cases, by_search=False).items():
            try:
                player.follow_up(claim, case)
            except UNFIT as error:
                evidence.skipped.append(f"a closer look at {family.name}: {reason_of(error)}.")
    if must_run and len(failures) == len(sponges):
        raise failures[0]


def _at_its_size(own: Construction, audited: Construction) -> Construction:
    """An attack brings its sizes, but no other variant, of which the audit would say nothing."""
    if not is_same_kind(own, audited):
        return audited
    if kind_of(own) == kind_of(audited) and padding_of(audited) in ("", *PADDINGS):
        return own
    with suppress(InputError):
        if has_states(own):
            return changed(audited, {"rate": own.rate, "capacity": own.capacity})
    return audited


class _Attack:
    def __init__(self, evidence: Evidence, attack: Target) -> None:
        self._evidence, self._attack = evidence, attack
        self.briefly = cache(self._briefly)

    def follow_up(self, claim: Claim, case: Case | None) -> None:
        """Run a suspicious case again: where its bound is in force, and with more trials."""
        if self._evidence.is_violated(claim) or not claim.is_claimed:
            return
        if case and case.verdict in ("vacuous", "out of range"):
            case = self._at_a_larger_capacity(claim, case)
        if case and case.verdict == "inconclusive":
            self._with_more_trials(claim, case)

    def _briefly(self, construction: Construction) -> Report:
        evidence = self._evidence
        if runs_on_words(evidence.proof, construction):
            limits = capped(evidence.limits, BRIEF_WORDS)
            return evidence.play(
                self._attack, sponge=construction, method="symbolic", limits=limits
            )
        for method in ("exact",) if evidence.proof.is_quantum else ("symbolic", "exact"):
            with suppress(LimitError, DistinguisherError):
                limits = capped(evidence.limits, BRIEF_EXACT)
                return evidence.play(
                    self._attack, sponge=construction, method=method, limits=limits
                )
        limits = capped(evidence.limits, BRIEF_SAMPLE)
        return self._sample(FIRST_TRIALS, evidence.seed, sponge=construction, limits=limits)

    def _at_a_larger_capacity(self, claim: Claim, case: Case) -> Case | None:
        """Run at the least larger capacity at which the same numbers would be a violation."""
        report, value, event_in = case.report, case.measured.low, claim.bound.event_in
        event = None if event_in is None else report.games[event_in].bad.high
        if "capacity" not in settings_of(report.sponge):
            return None
        capacities = range(report.sponge.capacity + 1, MAX_PART_BITS + 1)[:MOST_EXTRA_CAPACITY]
        larger = [changed(report.sponge, {"capacity": n}) for n in capacities]
        for sponge in larger:
            check = bound_at(claim.bound, sponge, report.cost, event, report.counts)
            if check.verdict == "holds" and value > check.bound.value + FLOAT_TOLERANCE:
                break
        else:
            return None

        # Most numbers halve with each bit of capacity, and most bounds with them.
        nearby = self.briefly(larger[0])
        comparison = compare(claim, self._evidence.proof, nearby)
        if not comparison or nearby.cost != report.cost:
            return None
        if event_in is None and comparison.measured.value < PERSISTING_SHARE * case.measured.value:
            return None
        options = {"sponge": sponge, "games": claim.games}
        is_clear = event_in is None and value - check.bound.value > CLEAR_EXCESS
        if is_clear and self._evidence.proof.is_quantum:
            return self._enter(
                claim, self._sample(2 * FEWEST_TRIALS, self._evidence.seed, **options)
            )
        played = self._evidence.play(
            self._attack, seed=self._evidence.seed, confidence=CONFIDENCE, **options
        )
        return self._enter(claim, played)

    def _with_more_trials(self, claim: Claim, case: Case) -> None:
        measured, bound, report = case.measured, case.bound, case.report
        excess, doubt = float(measured.value - bound.value), reach_of(measured) + reach_of(bound)
        if report.trials and excess > SUSPICIOUS_SHARE * doubt:
            trials = min(ceil(2 * report.trials * (doubt / excess) ** 2), MOST_TRIALS)
            # Fresh coins, since the first sample was picked for looking bad.
            seed = SeededCoins(self._evidence.seed).below(1 << 32)
            self._enter(claim, self._sample(trials, seed, sponge=report.sponge, games=claim.games))

    def _sample(self, trials: int, seed: int, **options: Any) -> Report:
        """Sample, with fewer trials if those are too many. The report has their number."""
        options.update(method="sample", seed=seed, confidence=CONFIDENCE)
        while True:
            try:
                return self._evidence.play(self._attack, trials=trials, **options)
            except TooManyTrialsError as error:
                if (trials := min(error.fitting, trials) * 3 // 4) < FEWEST_TRIALS:
                    raise

    def _enter(self, claim: Claim, report: Report) -> Case | None:
        evidence = self._evidence
        claims = [one for one in evidence.by_games()[claim.games] if not evidence.is_violated(one)]
        return evidence.enter(self._attack, report, claims, by_search=False).get(claim)


def reason_of(error: Exception) -> str:
    return "it is too large" if isinstance(error, LimitError) else str(error)
