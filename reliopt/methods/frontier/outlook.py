"""What sweeping an instance's blocks will take.

The whole triangle has three pairs of nodes with a link, and width 3.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...evaluation.route import Route, Router
from ...limits import MAX_WIDTH
from ...search.instance import Instance
from ...structure.order import OVERSTATEMENT, narrowest_order
from ...structure.reduction import Core
from .parts import Parts

_SWEEPS = 2000  # a search makes thousands of sweeps, so a better order is worth much more than in one evaluation
_FEW_EDGES = 128  # in the blocks; a narrow network with so few is mostly proven within half a second
_QUICKLY_REDUCED = 10_000  # links; with more, finding that out would hold up the first design


class Outlook(NamedTuple):
    """Of the widest block. `width` counts a risk in the frontier as a node. `density` is its linked pairs per node."""

    width: int
    states: float
    density: float


def outlook(parts: Parts) -> Outlook | None:
    """None if the candidates are too wide."""
    found = [Outlook(0, 0.0, 0.0)]
    unknown = [0.5] * len(parts.spans)
    for core in parts.cores:
        pairs = {frozenset(edge[:2]) for edge in core.edges}
        density = len(pairs) / len(frozenset().union(*pairs))
        if density > MAX_WIDTH - 2:  # each node has fewer than `width` neighbours before it
            return None
        route = route_of(core, unknown, unknown)
        found.append(Outlook(width_of(route), route.work / OVERSTATEMENT, density))
    return max(found) if max(found).width <= MAX_WIDTH else None


def reduces_to_little(instance: Instance, parts: Callable[[], Parts]) -> bool:
    """Whether few edges are left once the series-parallel parts are merged. Customers keep most from merging."""
    if instance.size > _QUICKLY_REDUCED or instance.counts_any_pairs or not instance.network.measure.all_or_nothing:
        return False
    return sum(len(core.edges) for core in parts().cores) <= _FEW_EDGES


def route_of(core: Core, up: list[float], down: list[float]) -> Route:
    router = Router(core, up, down)
    return router.route(narrowest_order(router.pairs, _SWEEPS, MAX_WIDTH))


def width_of(route: Route) -> int:
    """A flag doubles the states, and a node triples them."""
    return route.order.width + route.plan.events.flag_count * 2 // 3
