"""Evaluating wide networks. The folder in $POWER_GRIDS, if set, adds its edge lists grid-54.edges to grid-58.edges."""

import os
import random
import time
import warnings
from functools import partial
from pathlib import Path

import networkx as nx
import numba
import numpy as np
import pandapower.networks
import pandapower.topology

import reliopt

from ..pages import markdown_table
from .evaluation import graphillion_seconds
from .measure import best_seconds, grid, in_new_process, peak_megabytes

_SHUFFLES = 3
_SAMPLES = 20_000
_STRIP_TOLERANCE = 1e-3


def _timed(
    problem: reliopt.Problem, tolerance: float | None = None, limit: float | None = None
) -> tuple[reliopt.Evaluation, float]:
    start = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        found = reliopt.evaluate(problem, tolerance=tolerance, time_limit=limit)
    return found, time.perf_counter() - start


def _row(name: str, found: reliopt.Evaluation, seconds: str, remark: str = "") -> list[str]:
    low, high = found.unreliability_bounds or (0, 0)
    error = "" if found.standard_error is None else f"{found.standard_error / found.unreliability:.1e}"
    print(name, seconds, flush=True)
    return [name, f"{found.unreliability:.6g}", f"{high / low - 1:.0e}", error, seconds, remark]


def _shuffled(name: str, problem: reliopt.Problem, graphillion: float | None = None) -> list[str]:
    orders = (random.Random(seed).sample(problem.links, len(problem.links)) for seed in range(_SHUFFLES))
    runs = [_timed(problem.replace(links=links)) for links in orders]
    fastest, slowest = min(seconds for _, seconds in runs), max(seconds for _, seconds in runs)
    remark = f"{slowest / graphillion:.2f} of Graphillion's time for the 12×12 grid; " if graphillion else ""
    plain, ranked = (best_seconds(partial(reliopt.evaluate, problem, importance=also), 2) for also in (False, True))
    remark += f"with importance {ranked / plain:.1f}×"
    return _row(f"{name}, {_SHUFFLES} orders", runs[0][0], f"{fastest:.2f} to {slowest:.2f}", remark)


@numba.njit
def _sampled_failures(ends: np.ndarray, nodes: int, is_up: np.ndarray) -> int:
    """Plain Monte Carlo with a union-find, for comparison."""
    failures = 0
    for sample in is_up:
        parent, pieces = np.arange(nodes), nodes
        for link in np.flatnonzero(sample):
            u, v = ends[link]
            while parent[u] != u:
                parent[u] = u = parent[parent[u]]
            while parent[v] != v:
                parent[v] = v = parent[parent[v]]
            parent[max(u, v)] = min(u, v)
            pieces -= u != v
        failures += pieces > 1
    return failures


def _beside_monte_carlo(problem: reliopt.Problem) -> list[str]:
    found, seconds = _timed(problem)
    ends = np.array([(link.source, link.target) for link in problem.links])
    _sampled_failures(ends, len(problem.nodes), np.ones((1, len(ends)), bool))
    start = time.perf_counter()
    is_up = np.random.default_rng(0).random((_SAMPLES, len(ends))) < problem.links[0].reliability
    share = _sampled_failures(ends, len(problem.nodes), is_up) / _SAMPLES
    needed = share * (1 - share) / (found.standard_error or 1) ** 2
    ratio = needed * (time.perf_counter() - start) / _SAMPLES / seconds
    remark = f"plain Monte Carlo gives {share:.3f}, and would take {ratio:.0e} times as long for this error"
    return _row(f"{problem.name}, p = 0.9", found, f"{seconds:.1f}", remark)


def _strip(length: int) -> list[str]:
    _timed(grid(12, 12, 0.99))
    found, seconds = _timed(grid(20, length, 0.99), _STRIP_TOLERANCE, 300)
    name = f"20×{length:,} strip, p = 0.99, to {_STRIP_TOLERANCE:g}"
    return _row(name, found, f"{seconds:.2f}", f"peak {peak_megabytes():,.0f} MB")


def _city(sources: list[int] | None) -> list[str]:
    found, seconds = _timed(grid(100, 100, 0.999).replace(sources=sources), _STRIP_TOLERANCE)
    return _row(f"100×100 grid, p = 0.999, {'served demand' if sources else 'all nodes'}", found, f"{seconds:.1f}")


def _pegase() -> reliopt.Problem:
    graph = pandapower.topology.create_nxgraph(pandapower.networks.case9241pegase())
    return reliopt.Problem.from_networkx(nx.MultiGraph([(int(u), int(v)) for u, v in graph.edges()]), reliability=0.999)


def run() -> str:
    twelve, rows = grid(12, 12, 0.9), []
    graphillion = graphillion_seconds(twelve, reliopt.evaluate(twelve).reliability, 1)
    for reliability in (0.9, 0.99):
        found, seconds = _timed(grid(14, 14, reliability), limit=120)
        rows.append(_row(f"14×14 grid, p = {reliability}", found, f"{seconds:.1f}"))
    for number in range(54, 59) if "POWER_GRIDS" in os.environ else ():
        problem = reliopt.read(Path(os.environ["POWER_GRIDS"], f"grid-{number}.edges"), reliability=0.9, keep_both=True)
        rows.append(_shuffled(f"Power grid {number}, p = 0.9", problem, graphillion))
    rows += [_shuffled("PEGASE 9241, q = 0.001", _pegase()), _beside_monte_carlo(grid(30, 30, 0.9))]
    rows += [_city(None), _city([5050])]
    rows += [in_new_process(_strip, length) for length in (50, 500, 5000)]
    return markdown_table(["Network", "1 − R", "Bounds apart", "Relative standard error", "s", ""], rows)
