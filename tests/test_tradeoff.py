import dataclasses
import itertools
import sys

import pytest

import reliopt
from reliopt import Link
from reliopt.runtime.work import charge
from scripts.families import real_costs
from tests.support.differential import expiring_after
from tests.support.stated_errors import check_curve


@pytest.mark.parametrize("extreme", [False, True], ids=["usual", "extreme"])
def test_the_curve_equals_enumeration(extreme):
    outcomes = [outcome for seed in range(80) for outcome in check_curve(seed, extreme=extreme)]
    assert outcomes.count("tradeoff optimal") > 30 and "tradeoff optimal, thinned" in outcomes


def test_costs_that_tie_as_decimals_are_one_point():
    links = [Link("st", "s", "t", 0.95, cost=0.8), Link("su", "s", "u", 0.9, cost=0.1)]
    problem = reliopt.Problem([*links, Link("ut", "u", "t", 0.9, cost=0.7)], terminals=["s", "t"])
    assert [point.cost for point in reliopt.tradeoff(problem, time_limit=60).points] == [0.8, 1.6]


def test_costs_that_differ_in_the_tenth_digit_are_apart():
    problem = reliopt.Problem([Link(k, "s", "t", 0.7 + k / 10, cost=1e9 + k / 3) for k in range(3)])
    assert len(reliopt.tradeoff(problem).points) == 7


def test_a_budget_whose_time_ran_out_is_tried_again(monkeypatch):
    module, problem, tried = sys.modules["reliopt.tradeoff"], real_costs(10, 1), set()
    run, whole = module.run, reliopt.tradeoff(problem)

    def slow_at_first(problem, settings, briefly):
        if len(tried) < 12 and problem.budget not in tried:
            settings = dataclasses.replace(settings, time_limit=0)
        tried.add(problem.budget)
        return run(problem, settings)

    monkeypatch.setattr(module, "run", slow_at_first)
    curve = reliopt.tradeoff(problem, points=100_000, time_limit=600)
    assert (curve.status, curve.resolution) == ("optimal", 0)
    assert [point.cost for point in curve.points] == [point.cost for point in whole.points]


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
    module = sys.modules["reliopt.tradeoff"]
    run = module.run

    def slow(problem, settings, briefly):
        result = run(problem, dataclasses.replace(settings, work_limit=None))
        charge(100e6)
        return dataclasses.replace(result, status="work_limit")

    monkeypatch.setattr(module, "run", slow)
    costs = [point.cost for point in reliopt.tradeoff(real_costs(60, 1), work_limit=1000).points]
    assert max(high - low for low, high in itertools.pairwise(costs)) < (costs[-1] - costs[0]) / 3
