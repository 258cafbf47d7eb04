"""Where to draw the nodes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..checks import Id
from ..errors import UnsupportedError
from ..problem import Link, Problem
from ..problem.geometry import geographic_position, plane_position

MAX_DRAWN_LINKS = 20_000
_CANDIDATES_PER_NODE = 2.5
_ALL_PAIRS_UP_TO, _PIVOTS, _ROUNDS = 1000, 120, 150  # nodes; a larger graph is arranged by its distances to a few


class Frame(NamedTuple):
    """The file's coordinates. A degree of longitude is drawn shorter by `squeeze`, as it is at the mean latitude."""

    points: dict[Id, tuple[float, float]]
    is_geographic: bool
    squeeze: float

    def place(self, points: np.ndarray) -> np.ndarray:
        return points[:, 0] * self.squeeze + 1j * points[:, 1]


def frame_of(problem: Problem) -> Frame | None:
    """If at least half of the nodes have coordinates."""
    for reader in (geographic_position, plane_position):
        points = {node: point for node, data in problem.node_attributes.items() if (point := reader(data))}
        if 2 * len(points) >= len(problem.nodes) and len(set(points.values())) > 1:
            latitude = float(np.mean([y for _, y in points.values()])) if reader is geographic_position else 0
            return Frame(points, reader is geographic_position, math.cos(math.radians(latitude)))
    return None


def check_drawable(problem: Problem) -> None:
    if len(problem.links) > MAX_DRAWN_LINKS:
        raise UnsupportedError(f"a picture shows at most {MAX_DRAWN_LINKS:,} links; a page, FILE.html, takes more")


def telling_links(problem: Problem, chosen: set[Id] | None) -> Sequence[Link]:
    """Without coordinates, many candidates say nothing about what is near what; the links built do."""
    built = [link for link in problem.links if link.existing or link.id in (chosen or ())]
    crowded = built and len(problem.links) - len(built) > _CANDIDATES_PER_NODE * len(problem.nodes)
    return built if crowded else problem.links


def node_positions(problem: Problem, links: Sequence[Link]) -> dict[Id, complex]:
    """A node without coordinates goes by these links."""
    import networkx as nx

    graph = nx.Graph()
    graph.add_edges_from((link.source, link.target) for link in links)
    graph.add_nodes_from(problem.nodes)
    if (frame := frame_of(problem)) is None:
        arrange = _arranged if len(graph) <= _ALL_PAIRS_UP_TO else _arranged_by_pivots
        return dict(zip(graph, arrange(graph).tolist(), strict=True))
    known = dict(zip(frame.points, frame.place(np.array(list(frame.points.values()))).tolist(), strict=True))
    centre = sum(known.values()) / len(known)
    nudge = 0.05 * max(abs(point - centre) for point in known.values())
    missing = [node for layer in nx.bfs_layers(graph, list(known)) for node in layer if node not in known]
    for turn, node in enumerate(dict.fromkeys([*missing, *(node for node in graph if node not in known)])):
        around = [known[other] for other in graph[node] if other in known] or [centre]
        known[node] = sum(around) / len(around) + nudge * np.exp(2.4j * turn)
    return known


def _arranged(graph: Any) -> np.ndarray:
    """Stress majorization of hop distances. NetworkX's layouts of this kind need SciPy, which reliopt does not."""
    import networkx as nx

    index = {node: position for position, node in enumerate(graph)}
    hops = np.full((len(index), len(index)), -1.0)
    for node, distances in nx.all_pairs_shortest_path_length(graph):
        hops[index[node], [index[other] for other in distances]] = list(distances.values())
    hops[hops < 0] = hops.max() / 2 + 1.5
    squares = hops**2 - (hops**2).mean(axis=0)
    values, vectors = np.linalg.eigh(squares.mean(axis=1, keepdims=True) - squares)
    axes = vectors[:, ::-1][:, :2] * np.sqrt(np.abs(values[::-1][:2]) / 2)
    points = axes[:, 0] + 1j * axes[:, -1] + 0.1 * np.exp(2.4j * np.arange(len(index)))
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(min(300, 10**8 // hops.size) if len(index) > 1 else 0):
        apart = points[:, None] - points
        wanted = (weights * (points + hops * apart / (np.abs(apart) + 1e-12))).sum(axis=1) / weights.sum(axis=1)
        points = 0.3 * points + 0.7 * wanted
    return points


def _arranged_by_pivots(graph: Any) -> np.ndarray:
    """Likewise, but each node minds only its neighbours and a few pivots, which stand for the nodes near them."""
    import networkx as nx

    nodes, index = list(graph), {node: position for position, node in enumerate(graph)}
    hops, pivots = np.full((len(nodes), _PIVOTS), np.inf), [0]
    for column in range(_PIVOTS):
        distances = nx.single_source_shortest_path_length(graph, nodes[pivots[-1]])
        hops[[index[node] for node in distances], column] = list(distances.values())
        pivots.append(int(hops.min(axis=1).argmax()))
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 1.5
    squares = hops**2 - (hops**2).mean(axis=0)
    axes = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)[0]
    points = axes[:, 0] + 1j * axes[:, 1]
    points = points * hops.mean() / np.abs(points[:, None] - points[pivots[:-1]]).mean() + 0.3 * np.exp(
        2.4j * np.arange(len(nodes))
    )
    stands_for = np.bincount(hops.argmin(axis=1), minlength=_PIVOTS)
    weights = np.divide(np.minimum(stands_for, hops**2), hops**2, out=np.zeros_like(hops), where=hops > 0)
    tails, heads = np.array([(index[u], index[v]) for u in graph for v in graph[u] if u != v], int).reshape(-1, 2).T
    totals = weights.sum(axis=1) + np.bincount(tails, minlength=len(nodes))
    for _ in range(min(_ROUNDS, 10**8 // hops.size)):
        apart, beside = points[:, None] - points[pivots[:-1]], points[tails] - points[heads]
        wanted = (weights * (points[pivots[:-1]] + hops * apart / (np.abs(apart) + 1e-12))).sum(axis=1)
        np.add.at(wanted, tails, points[heads] + beside / (np.abs(beside) + 1e-12))
        points = 0.3 * points + 0.7 * wanted / totals
    return points
