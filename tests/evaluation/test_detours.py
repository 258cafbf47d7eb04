"""The bounds from detours: they hold, they are close among reliable links, and they make wide designs certain."""

import warnings
from collections import Counter

import networkx as nx
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.evaluation.detours import bounds
from reliopt.evaluation.effort import Effort
from reliopt.evaluation.evaluate import evaluation
from reliopt.evaluation.route import Router
from tests.support.graphs import uniform
from tests.support.stated_errors import check_detours

from .test_wide import uneven_grid

MEASURES = {
    "all nodes": {},
    "terminals": {"terminals": [0, 24, 48]},
    "served": {"sources": [10]},
    "failing nodes": {"sources": [10], "node_failures": dict.fromkeys(range(11, 49), 1e-4)},
    "traffic": {"traffic": [(0, 48, 1), (6, 42, 2), (20, 21, 3)]},
}


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        return function(*arguments, **options)


def enumerated(seeds):
    kinds = (), ("served",), ("traffic",), ("risks",), ("served", "nodes", "risks"), ("traffic", "nodes")
    return Counter(said for seed in seeds for said in check_detours(seed, kinds[seed % 6], extreme=seed % 5 == 0))


def test_they_hold_after_every_round():
    assert enumerated(range(75))["detours: close"] > 25


def test_that_check_sees_undecided_cases_left_out(monkeypatch):
    take = bounds.Detours._take
    monkeypatch.setattr(
        bounds.Detours, "_take", lambda self, cases: take(self, cases._replace(undecided=0 * cases.cut))
    )
    with pytest.raises(AssertionError, match="detours"):
        enumerated(range(75))


@pytest.mark.parametrize("measure", MEASURES)
def test_with_no_room_for_a_sweep_the_upper_bound_is_near_the_exact_value(measure):
    problem = uneven_grid(7, 1e-3, **MEASURES[measure])
    truth, links = reliopt.evaluate(problem).unreliability, list(range(len(problem.links)))
    low, high = quietly(evaluation, problem, links, Effort(10**9, 1e-6, 1, most_states=1), False).unreliability_bounds
    assert low <= truth <= high < 1.001 * truth
    assert measure != "served" or low > 0.999 * truth


def test_a_target_is_met_for_certain_on_a_grid_that_no_sweep_can_settle():
    """A corner is cut off with the chance 1e-6. A sweep leaves far more than that undecided."""
    links = [Link(e.id, e.source, e.target, failure=1e-3, existing=True) for e in uneven_grid(40, 1e-3).links]
    problem = Problem(links, terminals=[0, 1599], min_reliability=1 - 2.1e-6)
    result = quietly(reliopt.solve, problem)
    assert (result.status, result.cost) == ("optimal", 0)
    assert result.unreliability_bounds == pytest.approx([2.004e-6] * 2, rel=1e-3)


@pytest.mark.parametrize("seed", [2, 6])
def test_none_are_followed_where_a_better_order_is_enough(monkeypatch, seed):
    monkeypatch.delattr(Router, "detours")
    found = reliopt.evaluate(uniform(nx.connected_watts_strogatz_graph(200, 4, 0.06, seed=seed), 0.9))
    assert found.standard_error is None
