"""reliopt solve"""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from ..errors import RelioptWarning
from ..evaluation.evaluate import evaluate
from ..formats.options import ReadOptions
from ..formats.reading import Goal, naming, read_design, read_problem
from ..formats.text.storage import check_writable
from ..formats.writing import check_output, check_writable_as, result_record, write, write_json
from ..page import page_bytes
from ..plotting.network import plot_network
from ..problem import link_positions
from ..result import Evaluation, Progress, Result
from ..runtime.clock import Clock, overtime
from ..runtime.notices import ignoring
from ..settings import DEFAULT_GAP, CplexOptions, Settings
from ..solve import run
from . import options
from .outputs import check_not_input, check_picture, check_size, read_with_warnings, save_all, save_plot
from .summary import result_text, subsolver_table
from .terminal import emit, emit_json, exit_status, note, status_line
from .today import evaluated_today

_RANKING_SECONDS = 0.5  # the summary is not worth a longer wait
_SHOWN_ERROR = 5e-4  # in a share, which is shown to a tenth of a percent


@options.with_groups(cplex=options.cplex_options, reading=options.read_options)
def solve(
    file: options.File,
    *,
    method: options.Method = "auto",
    budget: options.Budget = None,
    alpha: options.Alpha = None,
    min_reliability: options.Target = None,
    terminals: options.Terminals = None,
    minimize: options.Minimize = None,
    time_limit: options.TimeLimit = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    gap: options.Gap = DEFAULT_GAP,
    paper_gap: options.PaperGap = False,
    memory_limit: options.MemoryLimit = None,
    threads: options.Threads = 1,
    start: Annotated[Path | None, typer.Option(help="Go on from this saved design.", metavar="FILE")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Say what each subsolver spent and found.")] = False,
    as_json: options.Json = False,
    output: Annotated[
        Path | None, typer.Option(help="Save the design as .json, .csv, .graphml, .geojson or .gpkg.", metavar="FILE")
    ] = None,
    plot: options.Plot = None,
    cplex_log: options.CplexLog = False,
    export_lp: options.ExportLp = None,
    cplex: CplexOptions,
    reading: ReadOptions,
) -> None:
    """Find the most reliable design within the budget, or the cheapest that reaches a target.

    For example, with a table of links that has the columns from, to, availability and cost:

    reliopt solve links.csv --budget 150000 --plot design.html
    """
    cplex = dataclasses.replace(cplex, log=cplex_log, export_lp=export_lp)
    settings = Settings(method, time_limit, gap, paper_gap, memory_limit, cplex, threads, None, work_limit, seed)
    check_not_input(file, output, plot, export_lp)
    check_picture(plot)
    if output:
        check_output(output)
    if export_lp:
        check_writable(export_lp)
    goal = Goal(budget, alpha, min_reliability, terminals, minimize)
    problem, notes, assumed = read_with_warnings(lambda: read_problem(file, reading, goal))
    if start:
        settings = dataclasses.replace(settings, start=tuple(read_design(start)))
        with naming(start):
            link_positions(problem, settings.start or ())
    if output:
        check_writable_as(problem, output)
    check_size(plot, problem)
    with status_line(not cplex_log) as show, (clock := Clock(time_limit)).running():
        result = run(problem, settings, lambda progress: show(_progress_text(progress)))
        today = None if as_json or result.edges is None else evaluated_today(problem, memory_limit)
        weak_spots = None if as_json or clock.overtime_left < _RANKING_SECONDS else _closer_look(result)
    for line in subsolver_table(result).splitlines() if verbose else ():
        note(line)
    writable = result.edges is not None or (output and output.suffix.lower() == ".json")
    saved = save_all(
        [
            (output if writable else None, lambda path: _save(result, assumed, path)),
            (
                plot,
                lambda path: save_plot(path, lambda ax: plot_network(result, ax), lambda: page_bytes(result, assumed)),
            ),
        ]
    )
    if as_json:
        emit_json(result.to_dict() | {"reading": notes})
    else:
        emit(result_text(result, weak_spots, today, notes, complete=not saved))
    raise typer.Exit(exit_status(result.status, result.edges is not None, saved))


def _save(result: Result, assumed: list[str], path: Path) -> None:
    write_json(result_record(result) | {"reading": assumed}, path) if path.suffix.lower() == ".json" else write(
        result, path
    )


def _progress_text(progress: Progress) -> str:
    best, bound = ("none" if value is None else f"{value:.10g}" for value in (progress.incumbent, progress.bound))
    return f"{progress.seconds:.1f} s   best {best}   bound {bound}   gap " + (
        "none" if progress.gap is None else f"{progress.gap:.2g}"
    )


def _closer_look(result: Result) -> Evaluation | None:
    """The design's weak spots. Left out where finding them would keep the user waiting."""
    if result.edges is None or result.status == "interrupted" or result.standard_error is not None:
        return None
    if result.switches is not None:  # the result has them
        return None
    with ignoring(RelioptWarning), overtime():
        found = evaluate(result.problem, result.edges, importance=True, work_limit=_RANKING_SECONDS, threads=1)
    return found if (found.importance_error or 0.0) < _SHOWN_ERROR else None
