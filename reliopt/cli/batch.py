"""reliopt batch"""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from .. import checks
from ..batch.instances import find_instances
from ..batch.runner import run_batch
from ..checks import counted
from ..formats.options import ReadOptions
from ..formats.reading import Goal, read_problem
from ..plotting.style import printable
from ..runtime.notices import writing_status
from ..settings import DEFAULT_GAP, METHODS, CplexOptions, Settings
from . import options
from .terminal import FAILURE, INTERRUPTED, emit, note


@options.with_groups(cplex=options.cplex_options, reading=options.read_options)
def batch(
    paths: Annotated[list[str], Argument(metavar="PATH...", help="Files, folders and globs.")],
    *,
    output: Annotated[
        Path, Option(help="The folder for the results. Finished runs in it are kept.", metavar="DIR")
    ] = Path("results"),
    method: Annotated[
        list[str] | None, Option(help=f"Repeat it for several of {', '.join(METHODS)}.", metavar="NAME")
    ] = None,
    time_limit: Annotated[float, Option(help="For each run.", metavar="SECONDS")] = 3600,
    jobs: Annotated[int | None, Option(help="Runs at a time. By default, one per core.", metavar="N")] = None,
    scheduler: Annotated[str | None, Option(help="Run on this Dask cluster.", metavar="ADDRESS")] = None,
    budget: options.Budget = None,
    alpha: options.Alpha = None,
    min_reliability: options.Target = None,
    terminals: options.Terminals = None,
    minimize: options.Minimize = None,
    work_limit: options.WorkLimit = None,
    seed: options.Seed = 0,
    gap: options.Gap = DEFAULT_GAP,
    paper_gap: options.PaperGap = False,
    memory_limit: options.MemoryLimit = None,
    cplex: CplexOptions,
    reading: ReadOptions,
) -> None:
    """Solve many instances with several methods, in parallel. Run it again to resume."""
    checks.number(time_limit, "the time limit", 0)
    if jobs is not None:
        checks.whole_number(jobs, "--jobs", 1)
    names = dict.fromkeys(method or ["auto"])
    configurations = [
        Settings(name, time_limit, gap, paper_gap, memory_limit, cplex, work_limit=work_limit, seed=seed)
        for name in names
    ]
    try:
        with progress_bar() as progress:
            rows, resumed, table_is_current = run_batch(
                find_instances(paths, output),
                lambda path: (
                    read_problem(path, reading, Goal(budget, alpha, min_reliability, terminals, minimize)).problem
                ),
                configurations,
                output,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        note("interrupted: the finished runs are saved, and the same command resumes")
        raise typer.Exit(INTERRUPTED) from None
    errors = [row for row in rows if row["status"] == "error"]
    for row in errors[:20]:
        note(f"error: {row['instance']} with {row['method']}: {row['reason'].removeprefix(row['instance'] + ': ')}")
    counts = ", ".join(f"{count} {status}" for status, count in Counter(row["status"] for row in rows).most_common())
    table = f"The table is {output / 'results.csv'}" if table_is_current else "The table could not be updated"
    emit(printable(f"{counted(len(rows), 'run')} ({resumed} from before): {counts}. {table}"))
    raise typer.Exit(FAILURE if errors else 0)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    parts = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*parts, console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task("runs", total=None)
        redraws = writing_status(lambda text: bar.update(task, description=text or "runs"))
        with redraws if console.is_terminal else contextlib.nullcontext():
            yield lambda done, total: bar.update(task, completed=done, total=total)
