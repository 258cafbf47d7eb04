"""Results in a planner's words."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal

from ..plotting.curves import MINUTES_PER_YEAR
from ..problem import Link, Problem, node_name
from ..result import Importance, Result
from .terminal import columns

LISTED_LINKS = 100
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


def reliability_rows(log_reliability: float | None, unreliability: float) -> list[tuple[str, str]]:
    return [
        ("Reliability", reliability_text(log_reliability)),
        ("Unreliability", f"{unreliability:.5g}"),
        ("Downtime", f"{downtime_text(unreliability)} per year, expected"),
    ]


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
    rows = [network_row(problem, len(problem.links)), ("Status", _STATUS_WORDS[result.status])]
    if result.reason:
        rows.append(("Reason", result.reason))
    if result.unreliability is not None:
        rows += reliability_rows(result.log_reliability, result.unreliability)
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
