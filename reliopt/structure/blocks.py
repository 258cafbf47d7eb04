"""Splitting a connected graph at its cut nodes. R is the product over the blocks."""

from collections import defaultdict

import numpy as np

from ..runtime.arrays import Ints
from ..runtime.jit import kernel
from ..runtime.work import charge
from .arcs import NONE, Arcs, arcs_of
from .reduction import Core, Edge


def split_blocks(core: Core) -> list[Core]:
    """The blocks that lie between terminals. In each, the cut nodes that lead to other terminals are terminals."""
    edges = [edge for edge in core.edges if edge[0] != edge[1]]
    charge(1.1 * (len(edges) + 60))
    names, ends = np.unique([node for edge in edges for node in edge[:2]], return_inverse=True)
    ends = ends.reshape(-1, 2)
    block_of = _blocks(arcs_of(len(names), ends, np.arange(len(edges))))
    members: dict[int, list[Edge]] = defaultdict(list)
    for edge, block in zip(edges, block_of.tolist(), strict=True):
        members[block].append(edge)
    blocks, nodes = np.divmod(np.unique(ends + len(names) * block_of[:, None]), len(names))
    is_cut = np.bincount(nodes)[nodes] > 1
    needed: dict[int, set[int]] = {block: set() for block in members}
    blocks_at: dict[int, set[int]] = defaultdict(set)
    for block, node, cuts in zip(blocks.tolist(), names[nodes].tolist(), is_cut.tolist(), strict=True):
        if cuts or node in core.terminals:
            needed[block].add(node)
        if cuts:
            blocks_at[node].add(block)
    idle = [block for block, own in needed.items() if len(own) <= 1]
    while idle:
        block = idle.pop()
        for node in needed.pop(block, ()):
            blocks_at[node].discard(block)
            if len(blocks_at[node]) == 1 and node not in core.terminals:
                (last,) = blocks_at[node]
                needed[last].discard(node)
                if len(needed[last]) <= 1:
                    idle.append(last)
    return [Core(members[block], own) for block, own in needed.items()]


@kernel
def _blocks(arcs: Arcs) -> Ints:
    """Hopcroft and Tarjan's search. Each link's block is named by the first node that the search entered it with."""
    nodes = len(arcs.starts) - 1
    number, low, above = np.full(nodes, NONE), np.zeros(nodes, np.int64), np.full(nodes, NONE)
    order, next_arc, block_of = np.zeros(nodes, np.int64), arcs.starts.copy(), np.zeros(len(arcs.links) // 2, np.int64)
    here, count, number[0] = 0, 1, 0
    while here != NONE:
        if next_arc[here] == arcs.starts[here + 1]:
            if above[here] != NONE:
                low[above[here]] = min(low[above[here]], low[here])
            here = above[here]
            continue
        other, next_arc[here] = arcs.heads[next_arc[here]], next_arc[here] + 1
        if number[other] == NONE:
            number[other], low[other], above[other], order[count] = count, count, here, other
            here, count = other, count + 1
        else:
            low[here] = min(low[here], number[other])
    block = np.zeros(nodes, np.int64)
    for node in order[1:count]:
        block[node] = node if low[node] >= number[above[node]] else block[above[node]]
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            if number[arcs.heads[arc]] < number[node]:
                block_of[arcs.links[arc]] = block[node]
    return block_of
