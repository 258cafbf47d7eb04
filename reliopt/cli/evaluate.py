"""reliopt evaluate"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ..evaluation.evaluate import evaluate as evaluate_design
from ..formats.options import Needs, ReadOptions
from ..formats.reading import Goal, read_design, read_problem, saved_result
from ..page import page_bytes
from ..plotting.network import plot_network
from ..problem import design_network
from ..runtime.clock import Clock
from . import options
from .outputs import check_not_input, check_picture, check_size, read_with_warnings, save_all, save_plot
from .summary import evaluation_text
from .terminal import emit, emit_json, exit_status, status_line


@options.with_groups(reading=options.read_options)
def evaluate(
    file: options.File,
    *,
    design: Annotated[Path | None, Option(help="Evaluate only the links of this saved design.", metavar="FILE")] = None,
    terminals: options.Terminals = None,
    importance: Annotated[bool, Option("--importance", help="Rank the links by their share of 1 - R.")] = False,
    time_limit: Annotated[
        float | None, Option(help="By default about 20, or what a narrow network takes.", metavar="SECONDS")
    ] = None,
    tolerance: Annotated[
        float | None,
        Option(help="Stop when the bounds of 1 - R are this close, relatively. By default 1e-9.", metavar="GAP"),
    ] = None,
    seed: Annotated[int, Option(help="For the estimate, where the bounds stay apart.", metavar="N")] = 0,
    threads: Annotated[int | None, Option(help="For the estimate. By default all cores, up to 4.", metavar="N")] = None,
    memory_limit: options.MemoryLimit = None,
    as_json: options.Json = False,
    plot: Annotated[
        Path | None,
        Option(help="Show the weak links on a page (.html) or a picture (.png, .pdf, .svg).", metavar="FILE"),
    ] = None,
    reading: ReadOptions,
) -> None:
    """Compute the reliability of a whole network, or of a saved design: exactly, or between certain bounds.

    For example: reliopt evaluate links.csv --importance --plot weak-links.html
    """
    check_not_input(file, plot)
    check_picture(plot)
    goal = Goal(terminals=terminals)
    problem, notes, assumed = read_with_warnings(lambda: read_problem(file, reading, goal, Needs(costs=False)))
    edges = read_design(design) if design else None
    check_size(plot, problem)
    clock = Clock(None)
    with status_line() as show, clock.running():
        found = evaluate_design(
            problem,
            edges,
            importance=importance or plot is not None,
            memory_limit=memory_limit,
            time_limit=time_limit,
            tolerance=tolerance,
            seed=seed,
            threads=threads,
            progress=lambda bounds: show(
                f"{clock.elapsed:.1f} s   1 - R is between {bounds[0]:.12g} and {bounds[1]:.12g}"
            ),
        )
    shown = problem if edges is None else design_network(problem, edges)

    def page() -> bytes:
        """A saved result has its proof to show as well, unless flags have changed the question."""
        stored = saved_result(file) if reading == ReadOptions() and not (terminals or design) else None
        return page_bytes(*stored) if stored else page_bytes(shown, assumed, found)

    saved = save_all([(plot, lambda path: save_plot(path, lambda ax: plot_network(shown, ax, evaluation=found), page))])
    emit_json(found.to_dict() | {"reading": notes}) if as_json else emit(
        evaluation_text(problem, edges, found, notes, ranked=importance)
    )
    raise typer.Exit(exit_status("interrupted" if clock.interrupted else "", True, saved))
