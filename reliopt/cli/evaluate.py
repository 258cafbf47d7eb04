"""reliopt evaluate"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from ..errors import InputError
from ..evaluation.evaluate import evaluate as evaluate_design
from ..formats.options import Needs, ReadOptions
from ..formats.reading import Goal, read_design, read_problem, saved_result
from ..page import page_bytes
from ..plotting.network import plot_network
from ..problem import design_network
from ..problem.offers import has_today, offers_text
from ..result import Evaluation
from ..runtime.clock import Clock
from . import options
from .outputs import check_not_input, check_picture, check_size, read_with_warnings, save_all, save_plot
from .summary import evaluation_text
from .terminal import emit, emit_json, exit_status, status_line
from .today import evaluated_today, what_everything_counts


@options.with_groups(reading=options.read_options)
def evaluate(
    file: options.File,
    *,
    design: Annotated[Path | None, Option(help="Evaluate only the links of this saved design.", metavar="FILE")] = None,
    today: Annotated[bool, Option("--today", help="Evaluate only what exists, and nothing on offer.")] = False,
    terminals: options.Terminals = None,
    importance: Annotated[bool, Option("--importance", help="Rank the links by their share of 1 - R.")] = False,
    time_limit: Annotated[
        float | None, Option(help="By default about 20, or what a narrow network takes.", metavar="SECONDS")
    ] = None,
    work_limit: options.WorkLimit = None,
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

    Without --today or --design, all that is on offer counts as built.

    For example: reliopt evaluate links.csv --importance --plot weak-links.html
    """
    check_not_input(file, plot)
    check_picture(plot)
    if today and design:
        raise InputError("--today and --design exclude each other; a design is shown beside today's figures anyway")
    goal = Goal(terminals=terminals)
    problem, notes, assumed = read_with_warnings(lambda: read_problem(file, reading, goal, Needs(costs=False)))
    if today and not has_today(problem):
        raise InputError(f"{file}: --today: no link is marked as existing; --existing takes the file's own as built")
    edges = read_design(design) if design else [] if today else None
    remarks = what_everything_counts(problem) if edges is None else []
    check_size(plot, problem)
    clock = Clock(None)
    with status_line() as show, clock.running():
        found = evaluate_design(
            problem,
            edges,
            importance=importance or plot is not None,
            memory_limit=memory_limit,
            time_limit=time_limit,
            work_limit=work_limit,
            tolerance=tolerance,
            seed=seed,
            threads=threads,
            progress=lambda bounds: show(
                f"{clock.elapsed:.1f} s   1 - R is between {bounds[0]:.12g} and {bounds[1]:.12g}"
            ),
        )
    shown = problem if edges is None else design_network(problem, edges)
    before = evaluated_today(problem, memory_limit) if offers_text(shown) and not clock.interrupted else None

    def page() -> bytes:
        """A saved result has its proof to show as well, unless flags have changed the question."""
        stored = saved_result(file) if reading == ReadOptions() and not (terminals or design or today) else None
        return page_bytes(*stored) if stored else page_bytes(shown, assumed + remarks, found)

    saved = save_all([(plot, lambda path: save_plot(path, lambda ax: plot_network(shown, ax, evaluation=found), page))])
    if as_json:
        emit_json(found.to_dict() | {"reading": notes + remarks, "today": before and _figures(before)})
    else:
        emit(evaluation_text(problem, edges, found, before, notes, remarks, ranked=importance))
    raise typer.Exit(exit_status("interrupted" if clock.interrupted else "", True, saved))


def _figures(found: Evaluation) -> dict[str, Any]:
    entry = found.to_dict()
    return {key: entry[key] for key in ("reliability", "unreliability", "unreliability_bounds", "standard_error")} | {
        "outages": found.outages
        and {key: entry["outages"][key] for key in ("frequency", "hours", "energy", "duration")}
    }
