"""Traffic and each pair's own availability, against enumeration and against one evaluation for each pair."""

import itertools
import math
import random

import networkx as nx
import pytest

import reliopt
from reliopt import InputError, Link, Problem, RelioptWarning
from tests.support.extras import some_extras, with_pairs
from tests.support.stated_errors import check_evaluation


@pytest.mark.parametrize("seeds", [range(12), range(12, 24), [86, 218, 258, 241962]], ids=str)
def test_against_enumeration(seeds):
    for seed in seeds:
        check_evaluation(seed, with_pairs(some_extras(seed) if seed % 2 else (), seed), extreme=seed % 4 >= 2)


def grid_with_trees(side, most_failure):
    """More ends than one batch of columns takes."""
    rng, graph = random.Random(side), nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    graph.add_edges_from((node, rng.randrange(node)) for node in range(side * side, side * side + 12))
    links = [Link(f"{u}-{v}", u, v, failure=rng.uniform(0.1, 1) * most_failure) for u, v in graph.edges]
    return Problem(links, traffic=[(u, v, rng.random()) for u, v in itertools.combinations(graph, 2)])


def alone(problem, row):
    return reliopt.evaluate(problem.replace(traffic=None, terminals=row[:2])).unreliability


def test_each_pair_has_its_two_terminal_value_and_each_link_its_gradient():
    problem = grid_with_trees(6, 0.2).replace(node_failures={7: 0.01})
    found = reliopt.evaluate(problem, importance=True)
    assert [row.unreliability for row in found.pairs] == sorted(
        (row.unreliability for row in found.pairs), reverse=True
    )
    for row in found.pairs[::47]:
        assert row.unreliability == pytest.approx(alone(problem, row), rel=1e-9)
    for row in found.importance[::9]:
        without = reliopt.evaluate(problem.replace(links=[link for link in problem.links if link.id != row.link]))
        up = next(link.reliability for link in problem.links if link.id == row.link)
        assert row.derivative == pytest.approx((found.reliability - without.reliability) / up, rel=1e-6)


def test_a_cramped_sweep_keeps_its_bounds_and_keeps_no_guarantee_on_an_estimate():
    problem = grid_with_trees(7, 0.3)
    exact = reliopt.evaluate(problem)
    worst = exact.pairs[0]
    promised = problem.replace(traffic=[*problem.traffic, (*worst[:2], 0, worst.reliability * (1 - 1e-9))])
    with pytest.warns(RelioptWarning, match="estimate"):
        rough = reliopt.evaluate(promised, memory_limit=1e-3, time_limit=0.5)
    assert rough.unreliability_bounds[0] < exact.unreliability < rough.unreliability_bounds[1]
    assert abs(rough.unreliability - exact.unreliability) < 5 * rough.standard_error
    assert (rough.guarantees[0].kept, reliopt.evaluate(promised).guarantees[0].kept) == (None, True)


def test_parts_that_are_apart_each_carry_their_own_traffic():
    links = [Link(f"{u}{v}", u, v, 0.9) for ring in ("abc", "xyz") for u, v in itertools.combinations(ring, 2)]
    found = reliopt.evaluate(Problem(links, traffic=[("a", "b", 6), ("x", "z", 3), ("a", "x", 1)]))
    assert (
        found.reliability == pytest.approx(0.9 * 0.981)
        and found.pairs[0] == ("a", "x", 0, 1)
        and found.cut_off == ("x",)
    )


def test_a_chain_too_poor_for_a_double_keeps_its_logarithm():
    links = [Link(node, node, node + 1, 1e-100) for node in range(8)]
    found = reliopt.evaluate(Problem(links, traffic=[(0, 5), (1, 8)]))
    assert found.log_reliability == pytest.approx(math.log(0.5) + 5 * math.log(1e-100))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"traffic": [("a", "a")]}, "pair 1: both its ends are 'a'"),
        ({"traffic": [("a", "b"), {"source": "a", "target": "b", "volumen": 2}]}, "pair 2: unknown field.*'volume'"),
        ({"traffic": [("a", "b", -1)]}, "pair 1: volume"),
        ({"traffic": [("a", "b")], "terminals": ["a"]}, "traffic and terminals exclude each other"),
        ({"guarantees": {"a": 0.9}}, "there is no source"),
        ({"guarantees": {"a": 0.9}, "sources": ["a"]}, "is a source"),
    ],
)
def test_what_makes_no_sense_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Problem([Link("ab", "a", "b", 0.9)], **fields)
