import dataclasses
import itertools
import sys

import pytest

import reliopt
from reliopt.runtime.clock import Clock
from scripts.families import real_costs
from tests.support.differential import expiring_after
from tests.support.oracle import exact_loss
from tests.support.problems import random_problem


def test_the_curve_equals_enumeration():
    for seed in range(120):
        problem, oracle = random_problem(seed, max_links=8)
        curve = reliopt.tradeoff(problem, gap=0)
        allowed = oracle.allowed(problem.replace(budget=None))
        assert (curve.status, curve.resolution) == ("optimal" if allowed else "infeasible", 0)
        for mask, cost in allowed.items():
            loss = exact_loss(oracle.reliability(mask))
            assert any(p.cost <= cost * (1 + 1e-14) and -p.log_reliability <= loss * (1 + 1e-9) for p in curve.points)
        for cheaper, dearer in zip(curve.points, curve.points[1:], strict=False):
            assert cheaper.cost < dearer.cost and cheaper.log_reliability < dearer.log_reliability


def test_a_thinned_curve_keeps_its_stated_resolution():
    problem = real_costs(24, 1)
    whole, thin = reliopt.tradeoff(problem, points=10_000), reliopt.tradeoff(problem, points=12)
    assert whole.resolution == 0 < thin.resolution and len(thin.points) <= 12 < len(whole.points)
    assert {point.edges for point in thin.points} <= {point.edges for point in whole.points}
    for point in whole.points:
        assert any(p.cost <= point.cost + thin.resolution and p.reliability >= point.reliability for p in thin.points)


def test_the_papers_method_draws_the_same_curve():
    ours, theirs = (reliopt.tradeoff(reliopt.generate(10, seed=1), method) for method in ("dp", "improved-cuts"))
    assert [p.unreliability for p in theirs.points] == pytest.approx([p.unreliability for p in ours.points], rel=1e-4)


def test_a_time_limit_keeps_the_points_found():
    with expiring_after(40):
        curve = reliopt.tradeoff(real_costs(60, 1))
    assert curve.status == "time_limit" and curve.points


def test_slow_solves_leave_time_for_the_small_budgets(monkeypatch):
    module, seconds = sys.modules["reliopt.tradeoff"], [0.0]
    run = module.run

    def slow(problem, settings):
        result = run(problem, dataclasses.replace(settings, time_limit=None))
        seconds[0] += 100
        return dataclasses.replace(result, status="time_limit")

    monkeypatch.setattr(module, "run", slow)
    monkeypatch.setattr(Clock, "elapsed", property(lambda self: seconds[0]))
    monkeypatch.setattr(Clock, "remaining", property(lambda self: max(1000 - seconds[0], 0)))
    monkeypatch.setattr(Clock, "expired", property(lambda self: seconds[0] >= 1000))
    costs = [point.cost for point in reliopt.tradeoff(real_costs(60, 1), time_limit=1000).points]
    assert max(high - low for low, high in itertools.pairwise(costs)) < (costs[-1] - costs[0]) / 3
