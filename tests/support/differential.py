"""The two checks that both the test suite and the soak run. Each returns what ran, and raises on a false claim."""

import contextlib
import math
import random
from unittest import mock

import reliopt
from reliopt.methods.subsolvers import SUBSOLVERS, refusal
from reliopt.runtime.clock import Clock
from reliopt.search.instance import Instance
from reliopt.search.scheduler import Role
from reliopt.settings import CPLEX_METHODS, METHODS, PAPER_METHODS

from .oracle import UNDERFLOW, close, seeks_cost
from .problems import medium_problem, random_problem

SECONDS = 20  # for a problem that takes milliseconds, so only an endless loop gets there


def tiny_memory(rng):
    return 10 ** rng.uniform(-6, -3.5)


@contextlib.contextmanager
def without_heuristics():
    """On small problems local search alone finds most optima, which would hide a wrong bound."""
    primal = {
        name: one._replace(takes=lambda search: False) for name, one in SUBSOLVERS.items() if one.role is Role.PRIMAL
    }
    with mock.patch.dict(SUBSOLVERS, primal):
        yield


@contextlib.contextmanager
def helpers_first():
    """As on a large network. A small one would be solved before they get a turn."""
    with (
        mock.patch("reliopt.search.instance._MANY_NODES", 0),
        mock.patch("reliopt.methods.frontier.outlook.reduces_to_little", lambda instance, parts: False),
    ):
        yield


def expiring_after(polls):
    """A time limit that strikes at a given look at the clock, so that it is the same on every machine."""
    left = iter(range(polls))
    return mock.patch.object(Clock, "expired", property(lambda self: next(left, None) is None))


def _solve(problem, method, rng, **options):
    cplex = None
    if method in PAPER_METHODS:
        cplex = reliopt.CplexOptions(lower_cuts=rng.random() < 0.3, auxiliary_cuts=rng.random() < 0.3)
    if method == "auto":
        with helpers_first() if rng.random() < 0.5 else contextlib.nullcontext():
            return reliopt.solve(problem, **options)
    with without_heuristics() if method in ("frontier", "cuts") and rng.random() < 0.6 else contextlib.nullcontext():
        return reliopt.solve(problem, method, cplex=cplex, **options)


@contextlib.contextmanager
def _blaming(method):
    try:
        yield
    except Exception as error:
        raise AssertionError(f"{method}: {type(error).__name__}: {error}") from error


def check_against_enumeration(seed, methods=METHODS, extras=(), extreme=False):
    problem, oracle = random_problem(seed, extras=extras, extreme=extreme)
    rng, outcomes = random.Random(seed), []
    retired = {link.replaces for link in problem.links}
    built = {link.id for link in problem.links if link.replaces is None} if retired != {None} else None
    up, whole = (
        oracle.reliability(oracle.masks[-1] if built is None else oracle.mask(built)),
        reliopt.evaluate(problem, built),
    )
    assert close(whole.reliability, up) and close(whole.unreliability, 1 - up), "evaluate is wrong"
    for method in methods:
        gap = rng.choice([1e-4, 1e-4, 0, 0.05])
        if refusal(method, Instance(problem)):
            continue
        with _blaming(method):
            # SCIP can branch on continuous variables for minutes, even on ten links.
            result = _solve(problem, method, rng, gap=gap, time_limit=0.5 if method == "scip" else SECONDS)
            oracle.check(result, gap)
            assert method == "scip" or result.status in ("optimal", "infeasible"), f"ended as {result.status}"
            outcomes.append(f"{method} {result.status}" + ", bound withdrawn" * ("withdrawn" in (result.reason or "")))
            if rng.random() < 0.25:
                by_polls = rng.random() < 0.5
                with expiring_after(rng.randrange(30)) if by_polls else contextlib.nullcontext():
                    early = _solve(problem, method, rng, time_limit=None if by_polls else rng.random() * result.seconds)
                oracle.check(early)
                if method not in (*PAPER_METHODS, "scip"):
                    oracle.check_money_is_spent(early)
                outcomes.append(f"{method} under a time limit: {early.status}")
            if method not in ("scip", *CPLEX_METHODS) and rng.random() < 0.25:
                cramped = _solve(problem, method, rng, time_limit=SECONDS, memory_limit=tiny_memory(rng))
                oracle.check(cramped)
                assert cramped.status != "time_limit", "no end under a memory limit"
                outcomes.append(f"{method} under a memory limit: {cramped.status}")
    return outcomes


def check_against_each_other(seed, extras=(), extreme=False):
    problem, rng, results = medium_problem(seed, extras, extreme), random.Random(seed), []
    for method in ("dp", "lagrangian", "frontier", "frontier", "cuts", "improved-cuts", "auto"):
        limit = {"improved-cuts": 0.3, "cuts": 0.5, "auto": 0.3}.get(method, 3 if extras else 10)
        with _blaming(method), contextlib.suppress(reliopt.UnsupportedError):
            # The second run of frontier meets the links in another order, and so builds other bounds.
            again = any(result.method == method for result in results)
            variant = problem.replace(links=rng.sample(problem.links, len(problem.links))) if again else problem
            results.append(_solve(variant, method, rng, time_limit=limit))
    for finder in (result for result in results if result.edges is not None):
        for prover in results:
            if not seeks_cost(problem):
                value, bound = -finder.log_reliability, math.inf if prover.bound is None else -prover.log_bound
            else:
                value, bound = finder.cost, math.inf if prover.bound is None else prover.bound
            assert value >= bound * (1 - 1e-9) - UNDERFLOW, f"{finder.method} beats the bound of {prover.method}"
    return [f"{result.method} on a medium problem: {result.status}" for result in results]
