"""Designing from all pairs of sites."""

import itertools
import logging
import math
import random

import networkx as nx
import numpy as np
import pyscipopt
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.engines.dense_lp import OUTSIDE, Basis, DenseLp, Program
from reliopt.engines.sparse import rows_from
from reliopt.result import Progress
from reliopt.search.forecast import Forecast
from tests.support.commands import json_of
from tests.support.differential import check_against_enumeration


def all_pairs(count, seed=0, **fields):
    rng = random.Random(seed)
    points = [(100 * rng.random(), 100 * rng.random()) for _ in range(count)]
    lengths = {(u, v): round(math.dist(points[u], points[v])) + 1 for u, v in itertools.combinations(range(count), 2)}
    problem = Problem([Link(f"{u}-{v}", u, v, failure=2e-5 * km, cost=km) for (u, v), km in lengths.items()], **fields)
    return problem.replace(budget=round(1.6 * nx.minimum_spanning_tree(problem.to_networkx(), "cost").size("cost")))


@pytest.mark.parametrize("seed", range(3))
def test_cuts_and_frontier_prove_the_same(seed):
    problem = all_pairs(7, seed)
    results = [
        reliopt.solve(problem, method, threads=threads)
        for method, threads in (("frontier", 1), ("cuts", 1), ("cuts", 2))
    ]
    assert {result.status for result in results} == {"optimal"}
    assert [result.unreliability for result in results] == pytest.approx([results[0].unreliability] * 3, rel=1e-4)


def test_eight_nodes_and_twelve_links_are_best_as_the_wagner_graph():
    """It is known to be uniformly most reliable."""
    links = [Link(f"{u}-{v}", u, v, 0.9) for u, v in itertools.combinations(range(8), 2)]
    result = reliopt.solve(Problem(links, budget=12), time_limit=3)
    assert nx.is_isomorphic(nx.Graph(result.to_networkx()), nx.circulant_graph(8, [1, 4]))


@pytest.mark.parametrize("terminals", [None, [0, 1, 2, 3]])
def test_no_width_is_refused(terminals):
    problem = all_pairs(40, terminals=terminals)
    result = reliopt.solve(problem, time_limit=3)
    assert result.cost <= problem.budget and result.reliability <= result.bound
    assert result.unreliability == pytest.approx(reliopt.evaluate(problem, result.edges).unreliability)


def test_a_search_continues_from_a_saved_design(folder):
    problem = all_pairs(25)
    first = reliopt.solve(problem, time_limit=1.5)
    reliopt.write(problem, "sites.json"), reliopt.write(first, "first.json")
    assert reliopt.solve(problem, time_limit=0.1, start=first).unreliability <= first.unreliability
    assert (
        json_of("solve", "sites.json", "--start", "first.json", "--time-limit", 2)["unreliability"]
        <= first.unreliability
    )
    with pytest.raises(reliopt.InputError, match="nowhere"):
        reliopt.solve(problem, start=["nowhere"])


@pytest.mark.parametrize(("gaps", "warnings"), [([0.3, 0.29, 0.28, 0.27], 1), ([0.3, 0.2, 0.1, 0.01], 0)])
def test_a_search_that_will_not_end_says_so_once(caplog, gaps, warnings):
    forecast = Forecast()
    with caplog.at_level(logging.WARNING, "reliopt"):
        for seconds, gap in zip((10, 20, 40, 80), gaps, strict=True):
            forecast.consider(Progress(seconds, 0.9, 0.99, gap))
    assert caplog.text.count("Ctrl-C") == warnings


@pytest.mark.parametrize("seed", [46, 484, 519, 733])
def test_two_pieces_are_one_cut_and_not_two(seed):
    assert "cuts optimal" in check_against_enumeration(seed, ["cuts"])


@pytest.mark.parametrize("seed", range(40))
def test_the_simplex_equals_scips(seed):
    rng = np.random.default_rng(seed)
    height, width = rng.integers(1, 30), rng.integers(1, 60)
    matrix = rng.integers(-1, 3, (height, width)) * (rng.random((height, width)) < 0.4).astype(float)
    rhs, costs = matrix @ rng.random(width), rng.integers(0, 10, width) / width
    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(ub=1, obj=cost) for cost in costs]
    for row, least in zip(matrix, rhs, strict=True):
        model.addCons(pyscipopt.quicksum(value * one for value, one in zip(row, x, strict=True)) >= least)
    model.optimize()
    rows = rows_from((np.arange(width + 1), [*row, 1], least) for row, least in zip(matrix, rhs, strict=True))
    upper = np.append(np.ones(width), np.inf)  # the last column is the slack
    program = Program(
        np.append(costs, 100), np.zeros(width + 1), upper, 1.0 * (upper == 1), rng.uniform(1, 1.1, width + 1)
    )
    lp = DenseLp()
    lp.start(program, rows, Basis(np.full(width + 1, OUTSIDE, np.uint8), np.zeros(height, np.uint8)))
    solved, solution = lp.solve(rows, 1e6)
    assert solved and model.getObjVal() - 1e-4 <= solution.bound <= model.getObjVal() + 1e-7
