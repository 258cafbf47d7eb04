"""One property for all methods: what they claim is true, by enumeration and by each other."""

import pytest

import reliopt
from reliopt.settings import METHODS
from tests.support.differential import check_against_each_other, check_against_enumeration, without_heuristics
from tests.support.extras import EXTRAS, some_extras
from tests.support.problems import random_problem


@pytest.mark.parametrize("method", METHODS)
def test_every_method_equals_enumeration(method):
    count = {"frontier": 180, "cuts": 140, "dp": 300, "lagrangian": 150, "scip": 60}.get(method, 90)
    outcomes = [outcome for seed in range(count) for outcome in check_against_enumeration(seed, [method])]
    assert outcomes.count(f"{method} optimal") > count / 5 and f"{method} infeasible" in outcomes


@pytest.mark.parametrize(("seed", "extreme"), [(1, False), (137, False), (263, True)])
def test_swaps_under_shared_risks_end_and_leave_no_money(seed, extreme):
    assert "auto optimal" in check_against_enumeration(seed, ["auto"], ("upgrades", "risks"), extreme)


def test_money_is_spent_on_an_upgrade_whose_rival_has_other_ends():
    assert "frontier optimal" in check_against_enumeration(18617, extras=some_extras(18617))


def test_every_method_holds_at_the_ends_of_what_a_double_can_say():
    outcomes = [
        outcome
        for seed in range(80)
        for outcome in check_against_enumeration(seed, METHODS[1:6], some_extras(seed) * (seed % 2), extreme=True)
    ]
    assert outcomes.count("frontier optimal") == outcomes.count("cuts optimal") > 25


@pytest.mark.parametrize("extra", [*EXTRAS, None], ids=[*EXTRAS, "mixed"])
def test_every_method_takes_what_planners_add_or_refuses_it(extra):
    outcomes = [
        outcome
        for seed in range(32)
        for outcome in check_against_enumeration(
            seed, METHODS if seed < 5 else ["dp", "frontier", "cuts"], [extra] if extra else some_extras(seed)
        )
    ]
    assert outcomes.count("frontier optimal") == outcomes.count("cuts optimal") > 10


def test_the_methods_agree_on_larger_problems_with_what_planners_add():
    outcomes = [outcome for seed in range(9) for outcome in check_against_each_other(seed, some_extras(seed))]
    assert sum(outcome.endswith("optimal") for outcome in outcomes) > 9


def test_the_methods_agree_where_enumeration_is_too_slow():
    outcomes = [outcome for seed in range(30, 42) for outcome in check_against_each_other(seed)]
    assert sum(outcome.endswith("optimal") for outcome in outcomes) > 24


@pytest.mark.parametrize(
    ("method", "seed", "features"),
    [
        pytest.param("frontier", 717, {}, id="rounding in a row with huge coefficients"),
        pytest.param("frontier", 965, {}, id="rounding in a row, at twelve nines"),
        pytest.param("frontier", 3052, {}, id="twelve nines with no first design"),
        pytest.param("without-cuts", 6451, {}, id="presolve drops a design that meets a row almost exactly"),
        pytest.param("scip", 117, {"general": False, "target": False}, id="aggregation cuts off the optimum"),
        pytest.param("scip", 280, {"general": False, "target": False}, id="a row that only holds within tolerance"),
    ],
)
def test_cases_that_are_easy_to_get_wrong(method, seed, features):
    problem, oracle = random_problem(seed, **features)
    oracle.check(reliopt.solve(problem, method))
    with without_heuristics():
        oracle.check(reliopt.solve(problem, method))
