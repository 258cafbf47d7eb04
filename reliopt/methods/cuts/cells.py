"""Which nodes a design is sure to connect. A *cell* is a set of them, and is named by a label for each node.

Fixed links join nodes. So does a pair that would alone lose too much, or break its guarantee, if it were left apart.
With traffic, two nodes are joined as well if every cut between them carries too much to lose.
"""

import numpy as np

from ...measures import Pairs
from ...structure.network import Network, spanning_forest

_MOST_CELLS = 400  # for the search among cuts, which takes their square


def joined(network: Network, labels: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The labels, once the two nodes in each row of `ends` have the same."""
    ends = labels[ends]
    ends = ends[ends[:, 0] != ends[:, 1]]
    if not len(ends):
        return labels
    perfect = network._replace(ends=ends.tolist(), up=[1.0] * len(ends))
    return np.array(spanning_forest(perfect, range(len(ends)))[1])[labels]


def joined_by_traffic(network: Network, labels: np.ndarray, pairs: Pairs, most: float) -> np.ndarray:
    """Nagamochi and Ibaraki's scan, repeated. Each cut between two nodes that it joins has over `most`."""
    while 1 < len(firsts := np.unique(labels, return_index=True)[1]) <= _MOST_CELLS:
        cell, between = np.searchsorted(labels[firsts], labels), np.zeros((len(firsts), len(firsts)))
        np.add.at(between, (cell[pairs.one], cell[pairs.other]), pairs.shares)
        between, attached, found = between + between.T, np.zeros(len(firsts)), []
        for _ in firsts:
            attached[scanned := attached.argmax()] = -np.inf
            attached += between[scanned]
            found += [(scanned, other) for other in np.flatnonzero((attached > most) & (between[scanned] > 0))]
        if not found:
            break
        labels = joined(network, labels, firsts[np.array(found)])
    return labels
