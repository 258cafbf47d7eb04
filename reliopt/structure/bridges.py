"""A network as seen from its root: bridges and blocks that hang on each other. Parallel links are one bridge."""

import bisect
from collections import defaultdict
from typing import NamedTuple

from ..runtime.collector import collector_paused
from .network import Network

MOST_SIDE_BY_SIDE = 12  # more parallel links are a block, since their combinations could be too many to list


class Bridge(NamedTuple):
    """Above a node. `struck` is the loss of the events that strike it, and no bridge nearer to the root."""

    parent: int
    elements: list[int]
    struck: float = 0.0


class Block(NamedTuple):
    """It is fed through `top`."""

    top: int
    others: list[int]
    elements: list[int]


class BlockTree(NamedTuple):
    """`order` has the nodes that the root can reach, depth first. The `blocks` come after all that hang on them.

    `own_losses` are of the events that take a node down and strike no bridge above it. An event `splits_a_bridge` if
    it strikes some of its parallel links and not the others.
    """

    order: list[int]
    bridges: dict[int, Bridge]
    blocks: list[Block]
    own_losses: list[float]
    splits_a_bridge: bool

    def heights(self) -> list[int]:
        """For each block, the most blocks that hang on it one below the other."""
        below, block_of = dict.fromkeys(self.order, 0), {v: block for block in self.blocks for v in block.others}
        for node in reversed(self.order[1:]):
            above, more = (block_of[node].top, 1) if node in block_of else (self.bridges[node].parent, 0)
            below[above] = max(below[above], below[node] + more)
        return [max(below[node] for node in block.others) for block in self.blocks]


@collector_paused()
def block_tree_of(network: Network) -> BlockTree:
    around: list[dict[int, list[int]]] = [{} for _ in range(network.node_count)]
    for link, (u, v) in enumerate(network.ends):
        if u != v and network.up[link] > 0:
            around[u][v] = around[v][u] = [*around[u].get(v, ()), link]
    order, bridges, blocks, last_below = _depth_first(around, network.measure.root)
    return _with_events(network, BlockTree(order, bridges, blocks, [0.0] * len(around), False), last_below)


def _depth_first(
    around: list[dict[int, list[int]]], root: int
) -> tuple[list[int], dict[int, Bridge], list[Block], dict[int, int]]:
    """Hopcroft and Tarjan's search. Also, for each node, the place in the order of the last node below it."""
    order, place, low, last_below = [root], {root: 0}, {root: 0}, {}
    path, bridges, blocks = [(root, iter(around[root]))], {}, []
    open_nodes: list[int] = []  # the places of those that are in no bridge or block yet
    while path:
        node, neighbours = path[-1]
        if (other := next(neighbours, None)) is None:
            path.pop()
            last_below[node] = len(order) - 1
            if not path:
                break
            parent = path[-1][0]
            low[parent] = min(low[parent], low[node])
            if low[node] >= place[parent]:
                first = bisect.bisect_left(open_nodes, place[node])
                others, open_nodes[first:] = [order[at] for at in open_nodes[first:]], []
                elements = [e for v in others for u, links in around[v].items() if place[u] < place[v] for e in links]
                if len(others) == 1 and len(elements) <= MOST_SIDE_BY_SIDE:
                    bridges[node] = Bridge(parent, elements)
                else:
                    blocks.append(Block(parent, others, elements))
        elif other in place:
            low[node] = min(low[node], place[other])
        else:
            place[other] = low[other] = len(order)
            open_nodes.append(len(order))
            order.append(other)
            path.append((other, iter(around[other])))
    return order, bridges, blocks, last_below


def _with_events(network: Network, layout: BlockTree, last_below: dict[int, int]) -> BlockTree:
    if not network.events:
        return layout
    place = {node: at for at, node in enumerate(layout.order)}
    below = {element: node for node, bridge in layout.bridges.items() for element in bridge.elements}
    for event in network.events:
        hits: dict[int, int] = defaultdict(int)
        for element in filter(below.__contains__, event.links):
            hits[below[element]] += 1
        whole = {node for node, count in hits.items() if count == len(layout.bridges[node].elements)}
        layout, covered = layout._replace(splits_a_bridge=layout.splits_a_bridge or len(whole) < len(hits)), -1
        for node in sorted(whole | (event.nodes & place.keys()), key=place.__getitem__):
            if place[node] > covered and node in whole:
                bridge, covered = layout.bridges[node], last_below[node]
                layout.bridges[node] = bridge._replace(struck=bridge.struck + event.loss)
            elif place[node] > covered:
                layout.own_losses[node] += event.loss
    return layout
