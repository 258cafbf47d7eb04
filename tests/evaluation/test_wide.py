"""Bounds and estimates. A tiny limit on the states makes small graphs behave like wide ones."""

import math
import random
import warnings

import networkx as nx
import numpy as np
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.evaluation.effort import Effort
from reliopt.evaluation.evaluate import evaluation
from reliopt.evaluation.plan import only_links, plan_sweep
from reliopt.evaluation.sweep import KEEP_ALL, Pruning, no_store, sweep
from tests.support.graphs import grid, uniform
from tests.support.problems import random_problem


def cramped(problem, states, seed=0, importance=False, estimate=True):
    effort = Effort(10**9, 1e-10, 5, seed=seed if estimate else None, most_states=states, sweeps_only=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        return evaluation(problem, list(range(len(problem.links))), effort, importance)


def uneven_grid(size, failure, **fields):
    rng, graph = random.Random(1), nx.convert_node_labels_to_integers(nx.grid_2d_graph(size, size))
    links = [Link(i, u, v, failure=failure * rng.uniform(0.8, 1.2)) for i, (u, v) in enumerate(graph.edges)]
    return Problem(links, **fields)


def test_the_bounds_always_hold_the_exact_value():
    inexact = 0
    for seed in range(60):
        problem, oracle = random_problem(seed, general=True, max_links=12)
        down = 1 - oracle.reliability(oracle.masks[-1])
        for states in (1, 2, 4):
            found = cramped(problem, states, seed)
            low, high = found.unreliability_bounds
            assert low <= down <= high and low <= found.unreliability <= high
            assert found.standard_error is not None or high - low <= 1e-9 * low
            inexact += found.standard_error is not None
    assert inexact > 24


@pytest.mark.parametrize(
    ("problem", "states"),
    [
        pytest.param(uneven_grid(6, 0.8), 20, id="R near 0"),
        pytest.param(uneven_grid(6, 0.3), 12, id="in between"),
        pytest.param(uneven_grid(6, 0.01), 20, id="R near 1"),
        pytest.param(uneven_grid(6, 0.2, terminals=[0, 17, 35]), 30, id="terminals"),
        pytest.param(uneven_grid(6, 0.8, terminals=[0, 35]), 60, id="terminals, R near 0"),
    ],
)
def test_two_standard_errors_cover_the_truth_about_as_often_as_they_should(problem, states):
    truth = reliopt.evaluate(problem)
    found = [cramped(problem, states, seed) for seed in range(200)]
    key = "reliability" if truth.reliability < 0.5 else "unreliability"
    misses = np.array([getattr(one, key) - getattr(truth, key) for one in found])
    errors = np.array([one.standard_error for one in found])
    assert 0.85 <= np.mean(np.abs(misses) <= 2 * errors) <= 0.985  # Student's t gives 0.936
    assert abs(misses.mean()) <= 4 * misses.std() / math.sqrt(len(misses))


@pytest.mark.parametrize("size", [6, 8])
def test_small_repeats_that_see_no_rare_failure_state_no_small_error(size):
    problem = uneven_grid(size, 1e-4, terminals=[0, size**2 - 1])
    found = cramped(problem, 8)
    assert abs(found.unreliability - reliopt.evaluate(problem).unreliability) < 3 * found.standard_error


def test_repeats_that_agree_while_the_bounds_are_apart_are_not_trusted():
    problem = uneven_grid(6, 1e-7)
    effort = Effort(10**9, 1e-10, 5, seed=0, most_states=1, sweeps_only=True)
    with pytest.warns(reliopt.RelioptWarning, match="cannot be trusted"):
        found = evaluation(problem, list(range(len(problem.links))), effort, False)
    low, high = found.unreliability_bounds
    assert found.standard_error == pytest.approx((high - low) / 2) and high > 100 * low


@pytest.mark.parametrize("fields", [{}, {"terminals": [0, 17, 35]}], ids=["all", "terminals"])
@pytest.mark.parametrize("failure", [0.01, 0.2])
def test_shares_are_as_accurate_as_stated(failure, fields):
    problem = uneven_grid(6, failure, **fields)
    truth = {row.link: row.share for row in reliopt.evaluate(problem, importance=True).importance}
    for states, estimate, errors in ((60, False, 1), (130, False, 1), (60, True, 4)):
        found = cramped(problem, states, importance=True, estimate=estimate)
        worst = max(abs(row.share - truth[row.link]) for row in found.importance)
        assert worst <= errors * found.importance_error + 1e-12
    assert 0 < found.importance_error < 0.05


def test_states_of_many_words_give_the_same_as_one():
    """A wheel whose spokes all come first is as wide as it is large, but has few states if they never fail."""
    for spokes in (14, 15, 31, 70, 300):
        ends = np.array([(0, v) for v in range(1, spokes + 1)] + [(v, v % spokes + 1) for v in range(1, spokes + 1)])
        down = np.array([0.5 if v % (spokes // 4) == 1 else 0.0 for v in range(spokes)] + [0.3] * spokes)
        problem = Problem(
            [Link(i, u, v, failure=q) for i, ((u, v), q) in enumerate(zip(ends.tolist(), down, strict=True))]
        )
        plan = plan_sweep(ends, np.ones(spokes + 1, bool), only_links(len(ends)))
        masses = sweep(plan, 1 - down, down, Pruning(1, 500, 1e-300), no_store())
        assert masses.log_dropped == -math.inf and masses.failed == pytest.approx(
            reliopt.evaluate(problem).unreliability
        )
    assert sweep(plan, 1 - down, down, Pruning(KEEP_ALL, 500), no_store()).outcome != 0


def test_a_tolerance_or_a_time_limit_gives_an_estimate_that_a_seed_repeats():
    def run(**options):
        with pytest.warns(reliopt.RelioptWarning, match="is an estimate"):
            return reliopt.evaluate(grid(12), threads=2, **options)

    truth = 1 - 0.903002735137
    first, other, hurried = run(tolerance=0.02), run(tolerance=0.02, seed=1), run(time_limit=0)
    assert first == run(tolerance=0.02) and first.unreliability != other.unreliability
    for found in (first, other, hurried):
        low, high = found.unreliability_bounds
        assert low < truth < high < low * 1.02 and abs(found.unreliability - truth) < 5 * found.standard_error + 1e-12


def test_a_memory_limit_gives_bounds_and_no_refusal():
    with pytest.warns(reliopt.RelioptWarning, match="is an estimate"):
        found = reliopt.evaluate(uniform(nx.complete_graph(15), 0.5), memory_limit=1e-5)
    assert found.unreliability_bounds[0] < 0.00091 < found.unreliability_bounds[1]
