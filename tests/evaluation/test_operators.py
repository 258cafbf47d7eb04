"""Customers, failing nodes and shared risks, against enumeration and published values."""

import dataclasses
from fractions import Fraction

import networkx as nx
import pytest

import reliopt
from reliopt import Link, Problem, Risk
from reliopt.evaluation.effort import Effort
from reliopt.evaluation.evaluate import evaluation
from tests.evaluation.test_wide import cramped, uneven_grid
from tests.support.extras import some_extras
from tests.support.oracle import Oracle, close
from tests.support.problems import random_problem


def problems(count, *always):
    for seed in range(count):
        extras = {*some_extras(seed), *always} - {"grades", "upgrades"}
        yield random_problem(seed, general=True, max_links=8, extras=tuple(extras))[0]


def down(problem):
    oracle = Oracle(problem)
    return 1 - oracle.reliability(oracle.masks[-1])


def test_the_bounds_hold_under_a_tiny_state_limit():
    inexact = 0
    for problem in problems(40):
        for states in (1, 3):
            found = cramped(problem, states)
            assert found.unreliability_bounds[0] <= down(problem) <= found.unreliability_bounds[1]
            inexact += found.standard_error is not None
    assert inexact > 6


def test_each_nodes_availability_is_that_of_a_lone_customer():
    count = 0
    for problem in filter(lambda problem: problem.sources, problems(100, "served")):
        rows = reliopt.evaluate(problem).availability
        assert {row.node for row in rows} == set(problem.nodes) - set(problem.sources)
        for row in rows:
            alone = down(problem.replace(demands={node: int(node == row.node) for node in problem.nodes}))
            assert close(row.unreliability, alone) and close(row.reliability, 1 - alone)
            count += 1
    assert count > 200


def test_importance_is_what_never_failing_would_save():
    def without(parts, name, **changes):
        return [dataclasses.replace(part, **changes) if part.id == name else part for part in parts]

    count = 0
    for problem in problems(70):
        found, before = reliopt.evaluate(problem, importance=True), down(problem)
        if not 0 < before < 1:
            continue
        perfect = [
            *(
                (row, {"links": without(problem.links, row.link, reliability=1.0, failure=0.0)})
                for row in found.importance
            ),
            *((row, {"risks": without(problem.risks, row.id, failure=0)}) for row in found.risk_importance or ()),
            *((row, {"node_failures": {**problem.node_failures, row.id: 0}}) for row in found.node_importance or ()),
        ]
        assert len(perfect) >= len(problem.links) + len(problem.risks)
        for row, changes in perfect:
            assert row.share == pytest.approx(float(1 - down(problem.replace(**changes)) / before), abs=1e-7)
        count += len(perfect)
    assert count > 200


def test_two_fibres_in_one_duct():
    pair = Problem([Link(name, "a", "b", failure=0.001) for name in "xy"], risks=[Risk("duct", 0.0005, ["x", "y"])])
    assert close(reliopt.evaluate(pair).unreliability, Fraction("0.0005") + Fraction("0.9995") / 10**6)


def test_the_published_value_for_a_grid_with_failing_nodes():
    """From Jun Kawahara's reliability_tdzdd."""
    grid = Problem.from_networkx(nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10)), reliability=0.9)
    problem = grid.replace(terminals=[0, 99], node_failures=dict.fromkeys(range(100), 0.01))
    with pytest.warns(reliopt.RelioptWarning):
        low, high = reliopt.evaluate(problem, tolerance=1e-5, time_limit=100).unreliability_bounds
    assert low <= 1 - 0.9509639995 <= high <= low * (1 + 1e-5)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"sources": ["z"]}, "'z'"),
        ({"sources": ["a"], "demands": {"b": -1}}, "'b'"),
        ({"node_failures": {"z": 0.1}}, "'z'"),
        ({"risks": [Risk("duct", 0.1, ["nowhere"])]}, "duct.*nowhere"),
    ],
)
def test_mistakes_are_named(fields, message):
    with pytest.raises(reliopt.InputError, match=message):
        Problem([Link("x", "a", "b", 0.9)], **fields)


@pytest.mark.parametrize("method", ["dp", "lagrangian", "improved-cuts", "scip"])
def test_a_method_that_cannot_count_a_risk_names_one_that_can(method):
    links = [Link(i, i, (i + 1) % 3, 0.9) for i in range(3)]
    with pytest.raises(reliopt.UnsupportedError, match=r"frontier|cuts"):
        reliopt.solve(Problem(links, budget=2, risks=[Risk("duct", 0.1, [0, 1])]), method)


def test_availabilities_from_too_few_states_come_with_a_warning():
    problem = uneven_grid(6, 0.1, sources=[14])
    with pytest.warns(reliopt.RelioptWarning) as caught:
        evaluation(problem, list(range(60)), Effort(10**9, 1e-10, 1, seed=0, most_states=30), False)
    assert any("own availability" in str(warning.message) for warning in caught)
