"""What `auto` runs beside the methods: exchanges, islands, needs, reach, and `dp` on joined nodes."""

import itertools
import math
import random
from unittest import mock

import networkx as nx
import numpy as np
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.methods.islands import covering, served
from reliopt.methods.islands.run import tasks as islands
from reliopt.methods.prize_collecting.run import tasks as reach
from reliopt.search.heuristics.annealer import Annealer
from reliopt.search.heuristics.appraisal import Appraisal, Appraiser
from reliopt.search.heuristics.basket import Basket, RowUse
from reliopt.search.heuristics.exchanges import Exchanges
from reliopt.search.heuristics.sampler import Sampler
from reliopt.search.heuristics.steiner_nodes import SteinerNodes
from reliopt.search.instance import Instance
from reliopt.structure.arcs import arcs_of
from reliopt.structure.islands import Terrain, likely_islands
from tests.support.differential import expiring_after
from tests.support.extras import some_extras
from tests.support.helpers import bounded_by, check_helpers, search_on
from tests.support.problems import random_problem


def streets(width, length, failure, seed=0, **goal):
    rng, links = random.Random(seed), []
    for u, v in nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, length)).edges:
        down, name = failure * rng.uniform(0.5, 1.5), f"{u}-{v}"
        links.append(Link(name, u, v, failure=down, existing=True))
        links.append(Link(name + "+", u, v, failure=down / 10, cost=rng.randint(5, 15), replaces=name))
    return Problem(links, **({"budget": len(links)} | goal))


def test_their_bounds_hold_on_their_own():
    found = [one for s in range(150) for one in check_helpers(s, some_extras(s) * (s % 2), s % 4 > 1)]
    assert found.count("islands alone: optimal") > 3 and found.count("prize_collecting alone: optimal") > 3
    assert found.count("contraction alone: optimal") > 10


@pytest.mark.parametrize(
    ("name", "owner", "function", "fault", "extras"),
    [
        ("islands", served, "sums_over", lambda sums: lambda *given: 1.5 * sums(*given), ["served", "upgrades"]),
        ("covering", covering, "_claimed", lambda claimed: lambda *given: 1.2 * claimed(*given), []),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bound_that_claims_too_much_is_caught(name, owner, function, fault, extras):
    with mock.patch.object(owner, function, fault(getattr(owner, function))), pytest.raises(AssertionError, match=name):
        for seed in range(300):
            check_helpers(seed, extras)


def test_each_cut_needs_the_grade_that_its_traffic_or_its_guarantee_asks_for():
    """A factor of ten costs 1. The target allows the first two links about 2e-3, and the guarantee the last 1.5e-4."""
    links = [Link(f"{v}/{k}", v, v + 1, failure=0.1**k, cost=k) for v in range(3) for k in (1, 2, 3, 4, 5)]
    rows = [reliopt.Constraint({link.id: 1 for link in links if link.source == v}, "<=", 1) for v in range(3)]
    traffic = [(0, 1, 99), (1, 2, 100), (2, 3, 1, 1 - 1.5e-4)]
    instance = Instance(Problem(links, constraints=rows, traffic=traffic, min_reliability=1 - 1e-3))
    assert instance.in_money(covering.cost_bound(instance)) == pytest.approx(3 + 3 + 4, rel=1e-6)
    assert instance.in_money(covering.cost_bound(instance)) <= reliopt.solve(instance.problem).cost


def test_the_cuts_of_a_ring_share_what_their_links_cost():
    """A factor of ten costs 1, so each cut of two links needs 5 of them. Two such cuts have a link in common."""
    links = [Link(f"{v}/{k}", v, (v + 1) % 3, failure=0.1**k, cost=k) for v in range(3) for k in (1, 2, 3, 4, 5)]
    rows = [reliopt.Constraint({link.id: 1 for link in links if link.source == v}, "<=", 1) for v in range(3)]
    instance = Instance(Problem(links, constraints=rows, min_reliability=1 - 1e-5))
    assert instance.in_money(covering.cost_bound(instance)) == pytest.approx(5, rel=1e-6)
    assert instance.in_money(covering.cost_bound(instance)) <= reliopt.solve(instance.problem).cost


@pytest.mark.parametrize("goal", [{"budget": 40}, {"budget": None, "min_reliability": 0.99}], ids=["budget", "target"])
def test_there_is_a_bound_however_soon_the_time_is_up(goal):
    problem = streets(3, 4, 0.15, **goal)
    with expiring_after(0):
        assert 0 < reliopt.solve(problem).gap < 1


def test_a_target_has_a_design_however_soon_the_time_is_up():
    problem = streets(3, 4, 0.2, budget=None, min_reliability=0.9)
    with expiring_after(0):
        result = reliopt.solve(problem)
    assert result.status == "time_limit" and result.reliability >= 0.9


def test_a_goal_that_the_gradients_cannot_reach_does_not_buy_everything():
    instance = Instance(streets(1, 4, 0.1, budget=100))
    gradients = np.array([1.0, 1.0, 1e-6])
    basket = Basket(instance.elements, RowUse(instance), Appraisal(instance.elements.cheapest, 1.0, gradients))
    basket.buy_down_to(0.0, math.inf)
    assert (basket.options != instance.elements.cheapest).tolist() == [True, True, False]


def test_money_is_spent_although_rounding_makes_the_fuller_design_look_worse():
    problem, oracle = random_problem(1638, extras=["traffic"], extreme=True)
    with expiring_after(4):
        result = reliopt.solve(problem, "cuts")
    assert result.status == "time_limit"
    oracle.check_money_is_spent(result)


def test_all_islands_together_are_the_unserved_demand():
    problem = streets(2, 4, 0.3, sources=[0])
    instance = Instance(problem)
    elements, shares = instance.elements, np.array(instance.network.measure.demands)
    up, down = elements.up[elements.cheapest], elements.down[elements.cheapest]
    found = likely_islands(Terrain(arcs_of(8, elements.ends, np.arange(10)), down, up, shares, 0), 200, 2000, 8)
    shores = [down[found.links[first:end]].prod() for first, end in itertools.pairwise(found.starts)]
    assert served.sums_over(found, shares) * found.holds @ shores == pytest.approx(
        reliopt.evaluate(problem, []).unreliability, rel=1e-2
    )


@pytest.mark.parametrize("goal", [{"sources": [5, 26]}, {}], ids=["served", "all nodes"])
def test_the_islands_bound_is_valid_and_useful_on_a_poor_mesh(goal):
    problem = streets(4, 8, 0.1, budget=60, **goal)
    best = reliopt.solve(problem, "frontier", gap=1e-2)
    assert 0.6 * -best.log_reliability < -bounded_by(islands, problem, best.edges).log_bound <= -best.log_reliability


def test_reach_alone_proves_which_villages_short_money_joins():
    rng = random.Random(3)
    points = [complex(rng.random(), rng.random()) for _ in range(7)]
    lengths = {pair: abs(points[pair[0]] - points[pair[1]]) for pair in itertools.combinations(range(7), 2)}
    links = [Link(f"{u}-{v}", u, v, failure=0.01 * d, cost=round(100 * d)) for (u, v), d in lengths.items()]
    problem = Problem(links, sources=[0], demands={node: rng.randint(0, 50) for node in range(7)}, budget=70)
    best = reliopt.solve(problem, "frontier")
    found = bounded_by(reach, problem, best.edges)
    assert best.unreliability > 0.1 and (found.status, found.reliability) == (
        "optimal",
        pytest.approx(best.reliability),
    )


@pytest.mark.parametrize("goal", [{"sources": [0]}, {"terminals": [0, 11]}], ids=["served", "two terminals"])
@pytest.mark.parametrize("failure", [0.2, 1e-5])
def test_sampled_gradients_are_near_the_exact_ones(goal, failure):
    problem = streets(3, 4, failure, **goal)
    elements, exact = Instance(problem).elements, reliopt.evaluate(problem, [], importance=True)
    derivatives = {row.link: row.derivative for row in exact.importance}
    expected = np.array([derivatives[problem.links[link].id] for link in elements.link[elements.cheapest]])
    gradients = Sampler(elements).gradients(elements.cheapest, SteinerNodes(elements).bundles(elements.cheapest), 20)[
        1
    ] * (exact.reliability if "sources" in goal else 1)
    assert gradients == pytest.approx(expected, abs=0.12 * expected.max())


@pytest.mark.parametrize("is_wide", [False, True], ids=["swept", "sampled"])
def test_exchanges_come_near_the_optimum(is_wide, monkeypatch):
    problem = streets(4, 6, 0.1, sources=[9])
    monkeypatch.setattr("reliopt.search.heuristics.appraisal._TOO_WIDE", -1.0 if is_wide else 3e-3)
    monkeypatch.setattr("reliopt.search.heuristics.appraisal._NEARLY_NARROW", -1.0)
    search = search_on(problem)
    assert len(list(itertools.islice(Exchanges(search).tasks(), 60))) == 60
    assert search.loss <= -reliopt.solve(problem, "frontier").log_reliability * 1.05


def test_exchanges_meet_a_target_cheaply():
    problem = streets(4, 6, 0.05, budget=None, min_reliability=0.995)
    search = search_on(problem)
    assert len(list(itertools.islice(Exchanges(search).tasks(), 60))) == 60
    assert search.objective <= 1.05 * reliopt.solve(problem, "frontier", gap=1e-2).cost


def test_the_last_digit_of_the_budget_is_spent_too():
    problem, oracle = random_problem(62, extreme=True)
    with expiring_after(1):
        result = reliopt.solve(problem, "dp")
    assert result.cost == pytest.approx(problem.budget)
    oracle.check_money_is_spent(result)


@pytest.mark.parametrize("goal", [{"sources": [0]}, {"terminals": [0, 11]}], ids=["served", "two terminals"])
@pytest.mark.parametrize("failure", [0.15, 1e-6])
def test_a_link_that_is_not_built_gets_the_gradient_that_building_it_shows(goal, failure):
    pairs = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4)).edges)
    kept = {*nx.minimum_spanning_tree(nx.Graph(pairs)).edges, pairs[-1]}
    problem = Problem([Link(k, *pair, failure=failure, existing=pair in kept) for k, pair in enumerate(pairs)], **goal)
    elements, before = Instance(problem).elements, reliopt.evaluate(problem, [])
    new = [link.id for link in problem.links if not link.existing]
    gains = np.array([before.unreliability - reliopt.evaluate(problem, [link]).unreliability for link in new])
    gradients = Sampler(elements).gradients(elements.cheapest, SteinerNodes(elements).bundles(elements.cheapest), 20)[
        1
    ][new]
    scale = before.reliability if "sources" in goal else 1
    assert gradients * scale * (1 - failure) == pytest.approx(gains, abs=0.06 * gains.max())


def test_exchanges_add_a_second_element_through_steiner_nodes():
    ring = Problem([Link(k, k, (k + 1) % 12, 0.99) for k in range(12)], terminals=[0, 3], budget=12)
    search = search_on(ring)
    next(Exchanges(search).tasks())
    assert search.design.all()


def test_short_money_reaches_the_nearest_customers_even_with_no_time():
    problem = Problem([Link(k, k, k + 1, 0.9) for k in range(9)][::-1], sources=[0], budget=3)
    with expiring_after(0):
        assert set(reliopt.solve(problem).edges) == {0, 1, 2}


def test_annealing_improves_a_design_that_is_better_than_its_guesses_say():
    links = [Link(f"{u}-{v}", u, v, 0.9) for u, v in itertools.combinations(range(10), 2)]
    search = search_on(Problem(links, budget=15))
    search.offer(search.instance.design_of(f"{min(pair)}-{max(pair)}" for pair in nx.circulant_graph(10, [1, 5]).edges))
    annealer = Annealer(search)
    petersen = [Link(k, *pair, 0.9) for k, pair in enumerate(nx.petersen_graph().edges)]
    best = pytest.approx(-reliopt.evaluate(Problem(petersen)).log_reliability)
    for _ in range(40):
        if search.loss != best:
            annealer.walk_on()
    assert search.loss == best


def test_a_link_to_steiner_nodes_that_lead_nowhere_has_no_gradient():
    links = [Link("main", 0, 1, 0.99, existing=True), Link("stray", 2, 3, 0.9, existing=True), Link("spur", 1, 2, 0.9)]
    search = search_on(Problem(links, terminals=[0, 1]))
    assert Appraiser(search, search.instance.elements).appraise(search.instance.elements.cheapest).gradients[2] == 0


def test_a_design_that_joins_nothing_still_has_gradients():
    problem = Problem([Link("near", 0, 1, 0.5), Link("far", 1, 2, 0.5)], sources=[0])
    search = search_on(problem)
    found = Appraiser(search, search.instance.elements).appraise(search.instance.elements.cheapest)
    assert found.loss == math.inf and found.gradients[0] > 0 == found.gradients[1]


@pytest.mark.parametrize("method", ["auto", "frontier", "cuts"])
def test_no_result_leaves_money_for_a_link_that_helps(method):
    stopped = 0
    for seed in range(80):
        problem, oracle = random_problem(seed, general=True, target=False, extras=some_extras(seed) * (seed % 2))
        with expiring_after(seed % 5):
            result = reliopt.solve(problem, method)
        oracle.check_money_is_spent(result)
        stopped += result.status == "time_limit" and result.edges is not None
    assert stopped > 10


def test_an_estimated_gap_never_makes_a_proof():
    problem = streets(16, 16, 0.2, sources=[136])
    with pytest.warns(reliopt.RelioptWarning, match="estimate"):
        result = reliopt.solve(problem, time_limit=1.5, gap=1e-3)
    assert result.status == "time_limit" and result.standard_error is not None and result.cost > problem.budget - 15


def test_no_bound_passes_an_incumbent_that_gave_way_to_a_worse_one():
    search = search_on(Problem([Link("good", 0, 1, 0.9), Link("poor", 0, 1, 0.5)], budget=1))
    search.offer(np.array([True, False]))
    search.offer(np.array([False, True]), even_if_worse=True)
    search.tighten(search.cutoff)
    assert search.bound == pytest.approx(-math.log(0.9)) and not search.is_proven


def test_exchanges_take_replacements_that_leave_a_risk():
    problem = streets(3, 4, 0.05, sources=[5], budget=60)
    problem = problem.replace(risks=[reliopt.Risk("storm", 0.01, [link.id for link in problem.links if link.existing])])
    search = search_on(problem)
    assert len(list(itertools.islice(Exchanges(search).tasks(), 40))) == 40
    assert search.loss <= -reliopt.solve(problem, "frontier").log_reliability * 1.25


@pytest.mark.parametrize("method", ["auto", "dp", "frontier", "cuts"])
def test_a_search_that_is_stopped_at_once_still_spends_the_money(method):
    links = [reliopt.Link(f"e{v}", v // 2, v, 0.9, existing=True) for v in range(1, 9)]
    links += [reliopt.Link(f"h{v}", v // 2, v, 0.99, cost=1, replaces=f"e{v}") for v in range(1, 9)]
    with expiring_after(0):
        result = reliopt.solve(reliopt.Problem(links, budget=2, sources=[0]), method)
    assert result.status == "time_limit" and result.cost == 2 and "h1" in result.edges
