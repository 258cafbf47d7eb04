"""Small random problems with every feature and every awkward value. One seed gives one problem."""

import random

import networkx as nx

from reliopt import Constraint, Link, Problem, evaluate, generate

from .extras import with_extras, with_guarantees
from .oracle import Oracle, decimal

PROBABILITIES = {
    "paper": lambda rng: {"reliability": rng.uniform(0.9, 1)},
    "any": lambda rng: {"failure": rng.uniform(0, 0.99)},
    "poor": lambda rng: {"failure": rng.uniform(0.9, 0.99)},
    "ties": lambda rng: {"reliability": 0.9},
    "certain": lambda rng: {"reliability": rng.choice([0, 1, 1, 0.5, 0.9, 0.9, 0.99])},
    "nines": lambda rng: {"failure": 10 ** rng.uniform(-6, -4)},
    "twelve-nines": lambda rng: {"failure": 10 ** rng.uniform(-12, -11)},
    "spread": lambda rng: {"failure": 0.99 * 10 ** rng.uniform(-12, 0)},
}
COSTS = {
    "unit": lambda rng: 1,
    "tenths": lambda rng: rng.choice([0.1, 0.2, 0.3, 0.7]),
    "cents": lambda rng: round(rng.uniform(1, 10), 2),
    "real": lambda rng: rng.uniform(0.1, 10),
    "zeros": lambda rng: rng.choice([0, 0, 1, 2, 3]),
    "huge": lambda rng: rng.choice([1, 2, 5, 10**6, 10**12, 3 * 10**12]),
    "vast": lambda rng: rng.uniform(1, 9) * 1e40,
}


def _some_digits(rng, powers):
    return rng.randint(1, 9) * 10.0 ** rng.choice(powers)


# The ends of what a double can say. `extreme` problems draw from these.
EXTREME_PROBABILITIES = {
    "sixteen-nines": lambda rng: {"failure": _some_digits(rng, [-16, -17, -18])},
    "flawless": lambda rng: {"failure": _some_digits(rng, [-30, -100, -260, -300])},
    "faint": lambda rng: {"reliability": _some_digits(rng, [-16, -17, -18, -20])},
    "hopeless": lambda rng: {"reliability": _some_digits(rng, [-30, -100, -260, -300])},
    "two-grades": lambda rng: {"failure": rng.choice([0.01, 0.01, 0.3])},
    "round": lambda rng: {"reliability": rng.choice([0, 0.01, 0.1, 0.3, 0.5, 0.5, 0.9, 0.999, 0.9999, 1])},
    "round-and-nines": lambda rng: EXTREME_PROBABILITIES[rng.choice(["round", "sixteen-nines"])](rng),
    "round-and-faint": lambda rng: EXTREME_PROBABILITIES[rng.choice(["round", "round", "faint"])](rng),
    "all": lambda rng: rng.choice(list(EXTREME_PROBABILITIES.values()))(rng),
}
EXTREME_COSTS = {
    "small": lambda rng: rng.randint(1, 5),
    "tying": lambda rng: rng.choice([0.1, 0.7, 0.8, 0.2, 0.3, 0.6]),
    "thirds": lambda rng: rng.randint(1, 6) / 3,
    "tenth-digit": lambda rng: 1e9 + rng.randint(0, 5) / 3,
    "thirteenth-digit": lambda rng: rng.choice([1, 2]) + rng.randint(0, 5) * 2.0**-42,
    "last-digit": lambda rng: 1 + rng.randint(0, 3) * 2.0**-52,
    "last-cent": lambda rng: 10**12 + rng.randint(0, 5) / 100,
    "minute": lambda rng: rng.choice([0, 1e-30, 3e-30, 1e-12, 1]),
}


def _chance_and_price(rng, extreme):
    chances, prices = (EXTREME_PROBABILITIES, EXTREME_COSTS) if extreme else (PROBABILITIES, COSTS)
    return rng.choice(list(chances.values())), rng.choice(list(prices.values()))


def _series_parallel_ends(rng, size):
    """Several blocks of the paper's generator, hung on each other, and perhaps a self-loop."""
    ends, node_count = [], 1
    while len(ends) < size:
        block = generate(rng.choice([size - len(ends), rng.randint(1, size - len(ends))]), seed=rng.randrange(10**9))
        names = [rng.randrange(node_count), *range(node_count, node_count + len(block.nodes) - 1)]
        ends += [(names[link.source], names[link.target]) for link in block.links]
        node_count += len(block.nodes) - 1
        if len(ends) < size and rng.random() < 0.1:
            ends.append((rng.randrange(node_count),) * 2)
    return node_count, ends


def _general_ends(rng, size):
    node_count = rng.randint(min(4, 1 + size // 2), min(7, 2 + size // 2))
    pairs = [(u, v) for v in range(node_count) for u in range(v)]
    ends = rng.sample(pairs, min(len(pairs), max(0, size - rng.choice([0, 0, 0, 2]))))
    ends += [(rng.randrange(node_count), rng.randrange(node_count)) for _ in range(size - len(ends))]
    return node_count, ends


def _radial_ends(rng, size):
    """A tree, in which now and then two links run side by side."""
    ends, node_count = [], 1
    while len(ends) < size:
        is_new = not ends or rng.random() < 0.75
        ends.append((rng.randrange(max(0, node_count - 3), node_count), node_count) if is_new else rng.choice(ends))
        node_count += is_new
    return node_count, ends


def _row(rng, links, witness):
    """A row that the witness design often meets exactly."""
    values = rng.choice([[1], [1, -1], [0.1, 0.2, 0.3, -0.1], [2.5, 1.25, -4, 7], [1, 10**9, -(10**9)]])
    coefficients = {link.id: rng.choice(values) for link in rng.sample(links, rng.randint(0, len(links)))}
    activity = sum(decimal(value) for link, value in coefficients.items() if link in witness)
    return Constraint(
        coefficients, rng.choice(["<=", "<=", ">=", "="]), float(activity + rng.choice([0, 0, 0, 0, 1, -1]))
    )


def random_problem(seed, *, general=None, rows=None, target=None, max_links=10, extras=(), extreme=False):
    """Returns the problem and its oracle. A feature left as None is drawn at random. `extras` are some of `EXTRAS`."""
    rng = random.Random(seed)
    general = rng.random() < 0.4 if general is None else general
    rows = rng.random() < 0.4 if rows is None else rows
    target = rng.random() < 0.25 if target is None else target
    size = rng.randint(0, 4) if rng.random() < 0.08 else rng.randint(max_links - 4, max_links)
    radial = "served" in extras and seed % 3 == 0
    node_count, ends = (_radial_ends if radial else _general_ends if general else _series_parallel_ends)(rng, size)
    node_count += rng.random() < 0.02  # an isolated node
    rng.shuffle(ends)
    chance, price = _chance_and_price(rng, extreme)
    existing = rng.choice([0, 0, 0.3])
    links = [
        Link(f"e{position}", u, v, **chance(rng), cost=price(rng), existing=rng.random() < existing)
        for position, (u, v) in enumerate(ends)
    ]
    terminals = rng.sample(range(node_count), rng.randint(1, node_count)) if general and rng.random() < 0.5 else None
    problem = Problem(links, nodes=range(node_count), terminals=terminals, name=f"random-{seed}")
    problem, groups = with_extras(problem, extras, chance, price, random.Random(-seed))
    links, oracle = problem.links, Oracle(problem)

    connected = list(oracle.allowed(problem.replace(constraints=groups))) if extras else []
    connected = connected or oracle.connected()
    mask = rng.choice(connected if connected and rng.random() < 0.9 else oracle.masks)
    witness = {link.id for position, link in enumerate(links) if mask >> position & 1 or (link.existing and not extras)}
    spent = sum(decimal(link.cost) for link in links if link.id in witness and not link.existing)
    changes = {}
    if rng.random() < (0.3 if target else 0.9):
        changes["budget"] = float(spent) * (1.001 if price in (COSTS["real"], COSTS["vast"]) else 1)
    changes["constraints"] = groups
    if rows:
        changes["constraints"] = groups + [_row(rng, links, witness) for _ in range(rng.randint(1, 3))]
    if target:
        up = float(oracle.reliability(oracle.mask(witness)))
        changes["min_reliability"] = rng.choice([up, up * 0.99, max(0, 1 - (1 - up) * 1.5), 1 - (1 - up) * 0.9, 0, 1])
    problem = problem.replace(**changes)
    if "guarantees" in extras:
        problem = with_guarantees(problem, lambda *pair: oracle.alone(*pair).reliability(oracle.mask(witness)), rng)
    return problem, oracle


def _some_design(problem, rng):
    """What it gives each pair or customer."""
    found = evaluate(problem, [link.id for link in problem.links if link.replaces is None and rng.random() < 0.6])
    own = {row[:2]: row.reliability for row in found.pairs or ()}
    own |= {(None, row.node): row.reliability for row in found.availability or ()}
    return lambda *pair: own[pair]


def medium_problem(seed, extras=(), extreme=False):
    """20 to 45 links: too many to enumerate, and enough to make every method branch, merge and prune."""
    rng = random.Random(seed)
    size, shape = rng.randint(20, 45), rng.choice(["series-parallel", "series-parallel", "sparse", "dense"])
    if shape == "series-parallel":
        node_count, ends = _series_parallel_ends(rng, size)
    else:
        node_count = size // 2 if shape == "sparse" else rng.randint(5, 7)
        ends = [(node, rng.randrange(max(0, node - 3), node)) for node in range(1, node_count)]
        ends += [tuple(rng.sample(range(node_count), 2)) for _ in range(min(size, 4 * node_count) - len(ends))]
    chance, price = _chance_and_price(rng, extreme)
    existing = rng.choice([0, 0, 0.3])
    links = [
        Link(f"e{position}", u, v, **chance(rng), cost=price(rng), existing=rng.random() < existing)
        for position, (u, v) in enumerate(ends)
    ]
    terminals = rng.sample(range(node_count), 3) if shape != "series-parallel" and rng.random() < 0.3 else None
    problem = Problem(links, nodes=range(node_count), terminals=terminals, name=f"medium-{seed}")
    if extras:
        problem, groups = with_extras(problem, extras, chance, price, random.Random(-seed))
        offered = sum(link.cost for link in problem.links if not link.existing)
        problem = problem.replace(constraints=groups, budget=offered * rng.uniform(0.3, 0.8))
        return with_guarantees(problem, _some_design(problem, rng), rng) if "guarantees" in extras else problem
    tree = {key for _, _, key in nx.minimum_spanning_edges(problem.to_networkx(), weight="cost", data=False)}
    share = rng.random()
    witness = {link.id for link in links if link.id in tree or link.existing or rng.random() < share}
    if rng.random() < 0.3:
        problem = problem.replace(constraints=[_row(rng, links, witness) for _ in range(rng.randint(1, 3))])
    if rng.random() < 0.25:
        return problem.replace(min_reliability=max(0, 1 - 1.01 * evaluate(problem, witness).unreliability))
    return problem.replace(budget=sum(link.cost for link in links if link.id in witness and not link.existing))
