"""Grades, upgrades, customers, failing nodes and shared risks, put at random into a problem."""

import dataclasses
import itertools
import random

from reliopt import Constraint, Link, Risk

EXTRAS = ("grades", "upgrades", "served", "nodes", "risks")


def some_extras(seed):
    rng = random.Random(f"extras {seed}")
    return tuple(rng.sample(EXTRAS, rng.choice([1, 1, 2, 2, 3, 5])))


def with_extras(problem, extras, chance, price, rng):
    """Returns the problem, with as many links as before, and the rows that state its grades."""
    links, nodes, changes, rows = list(problem.links), list(problem.nodes), {}, []
    spare = rng.sample(range(len(links)), len(links))
    for extra in [extra for extra in ("grades", "upgrades") if extra in extras] * (1 + len(links) // 7):
        group = [spare.pop() for _ in range(min(len(spare), rng.choice([2, 2, 3])))]
        if len(group) > 1:
            rows += (_grades if extra == "grades" else _upgrades)(links, group, chance, price, rng)
    if "served" in extras and len(nodes) > 1:
        sources = rng.sample(nodes, rng.choice([1, 1, 2]) if len(nodes) > 2 else 1)
        demands = {node: rng.choice([0, 1, 2.5, 40, 3000]) for node in nodes if rng.random() < 0.7}
        demands[rng.choice([node for node in nodes if node not in sources])] = 7
        changes |= {"sources": sources, "demands": demands, "terminals": None}

    def failure():
        return rng.choice([Link(0, 0, 0, **chance(rng)).failure, 10 ** rng.uniform(-6, -0.5)])

    if "nodes" in extras:
        changes["node_failures"] = {node: failure() for node in rng.sample(nodes, min(len(nodes), rng.randint(1, 4)))}
    if "risks" in extras:
        ids = [link.id for link in links]
        changes["risks"] = [
            Risk(
                number,
                failure(),
                rng.sample(ids, min(len(ids), rng.randint(1, 4))),
                rng.sample(nodes, rng.random() < 0.2),
            )
            for number in range(rng.randint(1, 3))
        ]
    return problem.replace(links=links, **changes), rows


def _grades(links, group, chance, price, rng):
    route = links[group[0]]
    for position in group[1:]:
        links[position] = Link(links[position].id, route.target, route.source, **chance(rng), cost=price(rng))
    ids = [links[position].id for position in group]
    if rng.random() < 0.2:
        return [
            Constraint(dict.fromkeys(pair, 1), "<=", 1) for pair in itertools.combinations(ids, 2) if rng.random() < 0.9
        ]
    weight = rng.choice([1, 1, 2])
    return [Constraint(dict.fromkeys(ids, weight), rng.choice(["<=", "<=", "="]), weight)]


def _upgrades(links, group, chance, price, rng):
    old = links[group[0]] = dataclasses.replace(links[group[0]], existing=True)
    for position in group[1:]:
        route = old if rng.random() < 0.8 else links[position]
        links[position] = Link(
            links[position].id, route.source, route.target, **chance(rng), cost=price(rng), replaces=old.id
        )
    return []
