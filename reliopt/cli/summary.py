"""Results in a planner's words."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from ..plotting.curves import MINUTES_PER_YEAR
from ..problem import Link, Problem, node_name
from ..result import Evaluation, Importance, Result
from .terminal import columns

LISTED_LINKS = 100
_NAMED_NODES = 20
_VISIBLE_SHARE = 1e-7  # a smaller error in a share cannot show in the table
_STATUS_WORDS = {
    "optimal": "optimal",
    "feasible": "feasible: finished, but without a proof to the requested gap",
    "infeasible": "infeasible",
    "time_limit": "stopped at the time limit, without a proof",
    "memory_limit": "stopped at the memory limit, without a proof",
    "interrupted": "interrupted",
}


def amount(value: float | None) -> str:
    return f"{value:,.12g}"


def reliability_text(log_reliability: float | None) -> str:
    """With enough digits that both R and 1 − R show at least five."""
    if log_reliability is None:
        return "0"
    if log_reliability == 0:
        return "1"
    if log_reliability < math.log(1e-3):
        return f"{Context(Emin=-(10**12)).exp(Decimal(log_reliability)):.5e}"
    down = -math.expm1(log_reliability)
    if down < 1e-15:
        return f"1 - {down:.4e}"
    return f"{1 - Decimal(down):.{max(7, 4 - math.floor(math.log10(down)))}f}"


def downtime_text(unreliability: float) -> str:
    minutes = unreliability * MINUTES_PER_YEAR
    for unit, size in (("days", 1440), ("hours", 60), ("minutes", 1)):
        if minutes >= 2 * size:
            return f"{minutes / size:.3g} {unit}"
    return f"{minutes * 60:.3g} seconds"


def reliability_rows(found: Result | Evaluation) -> list[tuple[str, str]]:
    unreliability, error = found.unreliability or 0.0, found.standard_error
    if error is None:
        return [
            ("Reliability", reliability_text(found.log_reliability)),
            ("Unreliability", f"{unreliability:.5g}"),
            ("Downtime", f"{downtime_text(unreliability)} per year, expected"),
        ]
    return [
        ("Reliability", f"about {reliability_text(found.log_reliability)}"),
        ("Unreliability", f"about {_to_precision(unreliability, error)}, with a standard error of {error:.2g}"),
        ("Downtime", f"about {downtime_text(unreliability)} per year, expected"),
    ]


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


def evaluation_text(problem: Problem, found: Evaluation, ranked: bool) -> str:
    rows = [*doubt_rows(found), network_row(problem, found.edge_count), *reliability_rows(found)]
    if found.cut_off:
        names = ", ".join(node_name(problem, node) for node in found.cut_off[:_NAMED_NODES])
        more = len(found.cut_off) - _NAMED_NODES
        rest = f" and {more:,} more; --json gives them all" * (more > 0)
        rows.append(("Reason", f"the network is disconnected even when every link works. Cut off: {names}{rest}"))
    sections = [columns(rows, "<<", indent="")]
    if ranked and found.importance:
        sections.append(importance_table(problem, found.importance))
        if (found.importance_error or 0.0) > _VISIBLE_SHARE:
            claim = "is certain to within" if found.standard_error is None else "has a standard error of at most"
            sections.append(f"Each share {claim} {100 * (found.importance_error or 0.0):.2g} percentage points.")
    return "\n\n".join(sections)


def network_row(problem: Problem, links: int) -> tuple[str, str]:
    terminals = f", {len(problem.terminals)} terminals" if problem.terminals else ""
    return "Network", f"{problem.name or 'unnamed'}: {len(problem.nodes):,} nodes, {links:,} links{terminals}"


def _link_cells(problem: Problem, link: Link) -> tuple[str, str]:
    return str(link.id), f"{node_name(problem, link.source)} - {node_name(problem, link.target)}"


def importance_table(problem: Problem, ranking: Sequence[Importance]) -> str:
    links = {link.id: link for link in problem.links}
    rows = [(*_link_cells(problem, links[row.link]), f"{row.share:.1%}", f"{row.derivative:.4g}") for row in ranking]
    return columns([("link", "between", "share of downtime", "dR/dp"), *rows], "<<>>")


def result_text(result: Result, weakest: Sequence[Importance], complete: bool) -> str:
    problem = result.problem
    rows = [*doubt_rows(result), network_row(problem, len(problem.links)), ("Status", _STATUS_WORDS[result.status])]
    if result.reason:
        rows.append(("Reason", result.reason))
    if result.unreliability is not None:
        rows += reliability_rows(result)
        limit = " (no budget was set)" if problem.budget is None else f" of a budget of {amount(problem.budget)}"
        if result.objective == "cost":
            limit = f", for a reliability of at least {problem.min_reliability:.15g}" + limit * bool(problem.budget)
        rows.append(("Cost", amount(result.cost) + limit))
    if result.bound is not None:
        least = result.objective == "cost"
        claim = f"costs less than {amount(result.bound)}" if least else f"exceeds {reliability_text(result.log_bound)}"
        gap = "" if result.gap is None else f" (gap {result.gap:.2g})"
        rows.append(("Proven", f"no design {'that reaches the target ' * least}{claim}{gap}"))
    if "relaxation_value" in result.details:
        value, true = result.details["relaxation_value"], result.details["relaxation_reliability"]
        rows.append(("Relaxation", f"reports {value:.7g} for a design whose true reliability is {true:.7g}"))
    rows.append(("Method", f"{result.method}, {result.seconds:.3g} s, {result.nodes:,} nodes"))
    if result.cuts:
        rows.append(("Cuts", ", ".join(f"{count:,} {family}" for family, count in sorted(result.cuts.items()))))
    sections = [columns(rows, "<<", indent="")]
    if result.edges is not None:
        sections.append(_build_list(result, complete))
    if weakest:
        sections.append(f"Weakest links of this design\n{importance_table(problem, weakest)}")
    return "\n\n".join(sections)


def _build_list(result: Result, complete: bool) -> str:
    problem, built = result.problem, set(result.edges or ())
    new = [link for link in problem.links if link.id in built and not link.existing]
    if not new:
        return "Build nothing"
    shown = new if complete else new[:LISTED_LINKS]
    rows = [(*_link_cells(problem, link), amount(link.cost)) for link in shown]
    existing = f", beside the {len(built) - len(new):,} that exist" * (len(built) > len(new))
    rest = f"\n  and {len(new) - len(shown):,} more; --json and --output give them all" * (len(new) > len(shown))
    table = columns([("link", "between", "cost"), *rows], "<<>")
    return f"Build {len(new):,} link{'s' * (len(new) > 1)}{existing}\n{table}{rest}"
