"""Running every method on every instance, skipping what the folder already holds."""

import hashlib
import json
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import OutputError, RelioptError
from ..formats.text.json_text import dump_json
from ..problem import Problem, problem_to_dict
from ..problem.node_link import needed_version
from ..runtime.machine import core_count
from ..runtime.notices import warn
from ..settings import Settings
from .cluster import run_on_cluster
from .executors import run_locally
from .folder import Entry, Folder, Row

GRACE_SECONDS = 60.0  # a worker that is silent this long after 110 % of the time limit has hung
_PATIENCE = 1.1  # times the time limit, which a solve may overrun by this much
_TABLE_SECONDS = 2  # between two updates of results.csv, which is written whole each time


class Outcome(NamedTuple):
    rows: list[Row]
    resumed: int
    table_is_current: bool


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:24]


def problem_digest(problem: Problem) -> str:
    """Of all that can change a result, and so not of names, labels or coordinates."""
    links = [(e.id, e.source, e.target, e.reliability, e.failure, e.cost, e.existing) for e in problem.links]
    rows = [(row.coefficients, row.sense, row.rhs) for row in problem.constraints]
    goal = problem.budget, problem.min_reliability, problem.terminals
    content: list[Any] = [problem.nodes, links, rows, goal, problem.sequence]
    if (
        version := needed_version(vars(problem))
    ) > 1:  # the keys of older versions stay as they were, so that old batches resume
        by_node = [[values.get(node) for node in problem.nodes] for values in (problem.demands, problem.node_failures)]
        risks = [(risk.failure, risk.links, risk.nodes) for risk in problem.risks]
        content += [problem.sources, by_node, risks, [link.replaces for link in problem.links]]
    if version > 2:
        rates = [[(one.outages, one.repair) for one in own] for own in (problem.links, problem.risks)]
        of_nodes = [(problem.node_rates.get(node), problem.loads.get(node)) for node in problem.nodes]
        content += [rates, of_nodes, problem.switches and [one.to_dict() for one in problem.switches], problem.minimize]
    if problem.traffic or problem.guarantees:
        content += [problem.traffic, [problem.guarantees.get(node) for node in problem.nodes]]
    return _digest(content)


def method_label(settings: Settings) -> str:
    cplex = settings.cplex
    variants = {"relaxation": not cplex.benders, "lower": cplex.lower_cuts, "auxiliary": cplex.auxiliary_cuts}
    return "+".join([settings.method, *(name for name, used in variants.items() if used)])


def run_batch(
    instances: Sequence[str],
    load: Callable[[str], Problem],
    configurations: Sequence[Settings],
    output: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Outcome:
    """Each configuration needs a time limit, which is also how a hang is told from a long run."""
    folder = Folder(output)
    with folder.locked():
        entries, pending = _plan(instances, load, configurations, folder)
        folder.register(entries)
        total = len({entry.run for entry in entries})
        resumed = sum(entry.run not in pending and _is_finished(folder, entry.run) for entry in entries)
        patience = _PATIENCE * max(settings.time_limit or 0 for settings in configurations) + GRACE_SECONDS
        if scheduler and pending:
            answers = run_on_cluster(pending, patience, scheduler)
        else:
            answers = run_locally(pending, patience, jobs or core_count())
        progress(total - len(pending), total)
        written = time.monotonic()
        try:
            with closing(answers):
                for done, (run, answer) in enumerate(answers, total - len(pending) + 1):
                    folder.save(run, answer | {"problem": json.loads(pending[run])["problem"]})
                    progress(done, total)
                    if time.monotonic() > written + _TABLE_SECONDS:
                        with suppress(OutputError):  # the last attempt says so
                            folder.write_table()
                        written = time.monotonic()
        finally:
            table_is_current = _write_last_table(folder)
    wanted = {entry[:2] for entry in entries}
    return Outcome(
        [row for row in folder.rows() if (row["instance"], row["method"]) in wanted], resumed, table_is_current
    )


def _write_last_table(folder: Folder) -> bool:
    try:
        folder.write_table()
    except OutputError as error:
        warn(f"{error}. Every run is saved. If the table is open in another program, close it and repeat the command")
        return False
    return True


def _is_finished(folder: Folder, run: str) -> bool:
    summary = folder.summary(run)
    return summary is not None and summary["status"] not in ("error", "interrupted")


def _plan(
    instances: Sequence[str], load: Callable[[str], Problem], configurations: Sequence[Settings], folder: Folder
) -> tuple[list[Entry], dict[str, str]]:
    """The entries of this batch, and the jobs still to run. A file that cannot be read gets its error rows here."""
    entries, pending = [], {}
    for instance in instances:
        problem, cause = None, ""
        try:
            problem = load(instance)
        except RelioptError as error:
            cause = str(error)
        content = _digest(["unreadable", instance]) if problem is None else problem_digest(problem)
        for settings in configurations:
            run = _digest([content, settings.to_dict()])
            entries.append(Entry(instance, method_label(settings), float(settings.time_limit or 0), content, run))
            if problem is None:
                folder.save(run, {"status": "error", "reason": cause})
            elif not _is_finished(folder, run):
                pending[run] = dump_json({"problem": problem_to_dict(problem), "settings": settings.to_dict()})
    return entries, pending
