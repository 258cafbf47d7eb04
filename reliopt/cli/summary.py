"""Results in a planner's words."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from typing import Any

from ..checks import Id, counted
from ..measures import words_for
from ..problem import Problem, gives_guarantees, node_name
from ..problem.switching import FIGURE_NAMES
from ..result import Evaluation, Result
from ..wording import DOWN, UP, amount, downtime_text, figure, reliability_text, rounded
from .outages import frequency_rows, index_rows, outage_tables, overlap_rows, switch_list
from .rankings import availability_table, importance_tables, link_cells
from .terminal import columns
from .today import today_rows
from .traffic import guarantee_rows, guarantee_tables, pair_tables

LISTED_LINKS, _LISTED_CUSTOMERS, _LISTED_PAIRS = 100, 10, 20
_NAMED_NODES, _WEAKEST = 20, 5
_VISIBLE_SHARE = 1e-7  # a smaller error in a share cannot show in the table
_STATUS_WORDS = {
    "optimal": "optimal",
    "feasible": "feasible: finished, but without a proof to the requested gap",
    "infeasible": "infeasible",
    "time_limit": "stopped at the time limit, without a proof",
    "work_limit": "stopped at the work limit, without a proof",
    "memory_limit": "stopped at the memory limit, without a proof",
    "interrupted": "interrupted",
}


def reliability_rows(problem: Problem, found: Result | Evaluation) -> list[tuple[str, str]]:
    if problem.switches is not None and found.outages:
        return index_rows(problem, found.outages)
    unreliability, error = found.unreliability or 0.0, found.standard_error
    about, down = "", f"{unreliability:.5g}"
    if error is not None:
        about, down = "about ", f"{_to_precision(unreliability, error)}, with a standard error of {error:.2g}"
    words = words_for(problem)
    names = [name[0].upper() + name[1:] for name in (words.value, words.shortfall, words.downtime)]
    # Without rates, a probability may be that of one storm.
    reading = "expected" if found.outages else "if the probabilities are shares of time"
    values = reliability_text(found.log_reliability), down, f"{downtime_text(unreliability)} {words.per}, {reading}"
    return [(name, about + value) for name, value in zip(names, values, strict=True)] + frequency_rows(
        problem, found.outages
    )


def reading_rows(notes: Sequence[str]) -> list[tuple[str, str]]:
    return [("Read" * (not position), note) for position, note in enumerate(notes)]


def doubt_rows(found: Result | Evaluation) -> list[tuple[str, str]]:
    """What must be read first if the values are not exact."""
    if found.standard_error is None or found.unreliability_bounds is None:
        return []
    low, high = found.unreliability_bounds
    least, most = _to_precision(low, high - low, ROUND_FLOOR), _to_precision(high, high - low, ROUND_CEILING)
    return [("NOT EXACT", f"the values are estimates; 1 - R is certainly between {least} and {most}")]


def _to_precision(value: float, doubt: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """With the digits that the doubt leaves, and two more."""
    digits = 3 + math.floor(math.log10(value / doubt)) if value > doubt > 0 else 3
    return f"{Context(min(digits, 15), rounding).create_decimal(value):g}"


def evaluation_text(
    problem: Problem,
    design: Sequence[Id] | None,
    found: Evaluation,
    today: Evaluation | None,
    notes: Sequence[str],
    remarks: Sequence[str],
    ranked: bool,
) -> str:
    rows = [
        *doubt_rows(found),
        network_row(problem, found.edge_count),
        *reading_rows(notes),
        *(("MIND", remark) for remark in remarks),
        *reliability_rows(problem, found),
        *overlap_rows(problem, found, design),
        *guarantee_rows(found),
    ]
    if found.cut_off:
        names = _some_names(problem, found.cut_off, _NAMED_NODES)
        names += "; --json gives them all" * (len(found.cut_off) > _NAMED_NODES)
        label, text = words_for(problem).cut_off
        rows.append((label, text.format(names)))
    rows += today_rows(problem, today, found)
    sections = [columns(rows, "<<", indent=""), *guarantee_tables(problem, found, _LISTED_PAIRS, _WEAKEST)]
    sections += pair_tables(problem, found, _LISTED_PAIRS, "Each pair's own service, worst first")
    if problem.switches is not None and found.outages:
        sections += outage_tables(problem, found.outages, _LISTED_CUSTOMERS)
    elif found.availability:
        sections.append(availability_table(problem, found, LISTED_LINKS, "Each node's own service, worst first"))
    if ranked:
        sections += importance_tables(problem, found)
        if (found.importance_error or 0.0) > _VISIBLE_SHARE:
            claim = "is certain to within" if found.standard_error is None else "has a standard error of at most"
            sections.append(
                f"Each share {claim} {figure(100 * (found.importance_error or 0.0), 2, UP)} percentage points."
            )
    return "\n\n".join(sections)


def network_row(problem: Problem, links: int) -> tuple[str, str]:
    counts: dict[str, Any] = {"node": problem.nodes, "link": range(links), "terminal": problem.terminals}
    counts |= {
        "pair": problem.traffic,
        "source": problem.sources,
        "shared risk": problem.risks,
        "failing node": tuple(problem.node_failures),
    }
    sizes = [
        counted(len(items), name) for name, items in counts.items() if items is not None and (items or name == "link")
    ]
    sizes += [] if problem.switches is None else [counted(len(problem.switches), "switch")]
    return "Network", f"{problem.name or 'unnamed'}: {', '.join(sizes)}"


def result_text(
    result: Result, closer: Evaluation | None, today: Evaluation | None, notes: Sequence[str], complete: bool
) -> str:
    problem = result.problem
    rows = [
        *doubt_rows(result),
        network_row(problem, len(problem.links)),
        *reading_rows(notes),
        ("Status", _STATUS_WORDS[result.status]),
    ]
    if result.reason:
        rows.append(("Reason", result.reason))
    if result.unreliability is not None:
        rows += reliability_rows(problem, result) + overlap_rows(problem, result, result.edges)
        rows += guarantee_rows(result)
        rows += today_rows(problem, today, result)
        limit = " (no budget was set)" if problem.budget is None else f" of a budget of {amount(problem.budget)}"
        if result.objective == "cost":
            target = problem.min_reliability
            goal = ", to keep the guarantees" if target is None else f", for a reliability of at least {target:.15g}"
            limit = goal + limit * bool(problem.budget)
        rows.append(("Cost", amount(result.cost) + limit))
    if result.bound is not None:
        rows.append(("Proven", _proof_text(result, result.bound)))
    if "relaxation_value" in result.details:
        value, true = result.details["relaxation_value"], result.details["relaxation_reliability"]
        rows.append(("Relaxation", f"reports {value:.7g} for a design whose true reliability is {true:.7g}"))
    spent = f"{result.seconds:.3g} s, {result.work or 0:.3g} units of work"
    rows.append(("Method", f"{result.method}, {spent}, {counted(result.nodes, 'node')}"))
    if any(result.cuts.values()):
        rows.append(
            ("Cuts", ", ".join(f"{count:,} {family}" for family, count in sorted(result.cuts.items()) if count))
        )
    sections = [columns(rows, "<<", indent="")]
    if result.edges is not None:
        lists = _build_list(result, complete), switch_list(result, None if complete else LISTED_LINKS)
        sections += list(filter(None, lists)) or ["Build nothing"]
    if result.switches is not None and result.outages:
        sections += outage_tables(problem, result.outages, _WEAKEST)
    sections += guarantee_tables(problem, result, _LISTED_PAIRS, _WEAKEST)
    sections += pair_tables(problem, result, _WEAKEST, "Worst-served pairs")
    if closer and closer.availability:
        sections.append(availability_table(problem, closer, _WEAKEST, "Worst-served nodes"))
    if closer:
        sections += importance_tables(problem, closer, _WEAKEST)
    return "\n\n".join(sections)


def subsolver_table(result: Result) -> str:
    rows = [
        (one.name, f"{one.work:.3f}", f"{one.seconds:.3f}", f"{one.designs:,}", f"{one.bounds:,}")
        for one in result.subsolvers
    ]
    return columns([("subsolver", "work", "seconds", "designs", "bounds"), *rows], "<>>>>", indent="")


def _proof_text(result: Result, bound: float) -> str:
    if result.objective == "cost":
        claim = f"costs less than {amount(bound, DOWN)}"
    elif result.objective in FIGURE_NAMES:
        claim = f"has a lower {FIGURE_NAMES[result.objective]} than {figure(bound, 6, DOWN)}"
    else:
        claim = f"exceeds {reliability_text(result.log_bound, UP)}"
    must = ["reaches the target"] * (result.problem.min_reliability is not None)
    must += ["keeps the guarantees"] * gives_guarantees(result.problem)
    gap = "" if result.gap is None else f" (gap {rounded(result.gap, 2, UP):.2g})"
    return f"no design {'that ' * bool(must)}{' and '.join(must)}{' ' * bool(must)}{claim}{gap}"


def _some_names(problem: Problem, nodes: Sequence[Id], most: int) -> str:
    more = f" and {len(nodes) - most:,} more" * (len(nodes) > most)
    return ", ".join(node_name(problem, node) for node in nodes[:most]) + more


def _build_list(result: Result, complete: bool) -> str | None:
    problem, built = result.problem, set(result.edges or ())
    new = [link for link in problem.links if link.id in built and not link.existing]
    if not new:
        return None
    shown = new if complete else new[:LISTED_LINKS]
    rows = [
        (*link_cells(problem, link), amount(link.cost), "" if link.replaces is None else f"replaces {link.replaces}")
        for link in shown
    ]
    upgrades = sum(link.replaces is not None for link in new)
    kept = len(built) - len(new)
    existing = f", beside the {kept:,} that exist{'s' * (kept == 1)}" * bool(kept)
    rest = f"\n  and {len(new) - len(shown):,} more; --json and --output give them all" * (len(new) > len(shown))
    table = columns([("link", "between", "cost", ""), *rows], "<<><")
    actions = [
        f"{verb} {counted(count, 'link')}"
        for verb, count in (("build", len(new) - upgrades), ("upgrade", upgrades))
        if count
    ]
    return f"{' and '.join(actions).capitalize()}{existing}\n{table}{rest}"
