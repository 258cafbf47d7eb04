"""The same problem, settings, seed and threads give the same answer, whatever real time does."""

import itertools
import json
import random
import subprocess
import sys
import time
from unittest import mock

import pytest

import reliopt
from scripts.benchmarks.measure import grid
from scripts.feeders import feeders, water_grid
from scripts.regimes import drawn
from tests.support.problems import random_problem

pytestmark = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")

OPEN = {
    "sites": lambda: drawn(2334),
    "a served mesh": lambda: drawn(2450),
    "guarantees": lambda: drawn(12325),
    "traffic": lambda: drawn(12375),
    "valves": lambda: water_grid(5).replace(budget=15),
}


def jumping_clock(seed):
    """It stands still, or leaps by up to an hour."""
    rng = random.Random(seed)
    times = itertools.accumulate(iter(lambda: rng.choice([0, 0, 0, 1e-3, 3600 * rng.random()]), None))
    return mock.patch("reliopt.runtime.clock.time", mock.Mock(wraps=time, perf_counter=lambda: next(times)))


def answer(result):
    accounts = [(one.name, one.work, one.designs, one.bounds) for one in result.subsolvers]
    return result.status, result.edges, result.switches, result.unreliability, result.bound, result.work, accounts


@pytest.mark.parametrize("name", OPEN)
def test_an_open_problem_repeats_under_a_clock_that_jumps(name):
    problem = OPEN[name]()
    first = reliopt.solve(problem, work_limit=0.4)
    with jumping_clock(1):
        again = reliopt.solve(problem, work_limit=0.4)
    assert first.status == "work_limit" and again.seconds > 3600
    assert answer(first) == answer(again)


@pytest.mark.parametrize("method", ["dp", "lagrangian", "frontier", "cuts", "improved-cuts", "scip"])
def test_each_method_repeats(method):
    problem = reliopt.generate(60, alpha=0.7, seed=2)
    first = reliopt.solve(problem, method, work_limit=0.3)
    assert first.work > 0 and answer(first) == answer(reliopt.solve(problem, method, work_limit=0.3))


def test_a_time_limit_that_is_not_reached_repeats_too():
    problem = drawn(2350)
    first = reliopt.solve(problem, time_limit=100)
    assert first.status == "optimal" and answer(first) == answer(reliopt.solve(problem, time_limit=100))


def test_a_first_solve_in_a_process_equals_a_later_one():
    reliopt.write(problem := drawn(2450), "p.json")
    reliopt.solve(problem, work_limit=0.1, seed=5)
    later = reliopt.solve(reliopt.read("p.json"), work_limit=0.3)
    command = [sys.executable, "-m", "reliopt", "solve", "p.json", "--work-limit", "0.3", "--json"]
    first = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    assert (tuple(first["edges"]), first["bound"], first["work"]) == (later.edges, later.bound, later.work)


def test_another_seed_takes_another_path():
    one, other = (reliopt.solve(drawn(2334), work_limit=0.2, seed=seed) for seed in (0, 1))
    assert one.work != other.work


@pytest.mark.parametrize("name", ["sites", "valves"])
def test_two_threads_repeat_and_both_work(name):
    problem = OPEN[name]()
    first, again = (reliopt.solve(problem, work_limit=2, threads=2) for _ in range(2))
    assert answer(first) == answer(again)
    assert sum(one.work for one in first.subsolvers) > 1.5 and 2 <= first.work < 2.5


@pytest.mark.parametrize(
    "problem", [drawn(2334, 12), feeders(30, {1.0: 1.0}, count=2, ties=2)], ids=["links", "switches"]
)
def test_a_curve_repeats(problem):
    first = reliopt.tradeoff(problem, points=5, work_limit=0.4)
    with jumping_clock(2):
        again = reliopt.tradeoff(problem, points=5, work_limit=0.4)
    assert first.work == again.work and list(map(answer, first.points)) == list(map(answer, again.points))


def test_an_estimate_repeats():
    problem = grid(20, 20, 0.8)
    first = reliopt.evaluate(problem, work_limit=0.3, threads=2)
    with jumping_clock(3):
        again = reliopt.evaluate(problem, work_limit=0.3, threads=2)
    assert first.standard_error and (first.unreliability, first.standard_error) == (
        again.unreliability,
        again.standard_error,
    )


def test_the_method_is_one_that_ran_and_the_accounts_add_up():
    for seed in range(60):
        result = reliopt.solve(random_problem(seed, general=True)[0])
        assert result.method in [one.name for one in result.subsolvers]
        assert sum(one.work for one in result.subsolvers) <= result.work + 1e-9


def test_two_threads_prove_the_same_optimum(monkeypatch):
    monkeypatch.setattr("reliopt.methods.lanes._LAUNCH", 0.0)
    monkeypatch.setattr("reliopt.methods.lanes._START_UP", 0.0)
    one, two = (reliopt.solve(drawn(2407), threads=threads) for threads in (1, 2))
    assert one.status == two.status == "optimal" and one.work != two.work
    assert two.unreliability == pytest.approx(one.unreliability, rel=2e-4, abs=0)
