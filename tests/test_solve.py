import json
import signal

import pytest

import reliopt
from reliopt import Constraint, Link, Problem
from reliopt.settings import METHODS
from scripts.families import real_costs, three_budgets
from tests.support.differential import expiring_after
from tests.support.graphs import grid

PATH = [Link("ab", "a", "b", 0.9, cost=0.1), Link("bc", "b", "c", 0.9, cost=0.2), Link("ca", "c", "a", 0.99, cost=7)]
SLOW = {
    "dp": lambda: real_costs(2000, 1),
    "lagrangian": lambda: three_budgets(100, 1),
    "frontier": lambda: grid(5, budget=32),
    "improved-cuts": lambda: reliopt.generate(100, 0.6, 1),
    "scip": lambda: reliopt.generate(50, 0.6, 1),
}


@pytest.mark.parametrize("method", METHODS)
def test_a_budget_met_exactly_and_one_just_short(method):
    assert reliopt.solve(Problem(PATH, budget=0.3), method).edges == ("ab", "bc")
    short = reliopt.solve(Problem(PATH, budget=0.29999), method)
    assert (short.status, short.edges, short.reliability) == ("infeasible", None, None)
    assert short.reason.endswith("the least cost that can is 0.3")


def test_the_least_cost_that_connects_terminals_is_a_steiner_tree():
    links = [Link(f"hub{end}", "hub", end, 0.9, cost=2) for end in "abc"]
    links += [Link("ab", "a", "b", 0.9, cost=3.5), Link("bc", "b", "c", 0.9, cost=3.5)]
    assert reliopt.solve(Problem(links, budget=5, terminals=list("abc"))).reason.endswith("that can is 6")


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"nodes": list("abcd")}, "no working path joins a and d"),
        ({"min_reliability": 0.999}, "out of reach"),
        ({"min_reliability": 0.95, "budget": 7.2}, "no design within the budget reaches 0.95"),
        ({"constraints": [Constraint({"ab": 1}, ">=", 2, "twice")]}, "'twice'"),
    ],
)
def test_infeasibility_has_a_reason(fields, reason):
    assert reason in reliopt.solve(Problem(PATH, **fields)).reason


@pytest.mark.parametrize("method", METHODS)
def test_one_node_is_always_connected(method):
    result = reliopt.solve(Problem([], nodes=["only"]), method)
    assert (result.status, result.edges, result.reliability, result.unreliability) == ("optimal", (), 1, 0)
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_target_met_exactly():
    twins = [Link(i, 0, 1, 0.9) for i in range(3)]
    assert reliopt.solve(Problem(twins, min_reliability=0.99)).cost == 2


@pytest.mark.parametrize("method", SLOW)
def test_a_time_limit_leaves_a_design_and_a_valid_bound(method):
    problem = SLOW[method]()
    best = reliopt.solve(problem, gap=0)
    for polls in (0, 3, 9):
        with expiring_after(polls):
            result = reliopt.solve(problem, method)
        assert result.status == "time_limit" and result.log_bound >= best.log_reliability - 1e-12
        assert reliopt.evaluate(problem, result.edges).reliability == pytest.approx(result.reliability)


@pytest.mark.parametrize("method", SLOW)
def test_ctrl_c_is_a_status(method):
    def press(progress):
        if progress.incumbent is not None or method == "dp":
            signal.raise_signal(signal.SIGINT)

    result = reliopt.solve(SLOW[method](), method, progress=press)
    assert result.status == "interrupted" and result.edges and result.bound >= result.reliability
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_trace_closes_in_from_both_sides():
    result = reliopt.solve(reliopt.generate(20, 0.6, 1), "improved-cuts")
    incumbents, bounds = [point.incumbent for point in result.trace], [point.bound for point in result.trace]
    assert incumbents == sorted(incumbents) and bounds == sorted(bounds, reverse=True)
    assert (incumbents[-1], bounds[-1]) == (result.reliability, result.bound)
