"""Problems drawn across all that a user varies. One seed gives one problem, whose name says what was drawn."""

import itertools
import math
import os
import random
import warnings

import networkx as nx
import numpy as np

import reliopt
from reliopt import Constraint, Link, Problem

FAMILIES = "tree", "feeder", "looped", "mesh", "streets", "sites"
OFFERS = "upgrades", "new links", "grades"
MEASURES = "all nodes", "terminals", "served"
PAIR_MEASURES = "traffic", "pair guarantees", "customer guarantees"
PAIRS_FROM = 10_000  # the seeds from here on draw those
_FIRST_SEED = 2300  # the search was tuned on those before
_MOST_PAIRS = 5000
_LOOPS = {"tree": 0.0, "feeder": 0.02, "looped": 0.2, "mesh": 0.8}  # links beyond a tree, per node
_MOST_SITES = 60  # with all pairs on offer
_NEIGHBOURS = 8

Pair = tuple[int, int]


def _near_pairs(points: np.ndarray) -> set[Pair]:
    """Each point with its nearest few; and with the next one to the east, so that all hang together."""
    pairs = set(itertools.pairwise(np.argsort(points[:, 0]).tolist()))
    for node, point in enumerate(points):
        distances = np.abs(points - point).max(axis=1)
        pairs |= {(node, other) for other in np.argpartition(distances, _NEIGHBOURS)[: _NEIGHBOURS + 1].tolist()}
    return {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}


def _graph(family: str, nodes: int, rng: random.Random) -> tuple[dict[Pair, float], set[Pair]]:
    """The lengths of the links, about 1 between neighbours, and those of a shortest spanning tree."""
    side = max(3, round(math.sqrt(nodes)))
    if family == "streets":
        grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
        lengths = {(u, v): rng.uniform(0.6, 1.6) for u, v in grid.edges}
    else:
        points = np.array([(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(nodes)])
        pairs = itertools.combinations(range(nodes), 2) if family == "sites" else sorted(_near_pairs(points))
        lengths = {(u, v): 0.1 + math.dist(points[u], points[v]) for u, v in pairs}
    graph = nx.Graph((*pair, {"weight": length}) for pair, length in lengths.items())
    tree = {(min(pair), max(pair)) for pair in nx.minimum_spanning_edges(graph, data=False)}
    others = sorted(set(lengths) - tree, key=lambda pair: lengths[pair] * rng.uniform(1, 3))
    kept = (
        len(others) if family == "sites" else int(0.7 * len(others) if family == "streets" else _LOOPS[family] * nodes)
    )
    return {pair: lengths[pair] for pair in [*sorted(tree), *others[:kept]]}, tree


def _links(offer: str, lengths: dict[Pair, float], tree: set[Pair], failure: float, rng: random.Random) -> dict:
    """The links and the constraints."""
    links, rows, has_tree = [], [], offer == "new links" and len(lengths) > len(tree) and rng.random() < 0.5
    for (u, v), length in lengths.items():
        name, down = f"{u}-{v}", -math.expm1(math.log1p(-failure) * length * rng.uniform(0.5, 1.5))
        cost = round(10 * length * rng.uniform(0.8, 1.2), 2)
        links.append(
            Link(name, u, v, failure=down, cost=cost, existing=offer == "upgrades" or (has_tree and (u, v) in tree))
        )
        if offer == "upgrades":
            links.append(Link(f"{name}+", u, v, failure=down / 10, cost=cost, replaces=name))
        elif offer == "grades":
            links += [Link(name + "+" * k, u, v, failure=down / 5**k, cost=2**k * cost) for k in (1, 2)]
            rows.append(Constraint({link.id: 1 for link in links[-3:]}, "<=", 1))
    return {"links": links, "constraints": rows}


def _loss(problem: Problem, edges: list | None) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        found = reliopt.evaluate(problem, edges, time_limit=0.5, tolerance=1e-3, threads=1)
    return math.inf if found.log_reliability is None else -found.log_reliability


def _traffic(problem: Problem, rng: random.Random) -> list[reliopt.Pair]:
    """Between a few nodes or many, with volumes as between towns of such sizes."""
    count = min(rng.choice([5, 30, len(problem.nodes)]), len(problem.nodes))
    sizes = {node: rng.lognormvariate(0, 1) for node in rng.sample(problem.nodes, count)}
    ends = list(sizes)
    pairs = (
        itertools.combinations(ends, 2)
        if count**2 < 2 * _MOST_PAIRS
        else (rng.sample(ends, 2) for _ in range(_MOST_PAIRS))
    )
    return [reliopt.Pair(u, v, sizes[u] * sizes[v]) for u, v in pairs]


def _with_guarantees(problem: Problem, least: list, most: list, share: float, rng: random.Random) -> Problem:
    """One promise for all, or each its own for a few: some of the way from what the least design gives to the most."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        found = [reliopt.evaluate(problem, edges, time_limit=0.5, tolerance=1e-3, threads=1) for edges in (least, most)]
    worst, best = (
        {row[:-2]: max(row.unreliability, 1e-12) for row in one.pairs or one.availability or ()} for one in found
    )
    if rng.random() < 0.5:
        worst, best = (dict.fromkeys(own, max(own.values())) for own in (worst, best))
    else:
        worst = {key: worst[key] for key in rng.sample(sorted(worst), min(len(worst), 5))}
    promises = {key: 1 - down * (best[key] / down) ** (2 * share) for key, down in worst.items()}
    if problem.sources:
        return problem.replace(guarantees={key[0]: promise for key, promise in promises.items()})
    return problem.replace(
        traffic=[pair._replace(min_reliability=promises.get(pair[:2])) for pair in problem.traffic or ()]
    )


def benchmark_seeds() -> list[int]:
    """Those of the 300 problems. $FIRST_SEED and $COUNT draw others."""
    first, count = int(os.environ.get("FIRST_SEED", _FIRST_SEED)), int(os.environ.get("COUNT", 200))
    return [*range(first, first + count), *range(PAIRS_FROM + first, PAIRS_FROM + first + count // 2)]


def drawn(seed: int, most_nodes: int = 10_000, least_nodes: int = 10) -> Problem:
    rng = random.Random(f"regime {seed}")
    family, offer, measure = (
        rng.choice(FAMILIES),
        rng.choice(OFFERS),
        rng.choice(MEASURES if seed < PAIRS_FROM else PAIR_MEASURES),
    )
    offer = "new links" if family == "sites" else "upgrades" if (family, offer) == ("tree", "new links") else offer
    least_nodes, most_nodes = (10, _MOST_SITES) if family == "sites" else (least_nodes, most_nodes)
    nodes = round(least_nodes * (most_nodes / least_nodes) ** rng.random())
    failure, is_tight, has_target = 1e-6 * 5e5 ** rng.random(), rng.random() < 0.5, rng.random() < 0.25
    lengths, tree = _graph(family, nodes, rng)
    problem = Problem(**_links(offer, lengths, tree, failure, rng))
    if measure == "terminals":
        problem = problem.replace(terminals=rng.sample(problem.nodes, rng.choice([2, 3, 5, 8])))
    elif measure in ("traffic", "pair guarantees"):
        problem = problem.replace(traffic=_traffic(problem, rng))
    elif measure != "all nodes":
        demands = {node: round(rng.lognormvariate(2, 1)) + 1 for node in problem.nodes}
        problem = problem.replace(sources=rng.sample(problem.nodes, rng.choice([1, 1, 3])), demands=demands)
    base = [link for link in problem.links if (link.source, link.target) in tree and not str(link.id).endswith("+")]
    size = f"{family}, {len(problem.nodes)} nodes, {offer}, q {failure:.0e}, {measure}"
    share = rng.uniform(0.05, 0.2) if is_tight else rng.uniform(0.3, 0.6)
    best_grades = [e.id for e in problem.links if offer != "grades" or str(e.id).endswith("++")]
    if measure.endswith("guarantees"):
        problem = _with_guarantees(
            problem, [link.id for link in base], best_grades, share / (1 if is_tight else 2), rng
        )
        if has_target or is_tight:
            return problem.replace(name=f"{seed}: {size}, least cost")
    elif has_target:
        worst, best = _loss(problem, [link.id for link in base]), max(_loss(problem, best_grades), 1e-12)
        if best < worst < 100:
            target = math.exp(-worst * (best / worst) ** (1.5 * share))
            return problem.replace(min_reliability=target, name=f"{seed}: {size}, target")
    least = sum(link.cost for link in base if not link.existing)
    rest = min(sum(link.cost for link in problem.links if not link.existing) - least, 3 * sum(e.cost for e in base))
    if measure != "all nodes" and least and is_tight:  # it need not reach every node
        least *= rng.uniform(0.5, 1)
    name = f"{seed}: {size}, {'tight' if is_tight else 'ample'} money"
    return problem.replace(budget=round(least + share * rest, 2), name=name)
