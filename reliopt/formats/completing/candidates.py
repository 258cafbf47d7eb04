"""Links on offer between the nodes that have none: all pairs, or each node and its nearest."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ...checks import Id
from ...errors import InputError
from ...limits import MAX_LINKS
from ...problem.node_link import link_ids
from ..meaning.names import Nodes
from .distances import Distances

_CHUNK = 2_000_000  # distances at a time


def offered_links(
    nodes: Nodes, edges: list[dict[str, Any]], wanted: str | int, distances: Distances
) -> list[dict[str, Any]]:
    names, nearest = list(nodes), len(nodes) if wanted == "all" else int(wanted)
    if len(edges) + len(names) * min(nearest, len(names) - 1) / 2 > MAX_LINKS:
        raise InputError(
            f"--candidates {wanted} would make more than {MAX_LINKS:,} links; offer each node's few nearest"
        )
    pairs: Iterable[tuple[int, int]] = itertools.combinations(range(len(names)), 2)
    if nearest < len(names) - 1:
        pairs = sorted(set(_nearest_pairs(names, nearest, distances)))
    linked = {frozenset((edge["source"], edge["target"])) for edge in edges}
    taken, offered = set(map(str, link_ids(edges))), []
    for u, v in ((names[i], names[j]) for i, j in pairs):
        if frozenset((u, v)) not in linked:
            name = f"{u}-{v}"
            while name in taken:
                name += "_"
            taken.add(name)
            length = distances.route(u, v)
            offered.append({"id": name, "source": u, "target": v} | ({} if length is None else {"length": length}))
    return offered


def _nearest_pairs(names: list[Id], count: int, distances: Distances) -> Iterator[tuple[int, int]]:
    try:
        points = np.array([distances.needed_point(name) for name in names])
    except InputError as error:
        raise InputError(f"--candidates {count} needs distances, but {error}") from None
    if not distances.is_planar:  # chords of the globe come in the order of their arcs
        longitude, latitude = np.radians(points).T
        points = np.column_stack(
            [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
        )
    step = max(1, _CHUNK // len(names))
    for first in range(0, len(names), step):
        squares = ((points[first : first + step, None] - points) ** 2).sum(axis=2)
        squares[np.arange(len(squares)), np.arange(first, first + len(squares))] = np.inf
        for node, others in enumerate(np.argpartition(squares, count - 1, axis=1)[:, :count].tolist(), first):
            yield from ((min(node, other), max(node, other)) for other in others)
