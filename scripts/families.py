"""Seeded instance families for the benchmarks, beyond the paper's own."""

import random
from collections.abc import Iterable

import reliopt


def _network(ends: Iterable[tuple[int, int]], seed: int, budget: float | None) -> reliopt.Problem:
    rng = random.Random(seed)
    links = [reliopt.Link(f"e{i}", u, v, rng.uniform(0.9, 1)) for i, (u, v) in enumerate(ends)]
    return reliopt.Problem(links, budget=budget)


def unit_costs(edges: int, seed: int) -> reliopt.Problem:
    """The paper's generator at α = 0.6, without its sequence, so that finding one is part of the time."""
    return reliopt.generate(edges, 0.6, seed).replace(sequence=None)


def real_costs(edges: int, seed: int) -> reliopt.Problem:
    """Costs uniform in [1, 10], unrounded, and half of their sum as the budget."""
    rng = random.Random(-seed - 1)
    links = [
        reliopt.Link(link.id, link.source, link.target, link.reliability, cost=rng.uniform(1, 10))
        for link in reliopt.generate(edges, seed=seed).links
    ]
    return reliopt.Problem(links, budget=sum(link.cost for link in links) / 2)


def ladder(edges: int, seed: int) -> reliopt.Problem:
    """The budget buys a spanning tree and half of the rest."""
    rungs = (edges + 2) // 3
    ends = [(2 * i, 2 * i + 1) for i in range(rungs)] + [(node, node + 2) for node in range(2 * rungs - 2)]
    return _network(ends, seed, 2 * rungs - 1 + (rungs - 1) // 2)


def cycle(edges: int, seed: int) -> reliopt.Problem:
    """A cycle of which every second link is doubled, with money for half of the doubles."""
    nodes = 2 * edges // 3
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    return _network(ends + ends[::2], seed, nodes + nodes // 4)


def plain_cycle(edges: int, seed: int) -> reliopt.Problem:
    return _network([(node, (node + 1) % edges) for node in range(edges)], seed, edges - 1)


def equal_reliabilities(problem: reliopt.Problem) -> reliopt.Problem:
    return problem.replace(links=[reliopt.Link(e.id, e.source, e.target, 0.9, cost=e.cost) for e in problem.links])


def regional_rows(edges: int, seed: int) -> reliopt.Problem:
    """16 rows: a cardinality row, five regions with a quota each, and ten pairs of links in conflict."""
    problem, rng = reliopt.generate(edges, seed=seed), random.Random(-seed - 1)
    ids = [link.id for link in problem.links]
    rows = [reliopt.Constraint(dict.fromkeys(ids, 1), "<=", int(0.65 * edges))]
    rows += [reliopt.Constraint(dict.fromkeys(ids[region::5], 1), "<=", int(0.14 * edges)) for region in range(5)]
    rows += [reliopt.Constraint(dict.fromkeys(rng.sample(ids, 2), 1), "<=", 1) for _ in range(10)]
    return problem.replace(budget=None, constraints=rows)


def three_budgets(edges: int, seed: int) -> reliopt.Problem:
    """Three rows with coefficients uniform in [1, 10], each allowing 60 % of its sum."""
    problem, rng = reliopt.generate(edges, seed=seed), random.Random(-seed - 1)
    uses = [{link.id: round(rng.uniform(1, 10), 2) for link in problem.links} for _ in range(3)]
    return problem.replace(budget=None, constraints=[reliopt.Constraint(u, "<=", 0.6 * sum(u.values())) for u in uses])
