"""Problems at the ends of what a double can say. Each value is worked out by hand."""

import math

import pytest

import reliopt
from reliopt import Constraint, Link, Problem
from tests.support.extras import some_extras
from tests.support.stated_errors import check_evaluation

GENERAL = pytest.mark.parametrize("method", ["auto", "frontier", "cuts"])


def _links(text, **chances):
    """Links named by their two ends, each with the cost given after its name."""
    return [Link(name, name[0], name[1], cost=float(cost), **chances[name]) for name, cost in map(str.split, text)]


@GENERAL
def test_poor_routes_beside_an_almost_perfect_one_still_count(method):
    half, poor = {"reliability": 0.5}, {"reliability": 0.2}
    chances = {"sa": half, "at": half, "sb": poor, "bt": poor, "ab": {"failure": 1e-16}, "st": {"failure": 1e-16}}
    links = _links(["sa 4", "at 4", "sb 1", "bt 3", "ab 4", "st 4"], **chances)
    result = reliopt.solve(Problem(links, terminals=["s", "t"], budget=16), method)
    assert result.status == "optimal" and result.unreliability == pytest.approx(1e-16 * 0.75 * 0.96, rel=1e-9, abs=0)


@GENERAL
def test_grades_whose_failure_rounds_to_one_are_told_apart(method):
    upgrades = [Link(p, "a", "b", p * 1e-20, replaces="old") for p in (300, 2)]
    result = reliopt.solve(Problem([Link("old", "a", "b", 5e-20, existing=True), *upgrades], budget=1), method)
    assert (result.status, result.edges) == ("optimal", (300,))
    assert reliopt.evaluate(result.problem).reliability == pytest.approx(3e-18, rel=1e-9, abs=0)


@GENERAL
def test_equal_grades_in_a_row(method):
    links = [Link("a", 0, 1, 0.95, cost=7), Link("b", 0, 1, 0.95, cost=2)]
    rows = [Constraint({"a": 1, "b": 1}, "<=", 1), Constraint({"a": 90, "b": 1}, ">=", 1)]
    result = reliopt.solve(Problem(links, constraints=rows, min_reliability=0.9), method)
    assert (result.status, result.edges) == ("optimal", ("b",))


@GENERAL
def test_failures_near_the_smallest_double(method):
    links = [Link(k, k, (k + 1) % 4, failure=(k + 1) * 1e-280) for k in range(4)]
    result = reliopt.solve(Problem(links, budget=3), method, time_limit=60)
    assert (result.status, result.edges) == ("optimal", (0, 1, 2))


@GENERAL
def test_a_reliability_that_underflows_is_not_zero(method):
    links = [Link(k, k, (k + 1) % 4, (k + 1) * 1e-200) for k in range(4)]
    result = reliopt.solve(Problem(links, terminals=[0, 2], budget=2), method)
    assert (result.status, result.edges) == ("optimal", (2, 3))
    assert result.log_reliability == pytest.approx(math.log(12) - 400 * math.log(10))


def test_a_long_ring_of_fair_links_between_two_terminals():
    ring = Problem([Link(k, k, (k + 1) % 2400, 0.5) for k in range(2400)], terminals=[0, 1200])
    assert reliopt.evaluate(ring).log_reliability == pytest.approx(-1199 * math.log(2))


@GENERAL
def test_a_target_of_one_is_not_met_by_a_failure_that_underflows(method):
    links = [Link(k, "a", "b", failure=1e-200) for k in range(2)] + [Link("sure", "a", "b", 1, cost=5)]
    assert reliopt.solve(Problem(links, min_reliability=1), method).edges == ("sure",)


@pytest.mark.parametrize("method", ["scip", "improved-cuts"])
def test_explaining_infeasibility_does_not_refuse(method):
    links = [Link("old", 0, 1, 0.9, existing=True), Link("moved", 1, 2, 0.9, replaces="old"), Link(2, 0, 2, 1, cost=8)]
    assert reliopt.solve(Problem(links, budget=3), method).status == "infeasible"


def test_importance_and_availability_are_within_their_stated_errors():
    outcomes = [
        outcome
        for seed in range(150)
        for outcome in check_evaluation(seed, some_extras(seed) * (seed % 2), extreme=seed % 4 > 1)
    ]
    assert outcomes.count("evaluate: estimated") > 2


def test_served_demand_is_exact_where_only_the_customers_own_values_lack_memory():
    chances = {"ac": 0.8, "bc": 0.99, "bd": 0.999, "ab": 0.0, "cd": 0.0}
    problem = Problem([Link(name, *name, up) for name, up in chances.items()], sources=["a"])
    with pytest.warns(reliopt.RelioptWarning, match="each node's own availability"):
        found = reliopt.evaluate(problem, importance=True, memory_limit=2e-6, threads=1)
    served, with_cd = 0.8 * (1 + 0.99 + 0.99 * 0.999) / 3, 0.8 * (2 + 1 - 0.01 * 0.001) / 3
    assert found.standard_error is None and found.reliability == pytest.approx(served, rel=1e-12)
    share = next(row.share for row in found.importance if row.link == "cd")
    assert share == pytest.approx((with_cd - served) / (1 - served), rel=1e-6)
