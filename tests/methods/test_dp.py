import itertools
import math
import random

import numpy as np
import pytest

import reliopt
from reliopt import Constraint, Link, Problem
from reliopt.engines.pricing.hulls import price, probe
from reliopt.engines.pricing.tree import Designs, tree_of
from reliopt.search.instance import Instance
from tests.support.oracle import exact_loss
from tests.support.problems import random_problem


def test_pricing_and_probing_equal_enumeration():
    rng = np.random.default_rng(0)
    for seed in range(120):
        problem, oracle = random_problem(seed, general=False, max_links=9)
        if not problem.links or not oracle.reliability(oracle.masks[-1]):
            continue
        instance = Instance(problem)
        tree, fixing = tree_of(instance), rng.integers(0, 8, instance.size)
        bounds = fixing == 0, fixing != 1
        penalty = rng.normal(0.7, 1, instance.size) * instance.down.mean()
        designs = np.array([bits[::-1] for bits in itertools.product([False, True], repeat=instance.size)])
        values = np.array([exact_loss(up) if up else math.inf for up in map(oracle.reliability, oracle.masks)])
        values = np.where(
            ((bounds[0] <= designs) & (designs <= bounds[1])).all(axis=1), values + designs @ penalty, np.inf
        )
        near = {"rel": 1e-10, "abs": 1e-12 * instance.down.mean()}
        assert price(Designs(tree, *bounds), penalty)[0] == pytest.approx(values.min(), **near)
        expected = [[values[designs[:, link] == built].min() for built in (0, 1)] for link in range(instance.size)]
        assert probe(Designs(tree, *bounds), penalty) == pytest.approx(np.array(expected), **near)


def doubled_path(hops, failure):
    """Each hop has a link and may get a second. The gains add up in log R, so this is a plain knapsack."""
    rng = random.Random(hops)
    first = [Link(f"a{i}", i, i + 1, failure=failure * rng.uniform(0.9, 1), existing=True) for i in range(hops)]
    second = [Link(f"b{i}", i, i + 1, failure=rng.uniform(0.1, 0.9), cost=rng.randint(5, 40)) for i in range(hops)]
    budget = 7 * hops
    best = np.full(budget + 1, sum(math.log1p(-link.failure) for link in first))
    for a, b in zip(first, second, strict=True):
        gain, cost = math.log1p(-a.failure * b.failure) - math.log1p(-a.failure), int(b.cost)
        best[cost:] = np.maximum(best[cost:], best[:-cost] + gain)
    return Problem(first + second, budget=budget), best


@pytest.mark.parametrize("method", ["dp", "lagrangian", "frontier"])
@pytest.mark.parametrize(("hops", "failure"), [(40, 1e-14), (40, 0.1), (80, 0.999)])
def test_a_knapsack_in_disguise_from_twelve_nines_to_poor_links(method, hops, failure):
    problem, best = doubled_path(hops, failure)
    result = reliopt.solve(problem, method, gap=0)
    assert result.status == "optimal" and result.log_reliability == pytest.approx(best[-1], rel=1e-10, abs=0)


@pytest.mark.parametrize("method", ["dp", "lagrangian"])
def test_reliability_below_the_smallest_double(method):
    problem, best = doubled_path(480, 0.9999)
    result = reliopt.solve(problem, method, gap=0)
    assert (result.status, result.reliability) == ("optimal", 0) and best[-1] < -745
    assert result.log_reliability == pytest.approx(best[-1], rel=1e-11)


def test_least_cost_on_a_long_knapsack():
    problem, best = doubled_path(300, 0.01)
    target = math.exp((best[1000] + best[1001]) / 2 - 1e-9)
    result = reliopt.solve(problem.replace(budget=None, min_reliability=target), "dp", gap=0)
    assert result.cost == np.searchsorted(best, math.log(target)) == result.bound


def test_ties_along_a_long_ladder():
    rungs = 1000
    ends = [(2 * i, 2 * i + 1) for i in range(rungs)] + [(node, node + 2) for node in range(2 * rungs - 2)]
    problem = Problem([Link(i, u, v, 0.9) for i, (u, v) in enumerate(ends)], budget=2 * rungs)
    cycle = (2 * rungs - 1) * math.log(0.9) + math.log(0.9 + 0.2 * rungs)  # one spare link closes the longest cycle
    assert reliopt.solve(problem, "dp").log_reliability == pytest.approx(cycle, rel=1e-12)


def test_dp_names_the_method_for_rows():
    problem = reliopt.generate(10).replace(constraints=[Constraint({"e0": 1, "e1": 1}, "<=", 1)])
    with pytest.raises(reliopt.UnsupportedError, match="use the method lagrangian"):
        reliopt.solve(problem, "dp")
