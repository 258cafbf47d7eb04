"""From a network with some links built to the cores that need a sweep, and the parts that are plain factors of R.

Links are the parts 0 to m − 1, and the network's events the parts after them.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from ..runtime.clock import paused
from ..runtime.work import charge
from .network import Network, spanning_forest
from .reduction import Core, Edge, Reduction


class Leaf(NamedTuple):
    """A node that hangs on one link, and the demand that reaches it if its parent is served."""

    node: int
    parent: int
    link: int
    demand: float


class Shape(NamedTuple):
    """For served demand, `share` is what reaches the core's nodes at best and `lost` the rest; the leaves come
    last first.
    """

    reduction: Reduction
    cores: list[Core]
    leaves: list[Leaf]
    share: float = 1.0
    lost: float = 0.0


def probabilities_of_parts(network: Network) -> tuple[list[float], list[float]]:
    return network.up + [1 - event.down for event in network.events], network.down + [
        event.down for event in network.events
    ]


def shape_of(network: Network, links: list[int], untouched: Collection[int] = ()) -> Shape:
    """The terminals must be connected. Links that are `untouched` stay in the cores as they are."""
    charge(0.8 * (len(links) + 20))
    component = spanning_forest(network, links)[1]
    measure, first_event = network.measure, len(network.ends)
    home = component[measure.root]
    edges = [
        (u, v, link)
        for link in links
        for u, v in [network.ends[link]]
        if u != v and component[u] == component[v] == home
    ]
    reduction = Reduction(first_event + len(network.events))
    present = {link for _, _, link in edges} if network.events else set()
    risks = []
    for part, event in enumerate(network.events, first_event):
        if measure.is_fatal(event):
            reduction.factors.append(part)
        elif struck := tuple(link for link in event.links if link in present):
            risks.append((part, struck))
    untouched = {*untouched, *(link for _, struck in risks for link in struck)}
    if not measure.all_or_nothing:
        return _served_shape(network, Core(edges, {measure.root}, tuple(risks)), untouched, reduction)
    if risks:  # they tie the blocks together
        core = _reduced(Core(edges, set(measure.terminals)), untouched, reduction)
        return Shape(reduction, [core._replace(risks=tuple(risks))] if core.edges else [], [])
    whole = Core(edges, set(measure.terminals)) if untouched else reduction.reduce(edges, measure.terminals)
    if not whole.edges:
        return Shape(reduction, [], [])
    with paused():  # only now is numba needed
        from .blocks import split_blocks

    blocks = split_blocks(whole)
    return Shape(reduction, [core for block in blocks if (core := _reduced(block, untouched, reduction)).edges], [])


def _reduced(block: Core, untouched: Collection[int], reduction: Reduction) -> Core:
    kept = [edge for edge in block.edges if edge[2] in untouched]
    others = [edge for edge in block.edges if edge[2] not in untouched]
    core = reduction.reduce(others, block.terminals, pinned={node for edge in kept for node in edge[:2]})
    return Core(core.edges + kept if len(core.terminals) > 1 else [], core.terminals)


def _served_shape(network: Network, whole: Core, untouched: Collection[int], reduction: Reduction) -> Shape:
    """Trees are folded into the nodes that they hang on."""
    around: dict[int, set[Edge]] = defaultdict(set)
    for edge in whole.edges:
        around[edge[0]].add(edge)
        around[edge[1]].add(edge)
    demands, leaves = list(network.measure.demands or ()), []
    lost = [share for node, share in enumerate(demands) if node not in around]
    waiting = [node for node, edges in around.items() if len(edges) == 1]
    while waiting:
        node = waiting.pop()
        if node != network.measure.root and len(around[node]) == 1 and (edge := min(around[node]))[2] not in untouched:
            parent, link = edge[0] + edge[1] - node, edge[2]
            leaves.append(Leaf(node, parent, link, demands[node]))
            lost.append(demands[node] * network.down[link])
            demands[parent] += demands[node] * network.up[link]
            del around[node]
            around[parent].remove(edge)
            waiting.append(parent)
    share = math.fsum(demands[node] for node in around)
    edges = [edge for edge in whole.edges if edge in around.get(edge[0], ())]
    core = whole._replace(edges=edges, demands={node: demands[node] / (share or 1.0) for node in around})
    return Shape(reduction, [core] if edges and share else [], leaves[::-1], share, math.fsum(lost))
