"""Splitting a connected graph at its cut nodes. R is the product over the blocks."""

from collections import defaultdict

from ..runtime.work import charge
from .reduction import Core, Edge


def split_blocks(core: Core) -> list[Core]:
    """The blocks that lie between terminals. In each, the cut nodes that lead to other terminals are terminals."""
    import networkx as nx

    edges = [edge for edge in core.edges if edge[0] != edge[1]]
    charge(6 * (len(edges) + 10))
    graph = nx.Graph()
    graph.add_edges_from(edge[:2] for edge in edges)
    blocks = dict(enumerate(nx.biconnected_components(graph)))
    blocks_at: dict[int, set[int]] = defaultdict(set)
    for block, nodes in blocks.items():
        for node in nodes:
            blocks_at[node].add(block)
    members: dict[int, list[Edge]] = defaultdict(list)
    for edge in edges:
        (block,) = blocks_at[edge[0]] & blocks_at[edge[1]]
        members[block].append(edge)
    needed = {
        block: {node for node in nodes if node in core.terminals or len(blocks_at[node]) > 1}
        for block, nodes in blocks.items()
    }
    idle = [block for block, nodes in needed.items() if len(nodes) <= 1]
    while idle:
        block = idle.pop()
        for node in needed.pop(block, ()):
            blocks_at[node].discard(block)
            if len(blocks_at[node]) == 1 and node not in core.terminals:
                (last,) = blocks_at[node]
                needed[last].discard(node)
                if len(needed[last]) <= 1:
                    idle.append(last)
    return [Core(members[block], nodes) for block, nodes in needed.items()]
