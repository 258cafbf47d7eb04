"""Where to draw the nodes."""

import math
from typing import Any

import numpy as np

from ..checks import Id
from ..errors import UnsupportedError
from ..problem import Problem
from ..problem.geometry import geographic_position, plane_position

MAX_DRAWN_LINKS = 20_000
MAX_ARRANGED_NODES = 1_500
_CANDIDATES_PER_NODE = 2.5


def _known_positions(problem: Problem) -> dict[Id, complex]:
    """The file's coordinates, if at least half of the nodes have them."""
    for reader in (geographic_position, plane_position):
        points = {node: point for node, data in problem.node_attributes.items() if (point := reader(data))}
        if 2 * len(points) >= len(problem.nodes) and len(set(points.values())) > 1:
            latitude = float(np.mean([y for _, y in points.values()])) if reader is geographic_position else 0
            return {node: complex(x * math.cos(math.radians(latitude)), y) for node, (x, y) in points.items()}
    return {}


def check_drawable(problem: Problem) -> None:
    if len(problem.links) > MAX_DRAWN_LINKS:
        raise UnsupportedError(f"a plot shows at most {MAX_DRAWN_LINKS:,} links, and this network has more")
    if len(problem.nodes) > MAX_ARRANGED_NODES and not _known_positions(problem):
        raise UnsupportedError(f"a plot of more than {MAX_ARRANGED_NODES:,} nodes needs their coordinates")


def node_positions(problem: Problem, chosen: set[Id] | None = None) -> dict[Id, complex]:
    """Without coordinates, many candidates say nothing about what is near what; the links built do."""
    import networkx as nx

    check_drawable(problem)
    built = [link for link in problem.links if link.existing or link.id in (chosen or ())]
    crowded = built and len(problem.links) - len(built) > _CANDIDATES_PER_NODE * len(problem.nodes)
    graph = nx.Graph()
    graph.add_edges_from((link.source, link.target) for link in (built if crowded else problem.links))
    graph.add_nodes_from(problem.nodes)
    known = _known_positions(problem)
    if not known:
        return dict(zip(graph, _arranged(graph).tolist(), strict=True))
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
