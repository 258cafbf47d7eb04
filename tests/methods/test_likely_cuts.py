"""The cuts of spanning forests: as gradients, as overlap between steps, and as a bound."""

import itertools
import random
from unittest import mock

import networkx as nx
import numpy as np
import pytest

import reliopt
from reliopt import Link, Pair, Problem
from reliopt.methods.islands import branches
from reliopt.methods.islands.run import tasks as islands
from reliopt.search.heuristics.appraisal import Appraiser
from reliopt.search.heuristics.basket import Basket, RowUse
from reliopt.structure.arcs import NONE, arcs_of
from reliopt.structure.tree_cuts import first_forest, list_parted, parted_sums, sums_along
from tests.support.helpers import bounded_by, check_helpers, search_on

GOALS = {
    "all nodes": {},
    "terminals": {"terminals": [0, 7, 19]},
    "served": {"sources": [0]},
    "traffic": {"traffic": [Pair(0, 19, 3), Pair(5, 6, 1), Pair(3, 16, 2)]},
}


@pytest.mark.parametrize("seed", range(5))
def test_a_forests_cuts_part_the_pairs_whose_way_they_are_on(seed):
    graph = nx.connected_watts_strogatz_graph(40, 2 + 2 * (seed % 2), 0.3, seed=seed)
    ends, pairs = np.array(graph.edges), np.array(list(itertools.combinations(range(40), 2)))
    rng = np.random.default_rng(seed)
    forest = first_forest(arcs_of(40, ends, np.arange(len(ends))), ends, rng.permutation(len(ends)))
    tree = nx.Graph((*ends[link], {"under": node}) for node, link in enumerate(forest.above) if link != NONE)
    parts = np.zeros((40, len(pairs)), bool)
    for number, pair in enumerate(pairs):
        parts[[tree.edges[step]["under"] for step in itertools.pairwise(nx.shortest_path(tree, *pair))], number] = True
    amounts, by_node = rng.random(len(pairs)), rng.random(40)
    sums, counts, _ = parted_sums(forest, pairs, amounts)
    assert sums == pytest.approx(parts @ amounts, abs=1e-9) and counts.tolist() == parts.sum(axis=1).tolist()
    assert sums_along(forest, pairs, by_node) == pytest.approx(by_node @ parts)
    listed = np.zeros(counts.sum(), np.int64)
    list_parted(forest, pairs, np.where(counts > 0, np.cumsum(counts) - counts, NONE), listed)
    assert listed.tolist() == np.nonzero(parts)[1].tolist()


@pytest.mark.parametrize("goal", GOALS)
def test_among_reliable_links_the_cuts_give_each_steps_gain(goal):
    pairs = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5)).edges)
    new = [5, 14, 22]
    links = [Link(k, *pair, failure=1e-5 * (1 + k % 3), existing=k not in new) for k, pair in enumerate(pairs)]
    problem = Problem(links, **GOALS[goal])
    search, before = search_on(problem), reliopt.evaluate(problem, [], importance=True)
    found = Appraiser(search, search.instance.elements).appraise(search.instance.elements.cheapest, hurried=True)
    expected = np.zeros(len(links))
    for row in before.importance:
        expected[row.link] = row.derivative * links[row.link].failure
    expected[new] = [before.unreliability - reliopt.evaluate(problem, [link]).unreliability for link in new]
    gains = found.gradients * [1.0 if link.id in new else link.failure for link in links]
    assert found.loss == pytest.approx(before.unreliability, rel=1e-3)
    assert gains == pytest.approx(expected, abs=1e-3 * expected.max())


def basket_on(problem, built):
    search = search_on(problem)
    elements = search.instance.elements
    start = Appraiser(search, elements).appraise(elements.options_of(search.instance.design_of(built)))
    return Basket(elements, RowUse(search.instance), start), elements


def test_a_batch_does_not_mend_one_bridge_twice():
    links = [Link("weak", 0, 1, failure=1e-3, existing=True), Link("fair", 1, 2, failure=1e-4, existing=True)]
    links += [Link(name, u, u + 1, failure=1e-4) for name, u in (("a", 0), ("b", 0), ("c", 1))]
    basket, elements = basket_on(Problem(links, budget=2), [])
    basket.buy(2)
    assert elements.design(basket.options).tolist() == [True, True, True, False, True]


def test_a_sale_does_not_take_the_last_link_of_a_cut():
    links = [Link(k, 0, 1, failure=1e-6) for k in range(4)] + [Link(k, 1, 2, failure=1e-2) for k in (4, 5)]
    basket, elements = basket_on(Problem(links), range(6))
    basket.sell(np.inf, steps=4)
    assert elements.design(basket.options)[:4].sum() == elements.design(basket.options)[4:].sum() == 1


@pytest.mark.parametrize("goal", GOALS)
def test_the_branches_bound_a_long_line_with_ties_on_offer(goal):
    rng = random.Random(1)
    links = [Link(k, k, k + 1, failure=1e-4 * rng.uniform(1, 3), existing=True) for k in range(19)]
    links += [Link(f"tie {k}", k, k + 3, failure=1e-4, cost=rng.randint(2, 4)) for k in range(0, 17, 2)]
    problem = Problem(links, budget=6, **GOALS[goal])
    best = reliopt.solve(problem)
    with mock.patch("reliopt.methods.islands.run._by_islands", return_value=[]):
        bound = -bounded_by(islands, problem, ()).log_bound
    assert best.status == "optimal" and 0.8 * -best.log_reliability < bound <= -best.log_reliability


def test_branches_that_count_too_much_are_caught():
    stakes = branches._stakes
    with mock.patch.object(branches, "_stakes", lambda *given: 1.5 * stakes(*given)), pytest.raises(AssertionError):
        for seed in range(300):
            check_helpers(seed, ["traffic", "upgrades"])


def test_a_sale_leaves_a_long_ring_connected():
    links = [Link(k, k, (k + 1) % 200, failure=1e-6) for k in range(200)]
    basket, elements = basket_on(Problem(links), range(200))
    basket.sell(np.inf, steps=20, noise=np.random.default_rng(0).lognormal(0, 1, len(elements.cost)))
    assert elements.design(basket.options).sum() == 199
