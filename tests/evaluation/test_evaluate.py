import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest

import reliopt
from reliopt import Link, Problem
from tests.support.graphs import grid, uniform
from tests.support.oracle import Oracle, close, exact_up, worths
from tests.support.problems import random_problem


def test_the_oracle_is_a_plain_sum_over_link_states():
    for seed in range(20):
        problem, oracle = random_problem(seed, max_links=6)
        ups = [exact_up(link) for link in problem.links]
        states = [mask for mask, connects in enumerate(worths(problem)) if connects]
        total = sum(math.prod(p if mask >> i & 1 else 1 - p for i, p in enumerate(ups)) for mask in states)
        assert oracle.reliability(oracle.masks[-1]) == total


@pytest.mark.parametrize("general", [False, True])
def test_designs_match_state_enumeration(general):
    for seed in range(150):
        problem, oracle = random_problem(seed, general=general, max_links=11)
        for step in (1, 2, 5):
            ids = {link.id for i, link in enumerate(problem.links) if step == 1 or i % step or link.existing}
            found, up = reliopt.evaluate(problem, ids), oracle.reliability(oracle.mask(ids))
            assert close(found.reliability, up, 1e-12) and close(found.unreliability, 1 - up, 1e-12)


def test_importance_is_the_exact_derivative():
    for seed in range(80):
        problem, oracle = random_problem(seed, general=True, max_links=9)
        everything, found = oracle.masks[-1], reliopt.evaluate(problem, importance=True)
        up = oracle.reliability(everything)
        assert [row.share for row in found.importance] == sorted((row.share for row in found.importance), reverse=True)
        for row in found.importance:
            position = int(row.link[1:])
            links = list(problem.links)
            links[position] = Link(row.link, links[position].source, links[position].target, 1)
            perfect = Oracle(problem.replace(links=links, constraints=())).reliability(everything)
            gradient = perfect - oracle.reliability(everything ^ 1 << position)
            assert row.derivative == pytest.approx(float(gradient), rel=1e-9, abs=1e-12 * float(min(up, 1 - up)))
            assert row.share == pytest.approx(float((perfect - up) / (1 - up)) if up < 1 else 0, abs=1e-9)


def test_complete_graphs_follow_gilberts_recursion():
    q, connected = Fraction(1, 8), {1: Fraction(1)}
    for n in range(2, 23):  # from 16 on, a state takes several words
        connected[n] = 1 - sum(math.comb(n - 1, k - 1) * connected[k] * q ** (k * (n - k)) for k in range(1, n))
        found = reliopt.evaluate(uniform(nx.complete_graph(n), 0.875)) if n < 10 or n % 4 == 2 else None
        if found:
            low, high = found.unreliability_bounds
            assert close(found.unreliability, 1 - connected[n], 1e-12 if n < 8 else 1e-9)
            assert low <= 1 - connected[n] <= high <= low * (1 + 1e-9) and found.standard_error is None


def test_the_ten_by_ten_grid_has_shepherds_value():
    assert reliopt.evaluate(grid(10)).reliability == pytest.approx(0.9143210467948016, rel=1e-10)


def test_poor_links_leave_the_spanning_trees_and_do_not_underflow():
    """As p → 0, R → τ·p^(n − 1). A circular ladder with k rungs has τ = k·((2 + √3)^k + (2 − √3)^k)/2 − k trees."""
    k, p = 300, 1e-15
    trees = math.log(k / 2) + k * math.log(2 + math.sqrt(3))
    problem = uniform(nx.circular_ladder_graph(k), p)
    for importance in (False, True):
        found = reliopt.evaluate(problem, importance=importance)
        assert found.log_reliability == pytest.approx(trees + (2 * k - 1) * math.log(p), abs=1e-8)


def test_a_deep_graph_needs_no_recursion():
    n, p = 20_000, 0.9
    expected = (n - 1) * math.log(p) + math.log(p + n * (1 - p))
    assert reliopt.evaluate(uniform(nx.cycle_graph(n))).log_reliability == pytest.approx(expected, rel=1e-13)


def test_the_nodes_that_are_cut_off_are_named():
    links = [Link(1, "a", "b", 0.9), Link(2, "b", "c", 0.9), Link(3, "d", "e", 0.9), Link(4, "c", "d", 0)]
    assert reliopt.evaluate(Problem(links)).cut_off == ("d", "e")
    assert reliopt.evaluate(Problem(links, terminals=["a", "d", "e"])).cut_off == ("a",)
    assert reliopt.evaluate(Problem(links[:2])).cut_off == ()


def test_a_wide_block_away_from_the_terminals_is_ignored():
    links = [Link(f"{u}-{v}", u, v, 0.9) for u, v in itertools.combinations(range(30), 2)]
    problem = Problem([*links, Link("a", 0, "a", 0.5), Link("b", 0, "b", 0.5)], terminals=["a", "b"])
    assert reliopt.evaluate(problem).reliability == pytest.approx(0.25)
