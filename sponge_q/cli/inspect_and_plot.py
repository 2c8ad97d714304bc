"""The commands `inspect` and `plot`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sponge_q.common.checks import named, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.files import output_path, write_bytes
from sponge_q.common.limits import Limits
from sponge_q.engines.job import DEFAULT_TRIALS
from sponge_q.pictures import canvas, export
from sponge_q.pictures.draw import FORMATS, Drawable, draw
from sponge_q.pictures.page import write
from sponge_q.pictures.plot import plot_sweep, points_of
from sponge_q.pictures.sweep_table import tabulate_sweep
from sponge_q.plugins.loading import load_distinguisher
from sponge_q.reports.render import filled, printable
from sponge_q.sweeps.points import SweepPoint
from sponge_q.traces.run import trace
from . import flags, options
from .presets import warn_of
from .progress import progress_on_stderr
from .report_page import circuit_of, command_line
from .terminal import show, stdout_to_stderr


@flags.with_groups
def inspect(
    *,
    distinguisher: flags.Distinguisher,
    sizes: flags.Sizes,
    param: flags.Param = None,
    proof: flags.Proof = None,
    games: Annotated[
        list[str] | None,
        Option("--games", "--game", metavar="LIST", help="One, or two as in 4,5. Default 3."),
    ] = None,
    seed: Annotated[int, flags.integer("That of the sample to replay.")] = 0,
    trial: Annotated[
        int | None, flags.integer("Default 0; for a circuit, all runs exactly.")
    ] = None,
    where: Annotated[
        str | None, Option(help="Find a run: bad, collision, accept, reject, disagree.")
    ] = None,
    trials: Annotated[int, flags.integer("How many to try for --where.")] = DEFAULT_TRIALS,
    alone: Annotated[bool, Option("--alone", help="Replay a sample of this game alone.")] = False,
    top: Annotated[int, flags.integer("Databases to list after each quantum call.")] = 5,
    method: Annotated[
        str, Option(help="auto, or symbolic for all quantum runs by their databases' shape.")
    ] = "auto",
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Repeatable: .svg, .png, .pdf, .tex (TikZ), .graphml, .dot or .json.",
        ),
    ] = None,
    step: Annotated[
        int | None, flags.integer("The step for --out. Default Bad's, or the last.")
    ] = None,
    html: flags.Html = None,
    title: flags.Title = True,
    legend: flags.Legend = True,
    limits: Limits,
) -> None:
    """Show one run call by call, and draw or export its graph."""
    files = [output_path(file, FORMATS + export.FORMATS) for file in out or ()]
    if step is not None and not files:
        raise InputError("--step chooses what --out writes; give --out too")
    page = html and output_path(html, write.FORMATS)
    with progress_on_stderr() as progress, stdout_to_stderr():
        family = load_distinguisher(distinguisher)
        sponge = sizes.for_family(family, proof)
        params = options.parse_params(param or (), family)
        found = trace(
            family,
            sponge,
            games=options.parse_games(games),
            params=params,
            proof=proof,
            seed=seed,
            trial=trial,
            where=where,
            trials=trials,
            alone=alone,
            top=top,
            method=method,
            limits=limits,
            progress=progress,
        )
        circuit = circuit_of(family, sponge, params) if page else None
    thing: Drawable = found
    if step is not None:
        thing = found.steps[whole_number("--step", step, 1, len(found.steps)) - 1]
    show(str(found))
    warn_of(sizes.preset)
    for file in files:
        if file.suffix.lower() in FORMATS:
            draw(thing, file, title=title, legend=legend)
        else:
            export.export_graph(thing, file)
    if page:
        write.write_html(page, trace=found, circuit=circuit, commands=[command_line()])


def plot(
    sweep: Annotated[Path, Argument(metavar="FILE.csv", help="A sweep's file.")],
    out: Annotated[Path, Option(metavar="FILE", help=".svg, .png or .pdf; .tex for a table.")],
    x: Annotated[str | None, Option(help="cost or capacity. Default the one that varies.")] = None,
    y: Annotated[str, Option(help="advantage, or bad for P[Bad] or P[Find].")] = "advantage",
    games: Annotated[
        list[str] | None, Option(metavar="LIST", help="Two for an advantage, one for bad.")
    ] = None,
    only: Annotated[list[str] | None, Option(help="Just this distinguisher; repeatable.")] = None,
    label: Annotated[
        list[str] | None, Option(metavar="NAME=TEXT", help="For a distinguisher; repeatable.")
    ] = None,
    hops: Annotated[bool, Option("--hops", help="In LaTeX, each point's table of hops.")] = False,
    scaled: Annotated[
        bool | None, Option(help="Times 2^c. Default for quantum results on words against cost.")
    ] = None,
    title: flags.Title = True,
    legend: flags.Legend = True,
    caption: Annotated[bool, Option(help="Without it, the caption's text is printed.")] = True,
) -> None:
    """Plot a sweep with its intervals and bounds, or write it as a table in LaTeX."""
    path, points = output_path(out, (*canvas.FORMATS, ".tex")), points_of(sweep)
    names = dict.fromkeys(point.distinguisher for point in points)
    only = [named("distinguisher", name, names) for name in only or ()]
    points = [point for point in points if not only or point.distinguisher in only]
    labels = {name: text for name, _, text in (one.partition("=") for one in label or ())}
    if not all(labels.values()):
        raise InputError("--label takes NAME=TEXT")
    if path.suffix.lower() != ".tex":
        parts: Any = {"title": title, "legend": legend, "caption": caption}
        numbers = options.parse_games(games)
        figure = plot_sweep(
            points, path, x=x, y=y, games=numbers, scaled=scaled, labels=labels, **parts
        )
        if not caption:
            show(filled(str(figure.get_label())))
    elif not any(point.report for point in points):
        raise InputError(f"{sweep} has no finished point; run the sweep first")
    else:
        latex = _hop_tables(points) if hops else _sweep_table(points, y, games, labels)
        write_bytes(path, latex.encode())
    show(printable(f"Wrote {out}."))


def _hop_tables(points: list[SweepPoint]) -> str:
    return "\n\\bigskip\n".join(point.report.to_latex() for point in points if point.report)


def _sweep_table(
    points: list[SweepPoint], y: str, games: list[str] | None, labels: dict[str, str]
) -> str:
    try:
        return tabulate_sweep(points, y=y, games=options.parse_games(games), labels=labels)
    except InputError as error:
        if labels:
            raise
        # Release 0.5.0 wrote the hop tables whatever was chosen, so this cannot be an error.
        show(filled(f"Each point gets its table of hops, since {error}."))
        return _hop_tables(points)
