"""The problems that planners bring, made from seeds and from TopoHub's networks."""

import dataclasses
import functools
import itertools
import math
import random

import networkx as nx

import reliopt
from reliopt import Constraint, Link, Problem, Risk

from .real_networks import is_geographic, network_names

FAILURE_PER_KM = 2e-5
GRADES = (1, 1), (2, 5), (4, 25)  # times the cost, for a fraction of the failures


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


@functools.cache
def geographic_names(most_nodes: float = math.inf) -> list[str]:
    """TopoHub's networks whose nodes have places on the globe."""
    networks = {name: reliopt.read(f"topohub:{name}", reliability=1) for name in network_names()}
    return [name for name, network in networks.items() if is_geographic(network) and len(network.nodes) <= most_nodes]


def backbone(name: str, **options: object) -> Problem:
    """Each link costs its length in whole km, and at least 1."""
    network = reliopt.read(f"topohub:{name}", reliability=1, **options)  # type: ignore[arg-type]
    lengths = [max(1, round(link.attributes["length"])) for link in network.links]
    links = [
        Link(link.id, link.source, link.target, failure=_failure(length), cost=length, existing=link.existing)
        for link, length in zip(network.links, lengths, strict=True)
    ]
    return network.replace(links=links)


def expansion(name: str) -> Problem:
    """All other pairs are on offer, and the budget is 10 % of the network's length."""
    problem = backbone(name, existing=True, candidates="all", cost_per_km=1)
    return problem.replace(budget=round(0.1 * sum(link.cost for link in problem.links if link.existing)))


def _in_grade(link: Link, grade: int, **changes: str | int) -> Link:
    price, gain = GRADES[grade]
    failure = _failure(link.cost / gain)
    return Link(f"{link.id}g{grade}", link.source, link.target, failure=failure, cost=price * link.cost, **changes)  # type: ignore[arg-type]


def with_grades(problem: Problem) -> Problem:
    """At most one of three grades on each route. The budget is 1.5 times that of the cheapest everywhere."""
    routes = [[_in_grade(link, grade) for grade in range(len(GRADES))] for link in problem.links]
    rows = [Constraint({link.id: 1 for link in route}, "<=", 1) for route in routes]
    budget = round(1.5 * sum(link.cost for link in problem.links))
    return problem.replace(links=[link for route in routes for link in route], constraints=rows, budget=budget)


def with_upgrades(problem: Problem) -> Problem:
    """The links exist, and either better grade may replace each. The budget is 20 % of the best grade everywhere."""
    old = [dataclasses.replace(link, existing=True) for link in problem.links]
    new = [_in_grade(link, grade, replaces=link.id) for link in old for grade in (1, 2)]
    return problem.replace(links=old + new, budget=round(0.2 * GRADES[2][0] * sum(link.cost for link in old)))


def with_regions(problem: Problem) -> Problem:
    """West, middle and east each pay for their part of a cheapest spanning tree, and half of their other links."""
    tree = {key for _, _, key in nx.minimum_spanning_edges(problem.to_networkx(), weight="cost", data=False)}
    east = {node: place["longitude"] for node, place in problem.node_attributes.items()}
    links = sorted(problem.links, key=lambda link: east[link.source] + east[link.target])
    regions = [links[len(links) * third // 3 : len(links) * (third + 1) // 3] for third in range(3)]
    rows = [
        Constraint({e.id: e.cost for e in region}, "<=", sum(e.cost * (1 if e.id in tree else 0.5) for e in region))
        for region in regions
    ]
    return problem.replace(constraints=rows)


def with_hazards(problem: Problem, risk_count: int) -> Problem:
    """Every node fails at 1e-5. Each risk, at 1e-4, takes two or three of the links that leave one node."""
    rng, risks = random.Random(problem.name), []
    standing = [link for link in problem.links if link.existing] or problem.links
    at_node = [[link.id for link in standing if node in (link.source, link.target)] for node in problem.nodes]
    for number, links in enumerate(rng.choices([links for links in at_node if len(links) > 1], k=risk_count)):
        risks.append(Risk(number, 1e-4, rng.sample(links, min(len(links), rng.choice([2, 3])))))
    return problem.replace(node_failures=dict.fromkeys(problem.nodes, 1e-5), risks=risks)


def with_customers(problem: Problem) -> Problem:
    """Two random sources, and lognormal demands."""
    rng = random.Random(problem.name)
    demands = {node: round(rng.lognormvariate(4, 1)) + 1 for node in problem.nodes}
    return problem.replace(sources=rng.sample(list(problem.nodes), 2), demands=demands)
