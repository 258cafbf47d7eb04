"""Designs with switches, against enumeration by an oracle that follows each fault."""

from collections import Counter

import pytest

import reliopt
from reliopt import Link, Problem, Switch
from reliopt.methods.switches import run
from scripts.feeders import feeders, water_grid
from tests.support import switching


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_against_enumeration(first):
    outcomes = sum(
        (switching.check_switches(seed, extreme=seed % 4 == 3) for seed in range(first, first + 20)), start=Counter()
    )
    assert outcomes["switches optimal"] > 20


def test_the_engines_agree_on_larger_feeders():
    problem = feeders(60, {0.0: 3.0, 1.0: 1.0}, cables=0.2).replace(budget=12)
    table, pricing = (switching.solved_by(engine, problem, gap=0) for engine in ("table", "pricing"))
    assert (table.status, pricing.status, pricing.nodes) == ("optimal", "optimal", 1)
    assert pricing.outages.hours == pytest.approx(table.outages.hours, rel=1e-12)
    cheapest = switching.solved_by("pricing", problem.replace(budget=None, min_reliability=table.reliability))
    assert (cheapest.status, cheapest.cost) == ("optimal", table.cost)


def test_ties_between_feeders_need_no_branching():
    result = reliopt.solve(problem := feeders(40, {1.0: 1.0}, count=2, ties=2).replace(budget=5))
    assert (result.status, result.nodes) == ("optimal", 1)
    switching.check_result(problem, result)


def test_a_closed_link_can_make_things_worse():
    links = [Link("a", "bus", "x", outages=0.1, repair=4, existing=True), Link("b", "bus", "x", outages=0.1, repair=4)]
    result = reliopt.solve(Problem(links, sources=["bus"], switches=[], budget=5))
    assert (result.edges, result.outages.hours, result.objective) == (("a",), pytest.approx(0.4), "hours")


def test_the_curve_of_a_radial_feeder_takes_one_pass(monkeypatch):
    problem = feeders(30, {0.0: 3.0, 1.0: 1.0})
    expected = {budget: reliopt.solve(problem.replace(budget=budget)).outages.hours for budget in (0, 4, 11)}
    monkeypatch.setattr(run, "solve", None)
    whole, thinned = reliopt.tradeoff(problem), reliopt.tradeoff(problem, points=5)
    for budget, hours in expected.items():
        assert min(p.outages.hours for p in whole.points if p.cost <= budget) == pytest.approx(hours)
        assert min(p.outages.hours for p in thinned.points if p.cost <= budget + thinned.resolution) <= hours * (
            1 + 1e-12
        )
    assert (whole.resolution, len(thinned.points)) == (0, 5)


def test_a_mesh_gets_a_design_and_a_bound_in_any_time():
    problem = water_grid(4).replace(budget=10)
    at_once, later = (reliopt.solve(problem, time_limit=seconds) for seconds in (0, 1.5))
    switching.check_result(problem, later)
    assert (at_once.status, at_once.cost) == ("time_limit", 0)
    assert 0 < later.bound <= later.outages.hours < 0.6 * at_once.outages.hours
    assert reliopt.solve(problem, time_limit=0, start=later).switches == later.switches


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"budget": 1}, "costs at least 2; --existing"),
        ({"min_reliability": 1}, "no design reaches 1"),
        ({"switches": [Switch("s", "b", "y", 1, open=True, existing=True)]}, "y has no supply"),
    ],
)
def test_why_there_is_no_design(changes, reason):
    links = [Link(name, u, v, outages=1, repair=1) for name, u, v in (("a", "bus", "x"), ("b", "x", "y"))]
    result = reliopt.solve(Problem(links, sources=["bus"], switches=[]).replace(**changes))
    assert result.status == "infeasible"
    assert reason in result.reason


@pytest.mark.parametrize("method", ["cuts", "frontier", "lagrangian", "improved-cuts", "scip"])
def test_other_methods_name_the_one_that_applies(method):
    for call in (reliopt.solve, reliopt.tradeoff):
        with pytest.raises(reliopt.UnsupportedError, match="counts no switches; use the method dp"):
            call(feeders(5, {1.0: 1.0}), method)
