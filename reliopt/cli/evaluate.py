"""reliopt evaluate"""

from pathlib import Path
from typing import Annotated

import typer

from ..evaluation.evaluate import evaluate as evaluate_design
from ..formats.draft import ReadOptions
from ..formats.reading import read_design, read_problem
from . import options
from .summary import importance_table, network_row, reliability_rows
from .terminal import columns, emit, emit_json, status_line


@options.with_groups(reading=options.read_options)
def evaluate(
    file: options.File,
    *,
    design: Annotated[
        Path | None, typer.Option(help="Evaluate only the links of this saved design.", metavar="FILE")
    ] = None,
    terminals: options.Terminals = None,
    importance: Annotated[bool, typer.Option("--importance", help="Rank the links by their share of 1 - R.")] = False,
    memory_limit: options.MemoryLimit = None,
    as_json: options.Json = False,
    reading: ReadOptions,
) -> None:
    """Compute the exact reliability of a whole network, or of a saved design."""
    problem = read_problem(file, reading, terminals=terminals)
    edges = read_design(design) if design else None
    with status_line():
        found = evaluate_design(problem, edges, importance=importance, memory_limit=memory_limit)
    if as_json:
        return emit_json(found.to_dict())
    rows = [network_row(problem, found.edge_count), *reliability_rows(found.log_reliability, found.unreliability)]
    if found.log_reliability is None:
        rows.append(("Reason", "the network is disconnected even when every link works"))
    ranking = f"\n\n{importance_table(problem, found.importance)}" if found.importance else ""
    emit(columns(rows, "<<", indent="") + ranking)
