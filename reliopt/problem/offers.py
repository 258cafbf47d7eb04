"""What a problem has today, and what it only has on offer."""

import math

from ..checks import counted, shown
from .model import Problem, built_positions, built_switches


def has_today(problem: Problem) -> bool:
    """A grid model's couplers always exist, but they alone are no network."""
    return any(link.existing and link.attributes.get("kind") != "coupler" for link in problem.links)


def offers_text(problem: Problem) -> str:
    """As in "3 links and 1 switch", of all that is built when everything is. Empty if there is nothing to build."""
    links, switches = built_positions(problem, None), problem.switches or ()
    counts = {
        "link": sum(not problem.links[at].existing for at in links),
        "switch": sum(not switches[at].existing for at in built_switches(problem, None, links)),
    }
    return " and ".join(counted(count, kind) for kind, count in counts.items() if count)


def broken_by_everything(problem: Problem) -> list[str]:
    """The names of the constraints that do not allow building everything."""
    links = built_positions(problem, None) if problem.constraints else []
    built = {str(problem.links[at].id) for at in links}
    built |= {str((problem.switches or ())[at].id) for at in built_switches(problem, None, links)}
    broken = []
    for number, row in enumerate(problem.constraints, 1):
        total = math.fsum(value for name, value in row.coefficients.items() if name in built)
        holds = math.isclose(total, row.rhs) or {"<=": total < row.rhs, ">=": total > row.rhs, "=": False}[row.sense]
        broken += [shown(row.name or f"row {number}")] * (not holds)
    return broken
