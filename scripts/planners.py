"""The problems that planners bring, made from seeds and from TopoHub's networks."""

import itertools
import math
import random

import networkx as nx

from reliopt import Link, Problem

FAILURE_PER_KM = 2e-5


def _failure(kilometres: float) -> float:
    return -math.expm1(-FAILURE_PER_KM * kilometres)


def sites(count: int, seed: int) -> Problem:
    """All pairs of random sites in a square of 100 km, costing their rounded length.

    The budget is 1.6 spanning trees.
    """
    rng = random.Random(seed)
    points = [(100 * rng.random(), 100 * rng.random()) for _ in range(count)]
    lengths = {
        (u, v): max(1, round(math.dist(points[u], points[v]))) for u, v in itertools.combinations(range(count), 2)
    }
    links = [Link(f"{u}-{v}", u, v, failure=_failure(length), cost=length) for (u, v), length in lengths.items()]
    problem = Problem(
        links, node_attributes={v: {"x": x, "y": y} for v, (x, y) in enumerate(points)}, name=f"sites-{count}-{seed}"
    )
    return problem.replace(budget=round(1.6 * nx.minimum_spanning_tree(problem.to_networkx(), "cost").size("cost")))


def least_cost_sites(count: int, seed: int, reliability: float = 0.9, target: float = 0.95) -> Problem:
    problem = sites(count, seed)
    links = [Link(link.id, link.source, link.target, reliability, cost=link.cost) for link in problem.links]
    return problem.replace(links=links, budget=None, min_reliability=target)


def feeder(count: int, seed: int) -> Problem:
    """A radial feeder: the shortest tree on random points in a square of 10 km, with ties on offer between near ones.

    Lines fail at 5e-8 per metre. Ties cost their length; the budget is 15 % of the tree's length.
    """
    rng = random.Random(seed)
    points = [(10_000 * rng.random(), 10_000 * rng.random()) for _ in range(count)]
    pairs = {
        pair: round(math.dist(points[pair[0]], points[pair[1]])) + 1 for pair in itertools.combinations(range(count), 2)
    }
    near = sorted(pairs, key=pairs.__getitem__)[: 12 * count]
    graph = nx.Graph((u, v, {"weight": pairs[u, v]}) for u, v in near)
    tree = nx.minimum_spanning_tree(graph)
    ties = [pair for pair in near if not tree.has_edge(*pair)][: min(5 * count, 4000)]
    links = [
        Link(f"{u}-{v}", u, v, failure=-math.expm1(-5e-8 * pairs[u, v]), cost=pairs[u, v], existing=tree.has_edge(u, v))
        for u, v in [*map(sorted, tree.edges), *ties]
    ]
    demands: dict[int | str, float] = {node: round(rng.lognormvariate(4, 1)) for node in range(1, count)}
    places: dict[int | str, dict[str, float]] = {v: {"x": x, "y": y} for v, (x, y) in enumerate(points)}
    budget = round(0.15 * tree.size("weight"))
    return Problem(
        links, budget=budget, sources=[0], demands=demands, node_attributes=places, name=f"feeder-{count}-{seed}"
    )
