"""A cheap design that connects the terminals. If all nodes are terminals, it is the cheapest."""

from typing import NamedTuple

import numpy as np

from ..limits import MAX_MAGNITUDE
from ..runtime.work import charge
from ..structure.network import Network, spanning_forest


class Skeleton(NamedTuple):
    """`apart` is two terminals that even all links together do not join."""

    design: np.ndarray
    apart: tuple[int, int] | None


def cheapest_connection(network: Network, down: np.ndarray, prices: np.ndarray, fixed: np.ndarray) -> Skeleton:
    """The fixed links and a minimum spanning forest."""
    forest, component = spanning_forest(network, np.lexsort((down, prices, ~fixed)).tolist())
    design = fixed.copy()
    design[forest if network.measure.joins_all else _trimmed(network, forest)] = True
    return Skeleton(design, None if len(forest) == network.node_count - 1 else network.measure.apart(component))


def connection_with(
    groups: np.ndarray, network: Network, down: np.ndarray, prices: np.ndarray, fixed: np.ndarray
) -> Skeleton:
    """One link of each group must be built anyway, so only what a link costs beyond the cheapest counts."""
    if not len(links := np.flatnonzero(groups >= 0)):
        return cheapest_connection(network, down, prices, fixed)
    _, group_of, sizes = np.unique(groups[links], return_inverse=True, return_counts=True)
    cheapest, extra = (
        links[np.lexsort((prices[links], ~fixed[links], group_of))[np.cumsum(sizes) - sizes]],
        prices.copy(),
    )
    extra[links] -= np.minimum(prices[cheapest], MAX_MAGNITUDE)[group_of]
    found = cheapest_connection(network, down, extra, fixed)
    found.design[cheapest[np.bincount(group_of, found.design[links]) == 0]] = True
    return found


def _trimmed(network: Network, forest: list[int]) -> list[int]:
    """The forest without its branches that hold no terminal."""
    charge(0.73 * len(forest))
    ends, kept = network.ends, set(forest)
    degree, last_link = [0] * network.node_count, [0] * network.node_count
    for link in forest:
        for node in ends[link]:
            degree[node] += 1
            last_link[node] += link  # the sum of a node's links is its only link once it is a leaf
    leaves = [node for node, count in enumerate(degree) if count == 1]
    while leaves:
        leaf = leaves.pop()
        if degree[leaf] == 1 and leaf not in network.measure.terminals:
            link = last_link[leaf]
            kept.remove(link)
            for node in ends[link]:
                degree[node] -= 1
                last_link[node] -= link
                leaves.append(node)
    return sorted(kept)
