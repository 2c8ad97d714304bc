"""`audit`: every claim of a proof against the searches and the attack library."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.garbage import collecting_seldom
from sponge_q.common.limits import Limits, checked_limits
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.base import Construction, check_construction, has_states
from sponge_q.construction.named import is_named_construction
from sponge_q.construction.named_signatures import NamedSignatures
from sponge_q.construction.scheme import PRIVATE, scheme_of
from sponge_q.construction.sponge import Sponge
from sponge_q.games.forms import has_primitives
from sponge_q.games.proof import Bound, Proof, check_fits
from sponge_q.games.real_and_ideal import real_and_ideal
from sponge_q.oracles.coins import MAX_SEED
from sponge_q.plugins.constructions import varied
from sponge_q.plugins.loading import Target, family_of, proof_for
from sponge_q.reports import rows
from sponge_q.search.classical.naming import LEAST_WIDE_RATE
from sponge_q.sweeps.grid import axis
from sponge_q.words.words import MOST_ENUMERATED_BITS
from . import render, scripts
from .classical import search_classical
from .evidence import Evidence, runs_on_words
from .findings import AuditData, Finding
from .growth import at_wide_rate, follow_growth
from .library import library_for, play_attack
from .word_search import search_words

NOT_OUTRIGHT = Bound("1/2", lambda at: Fraction(1, 2))


class Audit(AuditData):
    """What an audit found for each claim. It prints as a table."""

    def write_violations(self, folder: str | PathLike[str]) -> list[Path]:
        """A script for each violation, in the order printed. No file is overwritten.

        Each holds its distinguisher and repeats the run, from the folder in which the audit ran.
        Its name includes a hash of its text. It loads a construction or a padding of your own from
        the proof, so name it there, as `construction=`. With no proof it loads the class from its
        file or module.
        """
        return scripts.write_all(self, folder)

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each claim and each case tried, the worst first, for `pandas.DataFrame`.

        The columns are those of `Report.to_rows`, with these in place of `quantity`, `games` and
        `bound_formula`:

        - `claim`, `result`, `every_cost`, `search_cost`, `search_assumptions`: the finding, and
          whether "proved" holds for every cost or up to the search's.
        - `is_worst`, `by_search`, `ratio`: whether the case is the claim's worst, whether the
          search found it, and its ratio to the bound.
        """
        return [row for finding in self.findings for row in _rows_of(finding, self.cost)]

    def __repr__(self) -> str:
        return render.as_text(self)


def _rows_of(finding: Finding, search_cost: int | None) -> Iterator[rows.Row]:
    claim = {
        "claim": finding.claim,
        "result": finding.result if finding.cases or finding.every_cost else "not tested",
        "every_cost": finding.every_cost,
        "search_cost": search_cost,
        "search_assumptions": "; ".join(finding.assumptions),
    }
    if not finding.cases:
        yield claim
    for case in finding.cases:
        yield {
            **claim,
            "is_worst": case is finding.cases[0],
            "by_search": case.by_search,
            **rows.of_number(case.measured),
            **rows.of_bound(case.bound),
            "verdict": case.verdict,
            "ratio": case.tightness,
            **rows.of_run(case.report),
        }


def default_sponges(
    proof: Proof, changes: Mapping[str, Any], base: Construction | None = None
) -> list[Construction]:
    """The constructions to audit. On words, an open rate is tried both small and real."""
    if base := base or proof.construction:
        return [varied(base, changes)]
    first = varied(Sponge(1, 256 if proof.is_quantum else 8), changes)
    if "rate" in changes or not runs_on_words(proof, first):
        return [first]
    return [first, at_wide_rate(first)]


@collecting_seldom()
def audit(
    proof: str | Proof | None = "classical",
    sponge: Construction | Sequence[Construction] | None = None,
    *,
    cost: int | None = None,
    attacks: Target | Iterable[Target] = (),
    library: bool = True,
    search: bool = True,
    seed: int = 0,
    jobs: int | None = 1,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Look for the worst case of each claim that a proof makes.

    A quantum audit runs on words from c = 24, and on the state vector below that. Over named
    primitives the widest part stands for c. It tries these:

    - The searches aim at each claim in turn. They maximise the advantage, the advantage less its
      measured bound, P[Bad], or the gap between the runs without Bad. The classical search reports
      the cheapest violation. On the state vector, the quantum search tries each order of one or two
      queries that fits, with private queries on the empty message, and inverse ones where there are
      any.
    - On words, the search plays 160 circuits of `random-words`, of cost up to 6. They differ in the
      order of the queries, the preparations, the tests and their angles. The first 60 are random,
      and each of the others is a small change to the best circuit for some claim.
    - Each installed attack that fits the proof and the construction runs briefly, on the audited
      variant of the sponge. It runs at the audit's sizes and at its own, though on words its own
      size is only a last resort.
    - If a sample leaves an excess in doubt, a larger sample on fresh coins decides. If a bound is
      vacuous or out of range, but the same number would break it with 8 more bits of capacity, the
      attack is tried there.

    The search cannot show that these claims hold:

    - a quantum claim, and one whose search rests on an assumption;
    - from r = 14 on or with wide parts, a claim that leaves no room for the search's error;
    - a measured bound that is not linear in P[Bad], unless the advantage is below its value at 0;
    - a bound that uses `at.counts`, unless it holds with all counts at 0.

    Over named primitives, the default cost is that of one private query and one other, or of three
    private queries if all primitives are secret, and at least 4. It is 2 if all parts are narrow.
    In the quantum games it is that of a private query and two others.

    Args:
        proof: without one, a construction over named primitives plays real against ideal, and the
            claim is that no advantage is above 1/2. With "quantum" it does so in the quantum games.
        sponge, cost: of the searches. For a classical proof by default r = 1, c = 8 and cost 4, or
            3 from r = 14 on. For a quantum one r = 1 and r = 576, with c = 256 and cost 3; it takes
            a list of real sizes. A proof with a construction of its own has that by default.
        attacks: your own, beside the library's. Each runs at its own size and at `sponge`.
        jobs: processes for sampling.

    Raises:
        LimitError: the classical search is too large. A quantum one is then listed as skipped.
    """
    if proof in (None, "classical", "quantum") and is_named_construction(sponge):
        proof = replace(real_and_ideal(sponge, proof == "quantum"), total=NOT_OUTRIGHT)
    source, proof = proof if isinstance(proof, str) else None, proof_for(proof, is_circuit=False)
    sponges = default_sponges(proof, {}) if sponge is None else _checked_sponges(proof, sponge)
    cost = whole_number("cost", _default_cost(proof, sponges[0]) if cost is None else cost, 1)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    own = [] if attacks in ((), []) else axis("attacks", attacks)
    if not (library or search or own):
        raise InputError("an audit needs the search, the library, or an attack of your own")
    for attack in own:
        family_of(attack)  # So that a mistyped name does not wait for the search.

    evidence = Evidence(proof, sponges, seed, jobs, checked_limits(limits), progress or no_progress)
    if search:
        _search(evidence, cost)
    for attack in own:
        play_attack(evidence, attack, must_run=True)
    installed = list(library_for(evidence)) if library else []
    for attack in installed:
        play_attack(evidence, attack, must_run=False)
    follow_growth(evidence, [*own, *(name for name in installed if name not in own)])
    return Audit(
        proof=proof.name,
        proof_source=source,
        sponge=sponges[0],
        other_sponges=tuple(sponges[1:]),
        cost=cost if search else None,
        seed=seed,
        findings=evidence.findings(),
        skipped=tuple(dict.fromkeys(evidence.skipped)),
        limits=evidence.limits,
        notes=proof.notes if proof.total is NOT_OUTRIGHT else (),
        search_scope=evidence.search_scope,
        search_error=evidence.search_error,
    )


def _checked_sponges(
    proof: Proof, given: Construction | Sequence[Construction]
) -> list[Construction]:
    sponges: list[Any] = list(given) if isinstance(given, list | tuple) and given else [given]
    for sponge in sponges:
        check_construction("sponge", sponge)
        check_fits(proof, sponge)
        if len(sponges) > 1 and not runs_on_words(proof, sponge):
            raise InputError("only a quantum audit at real sizes takes several sponges; give one")
    return sponges


def _default_cost(proof: Proof, construction: Construction) -> int:
    if not has_primitives(proof.games, construction):
        return 3 if proof.is_quantum or construction.rate >= LEAST_WIDE_RATE else 4
    scheme = scheme_of(construction)
    if proof.is_quantum:
        return 2 + NamedSignatures(scheme).query(PRIVATE).cost
    if max(scheme.widths) <= MOST_ENUMERATED_BITS:
        return 4 if has_states(construction) else 2
    private = scheme.fixed_cost(False, len(scheme.ideal.inputs)) or 1
    return max(4, private + 1 if scheme.public else 3 * private)


def _search(evidence: Evidence, cost: int) -> None:
    if evidence.is_on_words:
        search_words(evidence, cost)
    elif evidence.proof.is_quantum:
        from .quantum import search_circuits

        search_circuits(evidence, cost)
    else:
        search_classical(evidence, cost)
