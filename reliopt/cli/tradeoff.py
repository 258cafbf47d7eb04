"""reliopt tradeoff"""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..formats.options import ReadOptions
from ..formats.reading import Goal, read_problem
from ..formats.sheets.csv_file import render_rows
from ..formats.text.storage import check_writable, write_bytes
from ..formats.writing import is_page, write_json
from ..measures import words_for
from ..page import page_bytes
from ..plotting.curves import plot_tradeoff
from ..plotting.style import printable
from ..problem.switching import FIGURE_NAMES
from ..result import Result, Tradeoff
from ..settings import DEFAULT_GAP
from ..tradeoff import tradeoff as trace_curve
from ..wording import UP, amount, downtime_text, figure, reliability_text
from . import options
from .outputs import check_not_input, check_picture, check_size, read_with_warnings, save_all, save_plot
from .summary import reading_rows
from .terminal import columns, emit, emit_json, exit_status, status_line


@options.with_groups(reading=options.read_options)
def tradeoff(
    file: options.File,
    *,
    method: options.Method = "auto",
    budget: Annotated[
        float | None, typer.Option(help="End the curve here. The file's own budget is ignored.", metavar="MONEY")
    ] = None,
    terminals: options.Terminals = None,
    minimize: options.Minimize = None,
    points: Annotated[int, typer.Option(help="Thin a curve that has more designs than this.", metavar="N")] = 200,
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    gap: options.Gap = DEFAULT_GAP,
    memory_limit: options.MemoryLimit = None,
    threads: options.Threads = 1,
    as_json: options.Json = False,
    output: Annotated[Path | None, typer.Option(help="Save the curve as .csv or .json.", metavar="FILE")] = None,
    plot: options.Plot = None,
    reading: ReadOptions,
) -> None:
    """List the best reliability at every budget.

    For example: reliopt tradeoff links.csv --budget 300000 --plot curve.html
    """
    check_not_input(file, output, plot)
    check_picture(plot)
    if output:
        if output.suffix.lower() not in (".csv", ".json"):
            raise InputError(f"cannot tell the format of {output}; end its name with .csv or .json")
        check_writable(output)
    goal = Goal(terminals=terminals, minimize=minimize)
    problem, notes, assumed = read_with_warnings(lambda: read_problem(file, reading, goal))
    check_size(plot if plot and is_page(plot) else None, problem)
    with status_line():
        curve = trace_curve(
            problem,
            method,
            max_budget=budget,
            points=points,
            time_limit=time_limit,
            gap=gap,
            memory_limit=memory_limit,
            threads=threads,
            work_limit=work_limit,
            seed=seed,
        )
    saved = save_all(
        [
            (output, lambda path: _save(curve, path)),
            (
                plot if curve.points else None,
                lambda path: save_plot(path, lambda ax: plot_tradeoff(curve, ax), lambda: page_bytes(curve, assumed)),
            ),
        ]
    )
    emit_json(curve.to_dict() | {"reading": notes}) if as_json else emit(
        f"{columns(reading_rows(notes), '<<', indent='')}\n\n" * bool(notes) + _text(curve)
    )
    raise typer.Exit(exit_status(curve.status, bool(curve.points), saved))


def _save(curve: Tradeoff, path: Path) -> None:
    if path.suffix.lower() == ".json":
        return write_json(curve.to_dict(), path)
    header = ["cost", "reliability", "unreliability", "status", "edges"]
    rows = [[p.cost, p.reliability, p.unreliability, p.status, " ".join(map(str, p.edges or ()))] for p in curve.points]
    if curve.points and curve.points[0].switches is not None:
        header += [*FIGURE_NAMES, "switches"]
        for row, point in zip(rows, curve.points, strict=True):
            row += [*(getattr(point.outages, key) for key in FIGURE_NAMES), "; ".join(map(str, point.switches or ()))]
    write_bytes(path, render_rows([header, *rows]))


def _figures(point: Result) -> dict[str, str]:
    """By their columns' headings."""
    problem, outages = point.problem, point.outages
    if problem.switches is None or outages is None:
        words, about = words_for(problem), "about " * (point.standard_error is not None)
        time = downtime_text(point.unreliability or 0.0)
        return {words.column: about + reliability_text(point.log_reliability), f"{words.downtime} per year": time}
    new = set(point.switches or ()) - {switch.id for switch in problem.switches if switch.existing}
    values = {name: getattr(outages, key) for key, name in FIGURE_NAMES.items()}
    return {"new switches": f"{len(new):,}"} | {name: f"{x:,.6g}" for name, x in values.items() if x is not None}


def _text(curve: Tradeoff) -> str:
    if not curve.points:
        return f"No design ({curve.status})" + (f": {printable(curve.reason)}" if curve.reason else "")
    problem = curve.points[0].problem
    existing = {link.id for link in problem.links if link.existing}
    rows = [
        (
            amount(point.cost),
            f"{len(set(point.edges or ()) - existing):,}",
            *_figures(point).values(),
            "" if point.status == "optimal" else "not proven",
        )
        for point in curve.points
    ]
    if curve.status != "optimal":
        closing = f"The curve is incomplete ({curve.status}): designs may be missing."
    elif curve.resolution:
        closing = f"Thinned to a resolution of {figure(curve.resolution, 4, UP)} in cost; raise --points for more."
    else:
        closing = "This is the whole curve: a budget between two rows buys the upper one."
    header = "cost", "new links", *_figures(curve.points[0]), ""
    table = columns([header, *rows], ">><><" if problem.switches is None else ">" * len(header), indent="")
    return f"{table}\n\n{closing}"
