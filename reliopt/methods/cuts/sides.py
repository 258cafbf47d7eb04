"""The cuts that matter at an LP point, as a table with a row for each cut and a 1 for each node on its far side."""

import math

import numpy as np

from ...measures import Measure
from ...runtime.arrays import ByteTable, Ints
from ...runtime.jit import kernel
from ...runtime.work import charge
from ...structure.union_find import root_of
from .listing import light_cuts, take_bridges, weighted_graph
from .planes import INTEGRAL, Links

_CUTS_PER_NODE, _LEAST_CUTS = 15, 100
_MANY_CUTS = 1200  # each takes time for every node, so a large network gets few beyond its own tree's
_LEAST_WEIGHT = 1e-9  # a step between two grades that fail equally often weighs nothing
_MOST_ENTRIES = 30_000_000  # in the table


@kernel
def _pieces(nodes: int, links: Links) -> tuple[np.ndarray, np.ndarray]:
    """Each node's piece under the links with x > 0; and the links that would join the pieces first."""
    parent, joining, count = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), 0
    piece = np.zeros(nodes, np.int64)
    for node in range(nodes):
        parent[node] = node
    for in_support in (True, False):
        for link in range(len(links.x)):
            if (links.x[link] > INTEGRAL) == in_support:
                u, v = root_of(parent, links.ends[link, 0]), root_of(parent, links.ends[link, 1])
                if u != v and not in_support:
                    joining[count], count = link, count + 1
                parent[u] = v
        for node in range(nodes if in_support else 0):
            piece[node] = root_of(parent, node)
    return piece, joining[:count]


def likely_cuts(links: Links, support: Links, measure: Measure, matters: np.ndarray, least_chance: float) -> np.ndarray:
    """Distinct cuts that can have about this chance to fail, and part a node that `matters` from the root."""
    charge(0.75 * (len(matters) + 200))
    nodes, root = len(matters), measure.root
    piece, joining = _pieces(nodes, links)
    if (piece == piece[0]).all():
        sides = _light_cuts(support, np.arange(nodes), least_chance)
    else:
        held = np.unique(np.append(piece[matters], piece[root]))
        host = _hosts(piece, links.ends[joining], held, root)
        distinct = held[held != piece[root]] if len(held) == 2 else held  # two pieces are the two sides of one cut
        sides = (piece[host] == distinct[:, None]).astype(np.uint8)[: len(held) * (len(held) > 1)]
        if len(held) == 1 or not measure.all_or_nothing:  # with some nodes cut off, the others' cuts still count
            if measure.demands is None:  # traffic stays within the other pieces too, which touch the root for this
                host = np.where((piece[host] == host) & (piece[host] != piece[root]), root, host)
            elif len(held) > 1:
                host = _hosts(piece, links.ends[joining], piece[[root]], root)
            sides = np.concatenate([sides, _light_cuts(support, np.unique(host, return_inverse=True)[1], least_chance)])
    sides = sides ^ sides[:, [root]]
    return np.ascontiguousarray(sides if matters.all() else sides[sides[:, matters].any(axis=1)])


def _hosts(piece: np.ndarray, joining: np.ndarray, held: np.ndarray, root: int) -> np.ndarray:
    """For each node, one in a piece that holds a terminal: itself, or the one that the LP would join it to first."""
    host = np.where(np.isin(piece, held), np.arange(len(piece)), -1)
    arcs = np.concatenate([joining, joining[:, ::-1]])
    while len(reaching := arcs[(host[arcs[:, 0]] >= 0) & (host[arcs[:, 1]] < 0)]):
        by_piece = np.full(len(piece), -1)
        by_piece[piece[reaching[:, 1]]] = host[reaching[:, 0]]
        host = np.where(host < 0, by_piece[piece], host)
    return np.where(host < 0, root, host)


def _light_cuts(support: Links, merged: np.ndarray, least_chance: float) -> np.ndarray:
    """`merged` says which node of the listing each node goes with."""
    nodes, reach = int(merged.max()) + 1, -math.log(max(least_chance, 1e-250))
    if nodes < 2:
        return np.zeros((0, len(merged)), np.uint8)
    weights = np.minimum(-np.log(support.down + 1e-300), reach + 1) * support.x
    # If k links can have the chance, so can a fractional cut of under k + 1: it may have k of them much of the time.
    typical = max(weights.sum() / support.x.sum(), _LEAST_WEIGHT)
    limit = (math.floor(reach / typical) + 1) * typical
    most = max(1, min(_LEAST_CUTS + _CUTS_PER_NODE * nodes, _MANY_CUTS + 2 * nodes, _MOST_ENTRIES // len(merged)))
    graph = weighted_graph(nodes, merged[support.ends], weights)
    bridges = take_bridges(graph, limit)
    return np.concatenate([bridges, light_cuts(graph, limit, most)])[:, merged]


@kernel
def splitting(sides: ByteTable, order: Ints, terminals: Ints) -> np.ndarray:
    """Those of the cuts, in this order, that each part two terminals that no earlier one of them does."""
    cell = np.zeros(len(terminals), np.int64)
    marks = np.zeros(len(terminals), np.int64)
    chosen = np.zeros(len(terminals), np.int64)
    cells, count = 1, 0
    for cut in order:
        for number in range(cells):
            marks[number] = 0
        for place in range(len(terminals)):
            marks[cell[place]] |= 1 + int(sides[cut, terminals[place]])
        before = cells
        for number in range(before):
            is_split = marks[number] == 3
            marks[number], cells = cells if is_split else number, cells + int(is_split)
        if cells > before:
            chosen[count], count = cut, count + 1
            for place in range(len(terminals)):
                if sides[cut, terminals[place]]:
                    cell[place] = marks[cell[place]]
    return chosen[:count]
