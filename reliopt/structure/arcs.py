"""A graph for kernels: the links at each node, with the nodes at their other ends."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Ints

NONE = -1  # no node, link or place


class Arcs(NamedTuple):
    """Those that leave node v are the entries from starts[v] to starts[v + 1]."""

    starts: Ints
    heads: Ints
    links: Ints


def arcs_of(nodes: int, ends: np.ndarray, links: np.ndarray) -> Arcs:
    """Of these links, without the self-loops."""
    links = links[ends[links, 0] != ends[links, 1]]
    tails, heads = ends[links].ravel(), ends[links, ::-1].ravel()
    order = np.argsort(tails, kind="stable")
    return Arcs(np.searchsorted(tails[order], np.arange(nodes + 1)), heads[order], np.repeat(links, 2)[order])
