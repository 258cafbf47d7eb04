"""Designs for traffic and for guarantees."""

import itertools
import math
import random

import networkx as nx
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.methods.islands.covering import cost_bound
from reliopt.runtime.clock import Clock
from reliopt.search.heuristics.exchanges import Exchanges
from reliopt.search.heuristics.repair.run import GuaranteeSearch
from reliopt.search.instance import Instance
from reliopt.search.state import Search
from reliopt.search.variants import without_guarantees
from reliopt.settings import Settings
from tests.support.commands import ROOT
from tests.support.differential import check_against_enumeration, without_heuristics
from tests.support.extras import some_extras, with_pairs
from tests.support.helpers import search_on
from tests.support.oracle import Oracle
from tests.support.stated_errors import check_curve

pytestmark = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")


def extras_of(seed):
    return with_pairs(some_extras(seed) if seed % 2 else (), seed)


@pytest.mark.parametrize("first", range(0, 24, 8))
def test_against_enumeration(first):
    for seed in range(first, first + 8):
        check_against_enumeration(seed, ("auto", "cuts"), extras_of(seed), extreme=seed % 4 >= 2)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_gradients_are_numbers_where_memory_is_too_small_to_see_a_connection():
    check_against_enumeration(203153, extras=extras_of(203153))


def test_curves_keep_the_guarantees():
    for seed in range(5):
        check_curve(seed, extras_of(seed))


@pytest.fixture(scope="module")
def valley():
    return reliopt.read(ROOT / "instances/valley.csv", traffic=ROOT / "instances/valley-traffic.csv")


def test_only_cuts_takes_them(valley):
    with pytest.raises(reliopt.UnsupportedError, match="frontier takes no guarantees; use the method cuts"):
        reliopt.solve(valley, "frontier")


def test_a_promise_binds_if_a_link_is_there_for_it(valley):
    loose = valley.replace(traffic=[*valley.traffic, ("Harbour", "Millbrook", 0, 0.9)])
    result = reliopt.solve(loose)
    assert [(row.target, row.binds) for row in result.guarantees] == [
        ("Eastwick", True),
        ("Castleton", True),
        ("Millbrook", False),
    ]
    assert result.reliability == reliopt.evaluate(loose, result.edges).reliability


def test_a_saved_result_has_its_rows(valley, folder):
    reliopt.write(result := reliopt.solve(valley), "result.json")
    again = reliopt.read_result("result.json")
    assert (again.pairs, again.guarantees, again.problem.traffic) == (result.pairs, result.guarantees, valley.traffic)


def two_villages(budget, **guarantees):
    links = [Link(f"{v}{k}", "plant", v, 0.9, cost=1, existing=not k) for v in "ab" for k in range(3)]
    return reliopt.solve(Problem(links, sources=["plant"], guarantees=guarantees, budget=budget))


def test_the_reason_names_the_promise_and_its_best():
    assert "0.9999 of a cannot be kept: the best that it can get is 0.9990000" in two_villages(None, a=0.9999).reason
    assert two_villages(1, a=0.999).reason.endswith("within the budget, the best that it can get is 0.9900000")
    together = "the guarantee 0.99 of b cannot be kept beside that of a: within the budget, the best that it can get is"
    assert two_villages(2, a=0.999, b=0.99).reason == f"{together} 0.9000000"
    assert two_villages(3, a=0.999, b=0.99).status == "optimal"


def test_a_guarantee_alone_needs_no_other_traffic():
    links = [Link("ab", "a", "b", 0.9, cost=1), Link("cd", "c", "d", 0.9, cost=1)]
    result = reliopt.solve(Problem(links, traffic=[("a", "b", 0, 0.9), ("c", "d", 5)]))
    assert (result.status, result.edges, result.reliability, result.log_reliability) == ("optimal", ("ab",), 0, None)


@pytest.mark.parametrize("seed", range(4))
def test_a_cut_that_loses_most_is_not_counted_twice(seed):
    rng = random.Random(seed)
    ends = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 1), (1, 3), (2, 4), (4, 5), (5, 2), (5, 3)]
    links = [
        Link(k, u, v, failure=0.6 if u == 0 else rng.uniform(0.02, 0.2), cost=rng.randint(1, 5), existing=k < 5)
        for k, (u, v) in enumerate(ends)
    ]
    problem = Problem(
        links, traffic=[(u, v, rng.choice([1, 9])) for u, v in itertools.combinations(range(6), 2)], budget=8
    )
    with without_heuristics():
        Oracle(problem).check(reliopt.solve(problem, "cuts", gap=0, start=[8]), 0)


def feeder(nodes, promise):
    rng, links = random.Random(nodes), []
    for node in range(1, nodes):
        parent, failure = rng.randrange(max(0, node - 6), node), rng.uniform(0.005, 0.02)
        links.append(Link(node, parent, node, failure=failure, existing=True))
        links.append(Link(f"{node}+", parent, node, failure=failure / 10, cost=rng.randint(1, 20), replaces=node))
    return Problem(links, sources=[0], guarantees=dict.fromkeys(range(1, nodes), promise))


def test_a_tree_of_poor_links_is_proven_and_the_run_comes_near():
    best = reliopt.solve(problem := feeder(50, 0.92), time_limit=120)
    search = Search(Instance(problem), Settings(), Clock(None), None)
    for _ in itertools.islice(
        GuaranteeSearch(search, search.for_part(without_guarantees(search.instance), 0)).tasks(), 150
    ):
        pass
    assert best.status == "optimal" and best.cost <= search.objective <= 1.1 * best.cost


@pytest.mark.parametrize("is_hurried", [False, True])
def test_guarantees_on_a_wide_network_do_not_buy_everything(monkeypatch, is_hurried):
    """The far corner needs its own two links upgraded, and no other. The search's gradients are those of a wide one."""
    monkeypatch.setattr("reliopt.search.heuristics.appraisal._TOO_WIDE", -1.0)
    monkeypatch.setattr("reliopt.search.heuristics.repair.judge._HURRY_SECONDS", 0.0 if is_hurried else 1e9)
    links = []
    for u, v in nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).edges:
        links.append(Link(f"{u}-{v}", u, v, failure=0.01, existing=True))
        links.append(Link(f"{u}-{v}+", u, v, failure=0.001, cost=1, replaces=f"{u}-{v}"))
    search = search_on(Problem(links, sources=[12], guarantees={24: 1 - 5e-6}))
    for _ in itertools.islice(
        GuaranteeSearch(search, search.for_part(without_guarantees(search.instance), 0)).tasks(), 30
    ):
        pass
    assert search.objective == 2


def ring_with_a_short_cut(**measure):
    """A shortest spanning tree joins 0 and 6 the long way round, for 6; the direct link costs 2."""
    links = [Link(node, node, node + 1, failure=0.01, cost=1) for node in range(6)]
    return Problem([*links, Link("direct", 0, 6, failure=0.01, cost=2)], **measure)


def test_the_first_design_for_traffic_among_steiner_nodes_takes_short_paths():
    search = search_on(ring_with_a_short_cut(traffic=[(0, 6, 1.0)], min_reliability=0.9))
    next(Exchanges(search).tasks())
    assert search.objective == 2


def test_the_first_design_for_guarantees_among_steiner_nodes_takes_short_paths():
    search = search_on(ring_with_a_short_cut(sources=[0], guarantees={6: 0.9}))
    next(GuaranteeSearch(search, search.for_part(without_guarantees(search.instance), 0)).tasks())
    assert search.objective == 2


def test_what_was_bought_is_kept_when_the_search_ends_early():
    problem = feeder(50, 0.5)
    search = search_on(problem.replace(budget=sum(link.cost for link in problem.links if not link.existing) / 2))
    turns = GuaranteeSearch(search, search.for_part(without_guarantees(search.instance), 0)).tasks()
    next(turns)
    spent = search.instance.cost_of(search.design)
    turns.close()
    assert search.instance.cost_of(search.design) > spent + 0.2 * search.instance.budget


def test_the_bridges_bound_the_cost_where_no_single_one_breaks_a_promise():
    """Each link loses 0.01, or 0.001 for 1. Twenty lose 0.11 with ten upgrades, and 0.119 with nine."""
    links = [Link(node, node, node + 1, reliability=math.exp(-0.01), existing=True) for node in range(20)]
    links += [
        Link(f"{node}+", node, node + 1, reliability=math.exp(-0.001), cost=1, replaces=node) for node in range(20)
    ]
    assert 9 < cost_bound(Instance(Problem(links, sources=[0], guarantees={20: math.exp(-0.111)}))) <= 10


def test_a_bridge_that_hardly_ever_works_is_enough_for_a_promise_as_underflow():
    links = [Link("faint", 0, 1, reliability=5e-20, cost=1), Link("fair", 0, 1, reliability=0.5, cost=3)]
    assert cost_bound(Instance(Problem(links, sources=[0], guarantees={1: 4e-20}))) <= 1


@pytest.mark.parametrize("promise, status", [(2.4e-319, "optimal"), (2.401e-319, "infeasible")])
def test_a_guarantee_is_held_to_the_five_digits_that_its_double_has(promise, status):
    chain = [Link(at, at, at + 1, up, cost=1) for at, up in enumerate([3e-260, 8e-30, 1e-30])]  # R = 2.4e-319
    problem = Problem(chain, sources=[0], guarantees={3: promise})
    result = reliopt.solve(problem)
    assert result.status == status
    Oracle(problem).check(result)
