"""The commands `run` and `sweep`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sponge_q.cli import flags, options
from sponge_q.cli.progress import progress_on_stderr
from sponge_q.cli.report_page import write_page
from sponge_q.cli.sweep_table import describe_points
from sponge_q.cli.terminal import EXIT_INTERRUPTED, fail, show, stdout_to_stderr
from sponge_q.errors import LimitError
from sponge_q.files import output_path, write_bytes
from sponge_q.games.plan import DEFAULT_CONFIDENCE, checked_options
from sponge_q.games.plugins.loading import load_distinguisher
from sponge_q.games.run import run_games
from sponge_q.pictures.page.write import FORMATS
from sponge_q.sweeps.grid import Grid, shared_out
from sponge_q.sweeps.run import play_grid


def run(
    distinguisher: flags.Distinguisher,
    rate: flags.Rate = None,
    capacity: flags.Capacity = None,
    padding: flags.Padding = None,
    param: flags.Param = None,
    proof: flags.Proof = None,
    games: flags.Games = None,
    method: flags.Method = "auto",
    trials: flags.Trials = None,
    precision: flags.Precision = None,
    seed: Annotated[int | None, flags.integer("Fixes a sample. Default drawn and shown.")] = None,
    confidence: flags.Confidence = DEFAULT_CONFIDENCE,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON instead of tables.")] = False,
    html: flags.Html = None,
    latex: Annotated[Path | None, Option(metavar="FILE.tex", help="Also write the hops.")] = None,
    max_queries: flags.MaxQueries = flags.LIMITS.queries,
    max_calls: flags.MaxCalls = flags.LIMITS.calls,
    max_amplitudes: flags.MaxAmplitudes = flags.LIMITS.amplitudes,
    max_memory: flags.MaxMemory = flags.MEMORY,
) -> None:
    """Play a distinguisher through the games, and hold each hop against its bounds.

    Sizes that you leave out are the distinguisher's own. A plug-in is code, and runs with your
    rights.
    """
    limits = options.parse_limits(max_queries, max_calls, max_amplitudes, max_memory)
    numbers = options.parse_games(games)
    page, tex = html and output_path(html, FORMATS), latex and output_path(latex, [".tex"])
    with progress_on_stderr() as progress, stdout_to_stderr():
        family = load_distinguisher(distinguisher)
        params = options.parse_params(param or (), family)
        report = run_games(
            family,
            options.resized(family.default_sponge, rate, capacity, padding),
            params=params,
            proof=proof,
            games=numbers,
            method=method,
            trials=trials,
            precision=precision,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            confidence=confidence,
            limits=limits,
            progress=progress,
        )
    show(report.to_json() if as_json else str(report))
    if tex:
        write_bytes(tex, report.to_latex().encode())
    if page:
        with stdout_to_stderr():
            write_page(page, report, family, params, proof, limits, seed)


def sweep(
    distinguishers: Annotated[
        list[str], Argument(metavar="DISTINGUISHER...", help=flags.TARGET_HELP)
    ],
    out: Annotated[Path, Option(metavar="FILE.csv", help="Created, or added to.")],
    rate: Annotated[list[str] | None, Option(metavar="LIST", help="As in 1,2.")] = None,
    capacity: Annotated[list[str] | None, Option(metavar="LIST", help="As in 2,4..8.")] = None,
    padding: Annotated[list[str] | None, Option(metavar="LIST", help="pad10*, pad10*1.")] = None,
    param: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=LIST", help="Repeatable. Give a string or a list once for each value."
        ),
    ] = None,
    proof: flags.Proof = None,
    games: flags.Games = None,
    method: flags.Method = "auto",
    trials: flags.Trials = None,
    precision: flags.Precision = None,
    seed: Annotated[int, flags.integer("The same at every point.")] = 0,
    confidence: flags.Confidence = DEFAULT_CONFIDENCE,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    max_queries: flags.MaxQueries = flags.LIMITS.queries,
    max_calls: flags.MaxCalls = flags.LIMITS.calls,
    max_amplitudes: flags.MaxAmplitudes = flags.LIMITS.amplitudes,
    max_memory: flags.MaxMemory = flags.MEMORY,
) -> None:
    """Play every point of a grid, into a file that pandas reads. Run it again to resume."""
    limits = options.parse_limits(max_queries, max_calls, max_amplitudes, max_memory)
    sizes: dict[str, list[Any]] = {
        "rate": options.parse_axis("--rate", rate or ()),
        "capacity": options.parse_axis("--capacity", capacity or ()),
        "padding": [name.strip() for text in padding or () for name in text.split(",")],
    }
    try:
        with progress_on_stderr() as progress, stdout_to_stderr():
            families = list(map(load_distinguisher, distinguishers))
            grid = Grid(
                shared_out(families, options.group_params(param or ()), options.parse_values),
                {name: values for name, values in sizes.items() if values},
                proof,
                options.parse_games(games),
                checked_options(method, trials, precision, confidence, seed, limits),
            )
            points, failure = play_grid(grid, out, jobs, scheduler, progress)
    except KeyboardInterrupt:
        fail(f"stopped; the same command goes on from what {out} holds", EXIT_INTERRUPTED)
    show(describe_points(points))
    if failure:
        raise failure
    if refused := sum(point.status == "refused" for point in points):
        raise LimitError(f"too large at {refused} of {len(points)} points; the others are in {out}")
