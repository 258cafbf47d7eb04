"""Problems with switches, and an oracle for them in exact rationals that shares no code with the package.

It follows each fault from one switching time to the next, with NetworkX.
"""

import itertools
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

import reliopt
from reliopt import Constraint, Link, Problem, Switch
from reliopt.methods.switches import branching


def exact(number):
    return Fraction(str(number))


def built(problem, bought):
    """The links and switches that are there; None if these purchases make no design."""
    new = [link for link in problem.links if link.id in bought]
    retired = [link.replaces for link in new if link.replaces is not None]
    links = new + [link for link in problem.links if link.existing and link.id not in retired]
    carriers = {link.id for link in links} | set(retired)
    switches = [one for one in problem.switches if one.id in bought or (one.existing and one.link in carriers)]
    is_design = len(set(retired)) == len(retired) and all(one.link in carriers for one in switches)
    return (links, switches) if is_design else None


def figures(problem, links, switches):
    """Frequency, hours and energy; each customer's first two; and whether all are normally supplied."""
    graph, sources = nx.Graph(), set(problem.sources)
    graph.add_nodes_from(problem.nodes)
    for link in links:
        for end in (link.source, link.target):
            own = [one for one in switches if one.node == end and one.link in (link.id, link.replaces)]
            graph.add_edge(
                (link.id,), end, hours=min((s.hours for s in own), default=1e300), tie=any(s.open for s in own)
            )

    def reached(starts, may_cross, without=()):
        view = nx.Graph((u, v) for u, v, joint in graph.edges(data=True) if may_cross(**joint))
        view.add_nodes_from(graph)
        view.remove_nodes_from(without)
        return set().union(*(part for part in nx.connected_components(view) if part & starts))

    normal = reached(sources, lambda hours, tie: not tie)
    customers = [v for v in problem.nodes if v not in sources and (problem.demands.get(v, 1) or problem.loads.get(v))]
    own = {v: [Fraction(0), Fraction(0 if v in normal else 8760)] for v in customers}
    rates = {(link.id,): (link.outages, link.repair) for link in links} | dict(problem.node_rates)
    for place, (outages, repair) in rates.items():
        waiting = normal & set(customers) if outages else set()
        for now in sorted({0, repair, *(one.hours for one in switches if one.hours < repair)}) if waiting else ():
            zone = reached({place}, lambda hours, tie, now=now: not tie and hours > now)
            back = (
                waiting
                if now == repair
                else waiting & reached(sources, lambda hours, tie, now=now: not tie or hours <= now, zone)
            )
            for node in back:
                own[node][0] += exact(outages) * (now > 0)
                own[node][1] += exact(outages) * exact(now)
            waiting = waiting - back
    demands = {node: exact(problem.demands.get(node, 1)) for node in customers}
    totals = {
        name: sum(demands[node] * own[node][at] for node in customers) / sum(demands.values())
        for at, name in enumerate(("frequency", "hours"))
    }
    totals["energy"] = sum(exact(problem.loads.get(node, 0)) * own[node][1] for node in customers)
    return totals, own, set(customers) <= normal


def designs(problem):
    """The cost and the figures of each that is allowed, apart from the target."""
    offers = [item for item in (*problem.links, *problem.switches) if not item.existing]
    for size in range(len(offers) + 1):
        for bought in itertools.combinations(offers, size):
            cost = sum(exact(item.cost) for item in bought)
            if problem.budget is not None and cost > exact(problem.budget):
                continue
            if (found := built(problem, {item.id for item in bought})) is None:
                continue
            there = {item.id for own in found for item in own}
            sums = [
                sum(c for name, c in row.coefficients.items() if name in there) - row.rhs for row in problem.constraints
            ]
            holds = [
                {"<=": x <= 0, "=": x == 0, ">=": x >= 0}[row.sense]
                for x, row in zip(sums, problem.constraints, strict=True)
            ]
            if all(holds) and (counted := figures(problem, *found))[2]:
                yield cost, counted[0]


def drawn(seed, nodes=None, offers=None, kinds=None, extreme=False):
    """Feeders, with any of: ties, loops, links on offer, cables, open switches on offer, rows and a target."""
    rng = random.Random(seed)
    count, offers = nodes or rng.randint(3, 8), offers or rng.randint(1, 7)
    every = ("ties", "loops", "new", "cables", "opening", "rows", "target", "unbuilt")
    kinds = {kind for kind in every if rng.random() < 0.35} if kinds is None else set(kinds)
    speeds = rng.sample([0, 0.1, 1, 6], rng.randint(1, 3)) if rng.random() < 0.9 else [k / 4 for k in range(12)]
    prices = rng.choice([[1], [1, 2, 3], [0, 0.1, 0.7, 2.5], [1 / 3, 2**0.5, 1]])
    sources, links, switches = list(range(rng.randint(1, 2))), [], []

    def rate():
        scale = 10.0 ** rng.choice([-30, -9, -3, 0]) if extreme else 1
        return {"outages": rng.choice([0, 1, 2, 3, 7, 11]) / 50 * scale, "repair": rng.choice([0, 0.5, 1, 4, 4, 12])}

    def add_link(ends, **fields):
        links.append(Link(f"l{len(links)}", *rng.sample(ends, 2), cost=rng.choice(prices), **rate(), **fields))
        return links[-1]

    def add_switch(link, node=None, hours=None, **fields):
        node, hours = (
            rng.choice([link.source, link.target]) if node is None else node,
            rng.choice(speeds) if hours is None else hours,
        )
        switches.append(Switch(f"s{len(switches)}", link.id, node, hours, cost=rng.choice(prices), **fields))

    for node in range(len(sources), count):
        parent = rng.randrange(max(0, node - 4), node)
        link = add_link([parent, node], existing="unbuilt" not in kinds or rng.random() > 2 / count)
        if rng.random() < (0.8 if parent in sources else 0.15):
            add_switch(link, *[parent, 0] * (parent in sources), existing=True)
    for kind in ["ties", "loops", "new"] * rng.randint(1, 2):
        if kind in kinds:
            link = add_link([rng.randrange(count), rng.randrange(count)], existing=kind != "new")
            if kind == "ties" or (kind == "new" and rng.random() < 0.6):
                add_switch(link, open=True, existing=kind == "ties" or rng.random() < 0.6)
    while sum(not item.existing for item in links + switches) < offers:
        link = rng.choice(links)
        if "cables" in kinds and link.existing and rng.random() < 0.3:
            cable = add_link([link.source, link.target], replaces=link.id)
            if "new" in kinds and rng.random() < 0.5:
                add_switch(cable, existing=True, open=rng.random() < 0.3)
        elif link.replaces is None or "new" in kinds:
            add_switch(link, open="opening" in kinds and rng.random() < 0.3)
    items = links + switches
    rows = [
        Constraint(
            {item.id: rng.choice([1, 1, -1]) for item in rng.sample(items, min(3, len(items)))},
            rng.choice(["<=", ">=", "="]),
            rng.randint(0, 1),
        )
        for _ in range(rng.randint(1, 2) * ("rows" in kinds))
    ]
    money = sum(item.cost for item in items if not item.existing)
    problem = Problem(
        links,
        nodes=range(count),
        sources=sources,
        switches=switches,
        constraints=rows,
        budget=rng.choice([None, *(round(money * share, 1) for share in (0.15, 0.3, 0.5, 0.7))]),
        demands={node: rng.choice([0, 1, 5, 40]) for node in range(count - 1)},
        loads={node: rng.choice([0, 2.5, 30]) for node in range(count)},
        node_rates={node: tuple(rate().values()) for node in range(count) if rng.random() < 0.2},
        minimize=rng.choice(["hours", "hours", "frequency", "energy"]),
    )
    if "target" in kinds:
        hours = figures(
            problem, *built(problem, {link.id for link in links if link.replaces is None and not link.existing})
        )[0]["hours"]
        return problem.replace(min_reliability=1 - float(hours) * rng.choice([0.5, 0.7, 0.9, 0.99]) / 8760)
    return problem


def solved_by(engine, problem, **options):
    """With the table, with labels by cost alone, or with pricing, wherever that can be used."""
    with pytest.MonkeyPatch.context() as patch:
        if engine != "table":
            patch.setattr(branching, "_TABLE_WORK", -1)
            patch.setattr(branching, "_FEW_CHOICES", -1 if engine == "pricing" else 1000)
        return reliopt.solve(problem, **options)


def check_result(problem, result):
    """That it is a design, and has the figures that it claims."""
    ids = {*result.edges, *result.switches}
    links, switches = built(
        problem, {item.id for item in (*problem.links, *problem.switches) if item.id in ids and not item.existing}
    )
    assert {item.id for item in links + switches} == ids
    totals, own, is_supplied = figures(problem, links, switches)
    assert is_supplied
    assert {key: getattr(result.outages, key) or 0 for key in totals} == pytest.approx(totals, rel=1e-11, abs=0)
    assert {row.node for row in result.outages.nodes} == own.keys()
    for node, *values in result.outages.nodes:
        assert values == pytest.approx(own[node], rel=1e-11, abs=0)


def check_switches(seed, extras=(), extreme=False):
    problem = drawn(seed, extreme=extreme)
    listed = list(designs(problem))
    if problem.min_reliability is None:
        best = loose = min((found[problem.minimize] for _, found in listed), default=None)
    else:  # a design within the target's rounding may count as reaching it
        limits = [
            8760 * (1 - Fraction(problem.min_reliability)) * share + extra
            for share, extra in ((1 - 1e-12, 0), (1 + 1e-12, 2e-12))
        ]
        best, loose = (min((cost for cost, found in listed if found["hours"] <= most), default=None) for most in limits)
    outcomes = Counter()
    for engine, gap in (("table", 0), ("labels", 0), ("pricing", 0), ("pricing", 0.05)):
        result = solved_by(engine, problem, gap=gap, time_limit=60)
        outcomes[f"switches {result.status}"] += 1
        if result.edges is None:
            assert (result.status, best) == ("infeasible", None), f"{engine}: {result.status}, but {best} can be had"
            continue
        check_result(problem, result)
        value = result.cost if result.objective == "cost" else getattr(result.outages, result.objective)
        assert result.status == "optimal", f"{engine}: {result.status}"
        assert value >= loose * (1 - 1e-11), f"{engine}: {value} is not allowed"
        assert best is None or max(result.bound, value * (1 - gap)) <= best * (1 + 1e-11), (
            f"{engine}: {value}, not {float(best)}"
        )
    if problem.min_reliability is None and seed % 3 == 0:
        _check_curve(problem, listed)
    return outcomes


def _check_curve(problem, listed):
    expected = []
    for cost, value in sorted((cost, found[problem.minimize]) for cost, found in listed):
        if not expected or value < expected[-1][1] * (1 - 1e-11):
            expected.append((cost, value))
    curve = reliopt.tradeoff(problem, max_budget=problem.budget, gap=0)
    for cost, value in expected:
        assert min(
            getattr(p.outages, problem.minimize) for p in curve.points if p.cost <= cost * (1 + 1e-12)
        ) == pytest.approx(value, rel=1e-10, abs=0)


def check_engines_agree(seed, extras=(), extreme=False):
    """On problems too large to list."""
    rng = random.Random(seed)
    kinds = [kind for kind in ("ties", "cables", "target") if rng.random() < 0.4]
    problem = drawn(seed, nodes=rng.randint(10, 25), offers=rng.randint(10, 24), kinds=kinds, extreme=extreme)
    results = [
        solved_by(engine, problem, gap=gap, time_limit=1)
        for engine, gap in (("table", 0), ("labels", 0), ("pricing", 1e-4))
    ]
    found = [result for result in results if result.edges is not None]
    assert not found or all(result.status != "infeasible" for result in results)
    values = [one.cost if one.objective == "cost" else getattr(one.outages, one.objective) for one in found]
    for result in found:
        assert result.bound <= min(values) * (1 + 1e-11), (
            f"the bound {result.bound} is above the design of {min(values)}"
        )
    return Counter(f"feeders {result.status}" for result in results)
