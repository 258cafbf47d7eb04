"""`dp` for served demand with loops, and as a bound on networks that are not series-parallel."""

import itertools
import random
from unittest import mock

import numpy as np
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.engines.dominance import COST, ERROR, Dominance
from reliopt.engines.loops.fronts import Fronts
from reliopt.engines.loops.labels import LOST
from reliopt.methods.dp.contraction import tasks as joined
from reliopt.search.instance import Instance
from tests.support.differential import check_against_enumeration
from tests.support.extras import some_extras
from tests.support.helpers import bounded_by, check_helpers


def feeders(nodes, ties, seed, failure=0.05, **goal):
    """Each link may be made ten times as good. A tie joins two nodes that are near in number."""
    rng, links = random.Random(seed), []
    pairs = [(rng.randrange(max(0, node - 3), node), node) for node in range(1, nodes)]
    pairs += [(node, node + rng.randint(2, 6)) for node in rng.sample(range(nodes - 6), ties)]
    for number, pair in enumerate(pairs):
        down = failure * rng.uniform(0.2, 2)
        links.append(Link(f"e{number}", *pair, failure=down, existing=True))
        links.append(Link(f"h{number}", *pair, failure=down / 10, cost=rng.randint(1, 9), replaces=f"e{number}"))
    return Problem(links, **({"budget": 3 * nodes // 2} | goal))


def customers(nodes, ties, seed, failure=0.05):
    demands = {node: random.Random(node).randint(0, 30) for node in range(nodes)}
    return feeders(nodes, ties, seed, failure, sources=[0, nodes - 1], demands=demands)


def test_it_equals_enumeration():
    seeds = [seed for seed in range(150) if seed % 3]
    found = [one for s in seeds for one in check_against_enumeration(s, ["dp"], ("served", "upgrades"), s % 4 > 1)]
    assert found.count("dp optimal") > 20


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_frontier_on_a_larger_ring(seed):
    problem = customers(40, 1, seed, failure=0.1)
    for goal in (problem, problem.replace(budget=None, min_reliability=0.9)):
        ours, theirs = (reliopt.solve(goal, method, gap=1e-9) for method in ("dp", "frontier"))
        assert ours.status == theirs.status == "optimal" and ours.bound == pytest.approx(theirs.bound, rel=1e-8)


def test_errors_cover_what_merged_labels_lose():
    problem, rate = customers(11, 1, 5, failure=0.3), 0.004
    instance, offers = Instance(problem), [link for link in problem.links if not link.existing]
    designs = itertools.chain.from_iterable(itertools.combinations(offers, size) for size in range(len(offers) + 1))
    least = min(
        reliopt.evaluate(problem, [link.id for link in design]).unreliability + rate * sum(link.cost for link in design)
        for design in designs
    )
    for tolerance in (1e-2, 1e-3, 0.0):
        fronts = Fronts(instance.elements, instance.loops, 10**6)
        with mock.patch("reliopt.engines.loops.fronts._EXACT_UP_TO", 0):
            assert list(fronts.making(Dominance(rate, 0.0, tolerance)))
        priced = fronts.whole[:, LOST] + rate * fronts.whole[:, COST]
        assert (priced - fronts.whole[:, ERROR]).min() <= least * (1 + 1e-12) and least <= priced.min() * (1 + 1e-12)
        assert np.any(fronts.whole[:, ERROR]) == (tolerance > 0)


@pytest.mark.parametrize("served", [True, False], ids=["served", "all nodes"])
def test_joining_nodes_loses_little_among_reliable_links(served):
    problem = customers(40, 14, 1, 1e-3) if served else feeders(40, 14, 1, 1e-3)
    assert not Instance(problem).loops.is_exact
    best = reliopt.solve(problem, "frontier")
    assert 0.93 * -best.log_reliability < -bounded_by(joined, problem, best.edges).log_bound <= -best.log_reliability


@pytest.mark.parametrize("seed", [323, 679, 1307, 2047])
def test_labels_keep_their_digits_where_a_weight_spans_many_powers_of_ten(seed):
    assert any("contraction" in outcome for outcome in check_helpers(seed, some_extras(seed), extreme=True))


def test_terminals_on_a_tree_are_proven_by_contraction():
    problem = feeders(400, 0, 2, terminals=[3, 200, 399], budget=300)
    result = reliopt.solve(problem)
    assert (result.method, result.status) == ("contraction", "optimal")
    assert result.reliability == pytest.approx(reliopt.solve(problem, "frontier").reliability, rel=1e-4)


def test_a_network_that_does_not_reduce_is_refused():
    links = [Link(f"{u}{v}", u, v, 0.9) for u, v in itertools.combinations(range(4), 2)]
    with pytest.raises(reliopt.UnsupportedError, match=r"series-parallel.*frontier or cuts"):
        reliopt.solve(Problem(links, sources=[0]), "dp")
