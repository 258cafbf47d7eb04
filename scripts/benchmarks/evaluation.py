"""Exact evaluation, against Graphillion."""

import functools
import math
import time

import numpy as np
from graphillion import GraphSet

import reliopt
from reliopt.structure.order import narrowest_order

from ..pages import markdown_table
from .measure import best_seconds, grid


def graphillion_seconds(problem: reliopt.Problem, expected: float, repeats: int) -> float:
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
        call = functools.partial(
            GraphSet.reliability, dict.fromkeys(pairs, problem.links[0].reliability), list(index.values())
        )
        start = time.perf_counter()
        if not math.isclose(call(), expected, rel_tol=1e-9):
            raise SystemExit(f"Graphillion disagrees on {problem.name}")
        times += [time.perf_counter() - start, *(best_seconds(call, 1) for _ in range(repeats - 1))]
    return min(times)


def run() -> str:
    problems = [grid(n, n, 0.9) for n in range(9, 14)] + [grid(n, n, 0.99) for n in (12, 13)]
    rows = []
    for problem in [*problems, reliopt.read("topohub:sndlib/germany50", reliability=0.9)]:
        repeats = 10 if len(problem.links) < 150 else 2 if len(problem.links) < 300 else 1
        value = reliopt.evaluate(problem).reliability
        ours = best_seconds(functools.partial(reliopt.evaluate, problem), repeats)
        theirs = graphillion_seconds(problem, value, repeats)
        times = f"{ours:.3g}", f"{theirs:.3g}", f"{theirs / ours:.1f}×"
        rows.append([problem.name, problem.links[0].reliability, f"{value:.9f}", *times])
    return markdown_table(["Network", "p", "R", "reliopt s", "Graphillion s", "Ratio"], rows)
