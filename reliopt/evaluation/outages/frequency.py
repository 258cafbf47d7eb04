"""How often a network without switches fails: Σ ∂R/∂p · p · outages, exact to all orders.

A part's fault ends the service just when the part is up, and the rest leaves the service depending on it.
"""

import math
from typing import Any

from ...problem import Link, Problem
from ...problem.parts import HOURS_PER_YEAR, failure_at
from ...result import Availability, Outages

_AGREEMENT = 1e-12  # relatively


def has_rates(problem: Problem, links: list[int]) -> bool:
    """Whether something fails, and all that does has a rate."""
    if not all(risk.outages is not None or not risk.failure for risk in problem.risks):
        return False
    if not all(node in problem.node_rates or not failure for node, failure in problem.node_failures.items()):
        return False
    if not all(_outages_of(problem.links[link]) is not None or not problem.links[link].failure for link in links):
        return False
    return bool(problem.risks or problem.node_rates) or any(problem.links[link].failure for link in links)


def _outages_of(link: Link) -> float | None:
    """A table's rates stay beside the probability that they gave, as attributes, unless a flag asks for version 3."""
    if link.outages is not None:
        return link.outages
    outages, repair = link.attributes.get("outages"), link.attributes.get("mttr")
    if not (isinstance(outages, float) and isinstance(repair, float) and min(outages, repair) >= 0):
        return None
    return outages if math.isclose(failure_at(outages, repair), link.failure, rel_tol=_AGREEMENT) else None


def outages_of(
    problem: Problem, unreliability: float, ranked: dict[str, Any], availability: tuple[Availability, ...] | None
) -> Outages:
    """`ranked` has the importance of links, risks and nodes."""
    rates = {
        "importance": {link.id: (_outages_of(link) or 0.0, link.failure) for link in problem.links},
        "risk_importance": {risk.id: (risk.outages or 0.0, risk.failure) for risk in problem.risks},
        "node_importance": {v: (problem.node_rates.get(v, [0.0])[0], q) for v, q in problem.node_failures.items()},
    }
    terms = ((derivative, *own[name]) for key, own in rates.items() for name, derivative, _ in ranked[key])
    frequency = math.fsum(derivative * (1 - down) * outages for derivative, outages, down in terms if down)
    hours, energy = HOURS_PER_YEAR * unreliability, None
    if problem.loads and availability is not None:
        energy = HOURS_PER_YEAR * math.fsum(problem.loads.get(row.node, 0) * row.unreliability for row in availability)
    return Outages(frequency, hours, energy, hours / frequency if frequency else None)
