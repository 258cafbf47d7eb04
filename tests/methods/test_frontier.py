import itertools
import random

import networkx as nx
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.methods.frontier import parts
from reliopt.methods.frontier import run as frontier
from reliopt.search.instance import Instance
from tests.support.differential import without_heuristics
from tests.support.graphs import grid, uniform
from tests.support.oracle import Oracle
from tests.support.problems import random_problem


def test_the_known_most_reliable_graph_of_nine_links():
    expected = nx.complete_bipartite_graph(3, 3)
    result = reliopt.solve(uniform(nx.complete_graph(6), budget=9))
    assert (result.method, result.status) == ("frontier", "optimal")
    assert nx.is_isomorphic(nx.Graph(result.to_networkx()), expected)


def test_the_hard_paper_instances_match_dp():
    for seed in range(1, 6):
        problem = reliopt.generate(100, 0.6, seed)
        with without_heuristics():
            found = reliopt.solve(problem, "frontier", gap=0)
        assert found.reliability == pytest.approx(reliopt.solve(problem, "dp").reliability, rel=1e-12)


def test_coarse_covers_and_narrow_beams_still_give_true_claims(monkeypatch):
    monkeypatch.setattr(frontier, "_FIRST_PREFIXES", 1)
    monkeypatch.setattr(frontier, "_FIRST_SUFFIXES", 1)
    for seed in range(1000, 1250):
        problem, oracle = random_problem(seed)
        with without_heuristics():
            result = reliopt.solve(problem, "frontier")
        oracle.check(result)
        assert result.status in ("optimal", "infeasible")


def test_reliability_below_the_smallest_double():
    edges = list(nx.circular_ladder_graph(150).edges)
    links = [Link(i, u, v, 0.01 + i / 1e4, existing=i % 60 > 0) for i, (u, v) in enumerate(edges)]
    problem, candidates = Problem(links, budget=3), range(0, len(links), 60)
    best = max(reliopt.evaluate(problem, ids).log_reliability for ids in itertools.combinations(candidates, 3))
    with without_heuristics():
        result = reliopt.solve(problem, gap=0)
    assert best < -745 and (result.status, result.log_reliability) == ("optimal", pytest.approx(best, abs=1e-9))


def test_a_good_design_comes_even_if_the_diagram_does_not_fit():
    problem = grid(6, budget=48)
    early, best = reliopt.solve(problem, memory_limit=5e-5), reliopt.solve(problem, gap=0.2)
    assert early.status == "memory_limit" and early.cost == 48 and early.unreliability < 2 * best.unreliability


def test_a_memory_limit_leaves_a_design_and_a_valid_bound():
    problem = grid(5, budget=32)
    best = reliopt.solve(problem)
    for gigabytes in (1e-5, 3e-4):
        result = reliopt.solve(problem, "frontier", memory_limit=gigabytes)
        assert result.status == "memory_limit" and len(result.edges) <= 32
        assert result.reliability <= best.reliability + 1e-15 <= result.bound + 2e-15


def test_a_wide_graph_is_refused_with_its_width():
    with pytest.raises(reliopt.UnsupportedError, match=r"width 30.*use the method cuts"):
        reliopt.solve(uniform(nx.complete_graph(30), budget=60), "frontier")


def test_coarsened_menus_still_lead_to_the_optimum(monkeypatch):
    """Limits this small treat ten links as a very large network is treated."""
    for name, value in {"_SHORT_FRONT": 2, "_MANY_EDGES": 0, "_FIRST_COARSE_FRONT": 2}.items():
        monkeypatch.setattr(parts, name, value)
    coarsened = 0
    for seed in range(300):
        problem = random_problem(seed, general=False, rows=False, extras=["grades"] * (seed % 2))[0]
        problem = problem.replace(terminals=random.Random(seed).sample(problem.nodes, min(3, len(problem.nodes))))
        oracle = Oracle(problem)
        with without_heuristics():
            result = reliopt.solve(problem, "frontier", time_limit=5)
        oracle.check(result)
        assert result.status in ("optimal", "infeasible")
        coarsened += result.status == "optimal" and not parts.Parts(Instance(problem)).is_exact
    assert coarsened > 20
