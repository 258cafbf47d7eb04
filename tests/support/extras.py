"""Grades, upgrades, customers, traffic, guarantees, failing nodes and shared risks, put at random into a problem."""

import dataclasses
import itertools
import random

from reliopt import Constraint, Link, Risk

EXTRAS = ("grades", "upgrades", "served", "nodes", "risks")


def some_extras(seed):
    rng = random.Random(f"extras {seed}")
    return tuple(rng.sample(EXTRAS, rng.choice([1, 1, 2, 2, 3, 5])))


def with_pairs(extras, seed):
    """The extras, with traffic or guarantees or both."""
    more = random.Random(f"pairs {seed}").choice([["traffic"], ["traffic", "guarantees"], ["served", "guarantees"]])
    return (*(extra for extra in extras if extra != "served"), *more)


def _traffic(nodes, rng):
    pairs = list(itertools.combinations(nodes, 2))
    pairs = rng.sample(pairs, min(len(pairs), rng.choice([1, 2, 4, 8, 30])))
    return [(*pairs[0], 7), *((*rng.sample(pair, 2), rng.choice([0, 1, 1, 2.5, 40, 3000])) for pair in pairs[1:])]


def with_guarantees(problem, reliability_of, rng):
    """About what some design gives, which `reliability_of` tells for a pair, or for no source and a customer."""

    def promise(source, target):
        up = float(reliability_of(source, target))
        return rng.choice([up, up * 0.99, up * 0.99, *[max(0, 1 - (1 - up) * 1.5)] * 4, 1 - (1 - up) * 0.9, round(up)])

    if problem.traffic:
        chosen = rng.sample(problem.traffic, min(len(problem.traffic), rng.choice([1, 2, 4])))
        traffic = [
            pair._replace(min_reliability=promise(*pair[:2])) if pair in chosen else pair for pair in problem.traffic
        ]
        problem = problem.replace(traffic=traffic)
    elif problem.sources:
        customers = [node for node in problem.nodes if node not in problem.sources]
        chosen = rng.sample(customers, min(len(customers), rng.choice([1, 2, 4])))
        problem = problem.replace(guarantees={node: promise(None, node) for node in chosen})
    return problem.replace(budget=None) if rng.random() < 0.3 else problem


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
    if "traffic" in extras and len(nodes) > 1:
        changes |= {"traffic": _traffic(nodes, rng), "terminals": None}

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
