"""reliopt tradeoff"""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..formats.options import ReadOptions
from ..formats.reading import Goal, read_problem
from ..formats.sheets.csv_file import render_rows
from ..formats.text.storage import check_writable, write_bytes
from ..formats.writing import write_json
from ..measures import words_for
from ..plotting.curves import plot_tradeoff
from ..plotting.style import printable
from ..result import Tradeoff
from ..settings import DEFAULT_GAP
from ..tradeoff import tradeoff as trace_curve
from . import options
from .outputs import check_not_input, check_picture, save_all, save_picture
from .summary import reading_rows
from .terminal import columns, emit, emit_json, exit_status, status_line
from .wording import amount, downtime_text, reliability_text


@options.with_groups(reading=options.read_options)
def tradeoff(
    file: options.File,
    *,
    method: options.Method = "auto",
    budget: Annotated[
        float | None, typer.Option(help="End the curve here. The file's own budget is ignored.", metavar="MONEY")
    ] = None,
    terminals: options.Terminals = None,
    points: Annotated[int, typer.Option(help="Thin a curve that has more designs than this.", metavar="N")] = 200,
    time_limit: options.TimeLimit = None,
    gap: options.Gap = DEFAULT_GAP,
    memory_limit: options.MemoryLimit = None,
    threads: options.Threads = 1,
    as_json: options.Json = False,
    output: Annotated[Path | None, typer.Option(help="Save the curve as .csv or .json.", metavar="FILE")] = None,
    plot: options.Plot = None,
    reading: ReadOptions,
) -> None:
    """List the best reliability at every budget."""
    check_not_input(file, output, plot)
    check_picture(plot)
    if output:
        if output.suffix.lower() not in (".csv", ".json"):
            raise InputError(f"cannot tell the format of {output}; end its name with .csv or .json")
        check_writable(output)
    problem, notes = read_problem(file, reading, Goal(terminals=terminals))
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
        )
    saved = save_all(
        [
            (output, lambda path: _save(curve, path)),
            (plot if curve.points else None, lambda path: save_picture(path, lambda ax: plot_tradeoff(curve, ax))),
        ]
    )
    emit_json(curve.to_dict() | {"reading": notes}) if as_json else emit(
        f"{columns(reading_rows(notes), '<<', indent='')}\n\n" * bool(notes) + _text(curve)
    )
    raise typer.Exit(exit_status(curve.status, bool(curve.points), saved))


def _save(curve: Tradeoff, path: Path) -> None:
    if path.suffix.lower() == ".json":
        return write_json(curve.to_dict(), path)
    rows = [(p.cost, p.reliability, p.unreliability, p.status, " ".join(map(str, p.edges or ()))) for p in curve.points]
    write_bytes(path, render_rows([("cost", "reliability", "unreliability", "status", "edges"), *rows]))


def _text(curve: Tradeoff) -> str:
    if not curve.points:
        return f"No design ({curve.status})" + (f": {printable(curve.reason)}" if curve.reason else "")
    problem = curve.points[0].problem
    words = words_for(problem)
    existing = {link.id for link in problem.links if link.existing}
    rows = [
        (
            amount(point.cost),
            f"{len(set(point.edges or ()) - existing):,}",
            "about " * (point.standard_error is not None) + reliability_text(point.log_reliability),
            downtime_text(point.unreliability or 0.0, words.always_in_minutes),
            "" if point.status == "optimal" else "not proven",
        )
        for point in curve.points
    ]
    if curve.status != "optimal":
        closing = f"The curve is incomplete ({curve.status}): designs may be missing."
    elif curve.resolution:
        closing = f"Thinned to a resolution of {curve.resolution:,.4g} in cost; raise --points for more."
    else:
        closing = "This is the whole curve: a budget between two rows buys the upper one."
    table = columns(
        [
            (
                "cost",
                "new links",
                words.column,
                f"{words.downtime} per year",
                "",
            ),
            *rows,
        ],
        ">><><",
        indent="",
    )
    return f"{table}\n\n{closing}"
