"""Exact evaluation, against Graphillion."""

import functools
import math

import networkx as nx
import numpy as np
from graphillion import GraphSet

import reliopt
from reliopt.structure.order import narrowest_order

from ..pages import markdown_table
from .measure import best_seconds


def _graphillion_seconds(problem: reliopt.Problem, expected: float, repeats: int) -> float:
    """Its best time over several orders. Ordering is left out of its time, and not of ours."""
    index = {node: position for position, node in enumerate(problem.nodes)}
    edges = [(index[link.source], index[link.target], position) for position, link in enumerate(problem.links)]
    orders = [(edges, "bfs")]  # on the grids, every other order that we tried was slower
    if len(edges) < 100:
        ours = narrowest_order(np.array(edges)[:, :2], 100, 15).links
        orders += [(edges, "greedy"), ([edges[link] for link in ours.tolist()], "as-is")]
    times = []
    for order, traversal in orders:
        pairs = [edge[:2] for edge in order]
        GraphSet.set_universe(pairs, traversal=traversal)
        call = functools.partial(GraphSet.reliability, dict.fromkeys(pairs, 0.9), list(index.values()))
        if not math.isclose(call(), expected, rel_tol=1e-9):
            raise SystemExit(f"Graphillion disagrees on {problem.name}")
        times.append(best_seconds(call, repeats))
    return min(times)


def run() -> str:
    grids = {f"{n}×{n} grid": nx.convert_node_labels_to_integers(nx.grid_2d_graph(n, n)) for n in range(9, 13)}
    problems = [reliopt.Problem.from_networkx(grid, reliability=0.9, name=name) for name, grid in grids.items()]
    rows = []
    for problem in [*problems, reliopt.read("topohub:sndlib/germany50", reliability=0.9)]:
        repeats = 10 if len(problem.links) < 150 else 2
        value = reliopt.evaluate(problem).reliability
        ours = best_seconds(functools.partial(reliopt.evaluate, problem), repeats)
        theirs = _graphillion_seconds(problem, value, repeats)
        rows.append([problem.name, f"{value:.12f}", f"{ours:.3g}", f"{theirs:.3g}", f"{theirs / ours:.1f}×"])
    return markdown_table(["Network", "R", "reliopt s", "Graphillion s", "Ratio"], rows)
