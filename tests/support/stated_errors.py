"""Trade-off curves, importance and availability against enumeration, with every error that they state."""

import dataclasses
import itertools
import math
import random
import re
import warnings
from fractions import Fraction

import numpy as np

import reliopt
from reliopt.evaluation.detours.bounds import Counted, Detours
from reliopt.evaluation.effort import Schedule
from reliopt.measures import Pairs
from reliopt.structure.network import index_network

from .differential import SECONDS, tiny_memory
from .oracle import SIGMAS, UNDERFLOW, Oracle, blur_of, check_reliability, cost_rounding, exact_loss, promises
from .problems import random_problem


def check_curve(seed, extras=(), extreme=False):
    problem, oracle = random_problem(seed, max_links=7, extras=extras, extreme=extreme)
    rng = random.Random(seed)
    points, method = rng.choice([2, 5, 200, 10**6]), rng.choice(["auto", "auto", "cuts"])
    curve = reliopt.tradeoff(problem, method, gap=0, points=points, time_limit=SECONDS)
    free = problem.replace(budget=None, min_reliability=0)
    allowed, perhaps = oracle.allowed(free), oracle.allowed(free, leeway=1)
    assert curve.status in ["optimal" if some else "infeasible" for some in (allowed, perhaps)], (
        f"the curve ended as {curve.status}"
    )
    assert points < len(perhaps) or curve.resolution == 0, "thinned without need"
    for point in curve.points:
        oracle.check(point, 0)
    blur = 1 + 4 * cost_rounding(problem) + Fraction(1, 2**52)
    for mask, cost in allowed.items():
        most = (cost + Fraction(curve.resolution * (1 + 1e-8))) * blur
        loss = exact_loss(oracle.reliability(mask)) * (1 + 1e-9) + UNDERFLOW
        assert any(p.cost <= most and -p.log_reliability <= loss for p in curve.points), "the curve skips a design"
    for cheaper, dearer in itertools.pairwise(curve.points):
        assert cheaper.cost < dearer.cost and cheaper.log_reliability < dearer.log_reliability, "a needless design"
    return [f"tradeoff {curve.status}" + ", thinned" * bool(curve.resolution)]


def _whole(problem):
    oracle = Oracle(problem)
    return oracle.reliability(oracle.masks[-1])


def _repairs(problem):
    """For each link, risk and failing node: the problem in which it never fails."""
    for place, link in enumerate(problem.links):
        perfect = reliopt.Link(link.id, link.source, link.target, 1)
        links = [*problem.links[:place], perfect, *problem.links[place + 1 :]]
        yield "importance", link.id, problem.replace(links=links)
    for risk in problem.risks:
        yield "risk_importance", risk.id, problem.replace(risks=[one for one in problem.risks if one is not risk])
    for node in problem.node_failures:
        yield "node_importance", node, problem.replace(node_failures={**problem.node_failures, node: 0})


def check_evaluation(seed, extras=(), extreme=False):
    rng = random.Random(seed)
    problem = random_problem(seed, general=rng.random() < 0.8, max_links=8, extras=extras, extreme=extreme)[0]
    problem = problem.replace(links=[dataclasses.replace(link, replaces=None) for link in problem.links])
    limits = rng.choice([{}, {"time_limit": 0}, {"memory_limit": 1e-6}, {"memory_limit": tiny_memory(rng) / 30 + 1e-6}])
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = reliopt.evaluate(problem, importance=True, threads=1, seed=seed, **limits)
    assert not [str(item.message) for item in said if item.category is not reliopt.RelioptWarning]
    up = _whole(problem)
    check_reliability(found, up)
    assert limits or found.standard_error is None, "an estimate without need"
    _check_shares(problem, found, up)
    if problem.sources or problem.traffic:
        _check_availability(problem, found, " ".join(str(item.message) for item in said), bool(limits))
    return [f"evaluate: {'exact' if found.standard_error is None else 'estimated'}"]


def _check_shares(problem, found, up):
    error = found.importance_error * (1 if found.standard_error is None else SIGMAS) + 1e-8
    for field, name, repaired in _repairs(problem):
        (share,) = (row.share for row in getattr(found, field) if row[0] == name)
        assert 0 <= share <= 1, f"a share of {share}"
        if 1 - up > 1e10 * UNDERFLOW:
            assert abs(share - (_whole(repaired) - up) / (1 - up)) <= error, f"{field}: outside the stated error"


def _has_faint_floor(oracle, pair, up):
    """A pair that a cramped sweep did not follow gets its route by way of the root, which may underflow."""
    root = oracle.problem.nodes[index_network(oracle.problem).measure.root]
    by_root = math.prod(oracle.alone(root, end).reliability(oracle.masks[-1]) for end in pair if end != root)
    return up < 1e-100 or by_root < UNDERFLOW


def _check_availability(problem, found, said, is_cramped):
    stated, oracle = (
        re.search(r"own availability is (?:an estimate, and )?only certain to ([\d.e+-]+)", said),
        Oracle(problem),
    )
    rows = {row[:2]: row for row in found.pairs or ()} | {(None, row.node): row for row in found.availability or ()}
    truth = {pair: oracle.alone(*pair).reliability(oracle.masks[-1]) for pair in rows}
    for (pair, row), up in zip(rows.items(), truth.values(), strict=True):
        is_faint = up < UNDERFLOW or (is_cramped and problem.traffic and _has_faint_floor(oracle, pair, up))
        assert (row.reliability == 0) == (up == 0) or is_faint or (stated and problem.traffic), (
            "an availability of 0, or not"
        )
        error = float(stated[1]) + 1e-9 * (1 - up) if stated else 1e-4 * (1 - up) + UNDERFLOW
        assert abs(row.unreliability - (1 - up)) <= error, "availability: outside the stated error"
    assert {row[:2] for row in found.guarantees or ()} == set(promises(problem))
    for row in found.guarantees or ():
        margin = (truth[row[:2]] - Fraction(row.min_reliability)) * (1 if row.kept else -1)
        assert row.kept is None or margin >= -blur_of(Fraction(row.min_reliability)) - UNDERFLOW, "kept, or not"


def check_detours(seed, extras=(), extreme=False):
    """After every round, for the measure and for each pair. No reduction comes first, as it would in use."""
    extras = [extra for extra in extras if extra in ("served", "traffic", "nodes", "risks")]
    problem = random_problem(seed, general=True, max_links=10, extras=extras, extreme=extreme)[0]
    network, oracle, everything = index_network(problem), Oracle(problem), 2 ** len(problem.links) - 1
    measure, last = network.measure, network.node_count - 1
    ends, shares = measure.counted_pairs()
    if not len(ends) or any(measure.is_fatal(event) for event in network.events):  # a core has no such event
        return []
    counted = Counted(Pairs(ends[:, 0], ends[:, 1], shares), measure.all_or_nothing, int(ends[0, 0]))
    downs = [event.down for event in network.events]
    chances = np.array([*network.up, 1.0, *(1 - down for down in downs)]), np.array([*network.down, 0.0, *downs])
    detours = Detours(np.array([*network.ends, (last, last)]), *chances, [e.links for e in network.events], counted)
    down = 1 - oracle.reliability(everything)
    names = [(None if problem.sources else problem.nodes[u], problem.nodes[v]) for u, v in ends.tolist()]
    own = [] if measure.all_or_nothing else [1 - oracle.alone(*pair).reliability(everything) for pair in names]
    while not detours.is_done(0) and detours.deepen(np.inf, 1.0, Schedule(1.0)):
        low, high = detours.loss.unreliability_bounds
        assert low - UNDERFLOW <= down <= high + UNDERFLOW, "detours: the sum"
        for apart, least, most in zip(own, detours.low.tolist(), detours.high.tolist(), strict=False):
            assert least - UNDERFLOW <= apart <= most + UNDERFLOW, "detours: a pair"
    low, high = detours.loss.unreliability_bounds
    return [f"detours: {'close' if high <= 1.1 * down else 'loose'}"]
