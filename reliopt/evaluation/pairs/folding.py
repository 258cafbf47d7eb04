"""From a network to the core that needs a sweep. The links of the trees around it are plain factors."""

from collections import defaultdict

import numpy as np

from ...measures import Pairs
from ...runtime.clock import paused
from ...runtime.work import charge
from ...structure.cores import probabilities_of_parts
from ...structure.network import Network, spanning_forest
from ...structure.reduction import Core, Edge, Reduction
from ..series_parallel import compose, loss_of
from ..underflow import HARDLY_UP


class Folding:
    """Each node hangs on an `anchor`, which may be itself. A pair loses `in_trees`, and what its two anchors do.

    `up` and `down` have all parts: links, events, what the reduction composed, and last the core's idle edges.
    """

    def __init__(self, network: Network, links: list[int], pairs: Pairs) -> None:
        charge(1.2 * (len(links) + len(pairs.one) / 50 + 30))
        self._pairs, self._nodes = pairs, network.node_count
        self.up, self.down = probabilities_of_parts(network)
        component = np.array(spanning_forest(network, links)[1])
        self.is_joined = is_joined = pairs.are_joined(component)
        edges, risks = _parts_between(network, links, component, set(component[pairs.one[is_joined]].tolist()))
        struck = {link for _, own in risks for link in own}
        kept = [edge for edge in edges if edge[2] in struck]
        pinned = {*np.unique(pairs[:2]).tolist(), *(node for edge in kept for node in edge[:2])}
        self.reduction = Reduction(len(self.up))
        edges = kept + self.reduction.reduce([e for e in edges if e[2] not in struck], pinned, pinned).edges
        compose(self.reduction.steps, self.up, self.down)
        edges = self._fold(edges, struck, network.measure.root)
        self._find_ways(is_joined)
        firsts = sorted({component[edge[0]]: edge[0] for edge in edges}.values())
        self.core = Core(edges + [(firsts[0], node, len(self.up)) for node in firsts[1:]], set(), tuple(risks))
        self.up.append(0.0)
        self.down.append(1.0)

    def _fold(self, edges: list[Edge], struck: set[int], root: int) -> list[Edge]:
        """Returns the edges that are left. The root stays, so that a customer's way to it needs no walk."""
        around: dict[int, set[Edge]] = defaultdict(set)
        for edge in edges:
            around[edge[0]].add(edge)
            around[edge[1]].add(edge)
        self._leaves: list[tuple[int, int, int]] = []  # each node with its parent and link, children first
        waiting = [node for node, own in around.items() if len(own) == 1]
        while waiting:
            if (node := waiting.pop()) != root and len(around[node]) == 1:
                (edge,) = around[node]
                if edge[2] not in struck and self.up[edge[2]] >= HARDLY_UP:
                    parent = edge[0] + edge[1] - node
                    self._leaves.append((node, parent, edge[2]))
                    around[node].remove(edge)
                    around[parent].remove(edge)
                    waiting.append(parent)
        return [edge for edge in edges if edge in around[edge[0]]]

    def _find_ways(self, is_joined: np.ndarray) -> None:
        anchor, parent = list(range(self._nodes)), list(range(self._nodes))
        depth, above, to_anchor = [0] * self._nodes, [0.0] * self._nodes, [0.0] * self._nodes
        for node, over, link in reversed(self._leaves):
            above[node] = loss_of(self.up[link], self.down[link])
            anchor[node], parent[node], depth[node] = anchor[over], over, depth[over] + 1
            to_anchor[node] = to_anchor[over] + above[node]
        one, other, _ = self._pairs
        self.anchors, depths = np.array(anchor)[np.array([one, other])], np.array(depth)
        self.needs_core = is_joined & (self.anchors[0] != self.anchors[1])
        self.in_trees = np.where(is_joined, np.take(to_anchor, one) + np.take(to_anchor, other), np.inf)
        self._is_walked = (self.anchors[0] == self.anchors[1]) & (depths[one] > 0) & (depths[other] > 0)
        if self._is_walked.any():
            with paused():  # only now is numba needed
                from .paths import Walks

            self._walks = Walks(np.array(parent), depths, one[self._is_walked], other[self._is_walked])
            self.in_trees[self._is_walked] = self._walks.sums_along(np.array(above))

    @property
    def has_trees(self) -> bool:
        return bool(self._leaves)

    def tree_gradients(self, carried: np.ndarray) -> dict[int, float]:
        """By link, from the share of R that each pair carries."""
        walked = self._walks.sums_across(carried[self._is_walked]) if self._is_walked.any() else np.zeros(self._nodes)
        below, gradients = self._pairs.by_node(carried * ~self._is_walked, self._nodes).tolist(), {}
        for node, parent, link in self._leaves:
            below[parent] += below[node]
            gradients[link] = (below[node] + float(walked[node])) / self.up[link]
        return gradients


def _parts_between(
    network: Network, links: list[int], component: np.ndarray, in_use: set[int]
) -> tuple[list[Edge], list[tuple[int, tuple[int, ...]]]]:
    """The edges of the components that are in use, and the events that strike any of them."""
    label, ends = component.tolist(), network.ends
    edges = [(u, v, e) for e in links for u, v in [ends[e]] if u != v and label[u] == label[v] and label[u] in in_use]
    present = {link for _, _, link in edges} if network.events else set()
    strikes = (tuple(link for link in event.links if link in present) for event in network.events)
    return edges, [(part, struck) for part, struck in enumerate(strikes, len(ends)) if struck]
