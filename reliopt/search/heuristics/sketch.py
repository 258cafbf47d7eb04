"""A decent design at once, with no exact evaluation on the way."""

import networkx as nx
import numpy as np

from ...structure.network import spanning_forest
from ..state import Search

_MAX_ENTRIES = 4_000_000  # in the table of cuts and links; a larger one would take longer than it saves


def sketch_design(search: Search) -> None:
    """Fill up the cheapest connection with the links that most strengthen single nodes and the cuts of its tree."""
    task, network = search.task, search.task.network
    if (
        task.least_cost
        or not network.measure.all_or_nothing
        or not task.allows(task.connection.design)
        or (task.size + network.node_count) * network.node_count > _MAX_ENTRIES
    ):
        return
    design = task.connection.design.copy()
    sides = np.concatenate([np.eye(network.node_count, dtype=bool), _tree_sides(search, design)])
    held = sides[:, sorted(network.measure.terminals)]
    sides = sides[held.any(axis=1) & ~held.all(axis=1)]
    ends = np.array(network.ends)
    crossing = sides[:, ends[:, 0]] != sides[:, ends[:, 1]]
    risks = np.where(crossing[:, design], task.down[design], 1.0).prod(axis=1)
    on_tree = np.isin(ends, ends[design]).all(axis=1)
    relief = crossing * task.up
    while len(links := np.flatnonzero(on_tree & task.additions(design))):
        search.clock.check()
        best = links[np.argmax((risks @ relief)[links] / (task.cost[links] + 1e-100))]
        design[best] = True
        risks[crossing[:, best]] *= task.down[best]
    search.offer(design)


def _tree_sides(search: Search, design: np.ndarray) -> np.ndarray:
    """For each link of a spanning tree of the design, the nodes on one side of it."""
    network = search.task.network
    tree = nx.Graph()
    tree.add_node(root := network.measure.root)
    tree.add_edges_from(network.ends[link] for link in spanning_forest(network, np.flatnonzero(design).tolist())[0])
    below, descent = np.eye(network.node_count, dtype=bool), list(nx.bfs_edges(tree, root))
    for parent, child in reversed(descent):
        below[parent] |= below[child]
    return below[[child for _, child in descent]]
