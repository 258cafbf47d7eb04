"""`dp` for served demand on trees."""

import random

import pytest

import reliopt
from reliopt import Link, Problem, Risk
from tests.support.differential import check_against_enumeration
from tests.support.extras import some_extras
from tests.support.stated_errors import check_curve


def _radial_seeds(count):
    return [(seed, tuple(sorted({"served", *some_extras(seed)})), seed % 4 > 1) for seed in range(0, 3 * count, 3)]


def tree(nodes, seed, whole_costs=False):
    rng, links = random.Random(seed), []
    for node in range(1, nodes):
        parent, down, cost = rng.randrange(max(0, node - 6), node), rng.uniform(0.001, 0.05), rng.uniform(1, 9)
        links.append(Link(node, parent, node, failure=down, existing=True))
        links.append(
            Link(-node, parent, node, failure=down / 10, cost=round(cost, 0 if whole_costs else 3), replaces=node)
        )
    return Problem(links, sources=[0], demands={node: rng.randint(0, 30) for node in range(nodes)}, budget=nodes)


def served_by_budget(problem, most):
    """The textbook knapsack on a tree, for whole costs: the most that each node serves for each budget."""
    best = {node: [problem.demands[node] * (node != 0)] * (most + 1) for node in problem.nodes}
    for old, new in reversed(list(zip(problem.links[::2], problem.links[1::2], strict=True))):
        below, above, price = best[old.target], best[old.source], int(new.cost)
        fed = [
            max(old.reliability * below[b], new.reliability * below[b - price] * (b >= price)) for b in range(most + 1)
        ]
        best[old.source] = [max(above[b - own] + fed[own] for own in range(b + 1)) for b in range(most + 1)]
    return [served / (sum(problem.demands.values()) - problem.demands[0]) for served in best[0]]


def test_it_equals_enumeration():
    found = [one for seed, *rest in _radial_seeds(150) for one in check_against_enumeration(seed, ["dp"], *rest)]
    assert found.count("dp optimal") > 20 and "dp infeasible" in found


def test_its_curves_equal_enumeration():
    assert sum(check_curve(*case) == ["tradeoff optimal"] for case in _radial_seeds(20)) > 7


def test_it_equals_a_knapsack_on_a_larger_tree():
    problem = tree(120, 1, whole_costs=True)
    expected = served_by_budget(problem, 120)
    for budget in (7, 50, 120):
        result = reliopt.solve(problem.replace(budget=budget), gap=0)
        assert (result.method, result.status, result.reliability) == ("dp", "optimal", pytest.approx(expected[budget]))
    target = (expected[49] + expected[50]) / 2
    assert reliopt.solve(problem.replace(budget=None, min_reliability=target), gap=0).cost == 50
    curve = reliopt.tradeoff(problem, max_budget=120)
    assert curve.resolution == 0 and len(curve.points) == len(set(expected))
    assert [point.reliability for point in curve.points] == pytest.approx([expected[int(p.cost)] for p in curve.points])


def test_a_curve_from_the_hull_keeps_its_resolution():
    problem = tree(300, 2)
    curve = reliopt.tradeoff(problem, points=30)
    assert curve.status == "optimal" and 20 < len(curve.points) <= 30 and curve.resolution > 0
    for budget in (3, 100, 555, 1000):
        best = reliopt.solve(problem.replace(budget=budget), gap=0)
        assert any(p.cost <= budget + curve.resolution and p.reliability >= best.reliability for p in curve.points)
    point = curve.points[9]
    assert reliopt.solve(point.problem, gap=0).reliability == pytest.approx(point.reliability, rel=1e-12)


def test_a_risk_on_two_links_of_one_element_counts_once():
    links = [Link("sa", "s", "a", 1), Link("ab", "a", "b", 1), Link("sc", "s", "c", 0.7)]
    problem = Problem(
        links, sources=["s"], demands={"a": 0, "b": 1, "c": 1}, risks=[Risk(0, 0.2, ["sa", "ab"])], budget=2
    )
    result = reliopt.solve(problem, "dp")
    assert (result.edges, result.reliability) == (("sa", "ab"), pytest.approx(0.4))
