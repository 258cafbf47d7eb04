"""The bounds that `auto` runs beside the methods, each on its own against enumeration."""

import random

from reliopt.methods.dp.joined import turns as joined
from reliopt.methods.islands.needs import turns as needs
from reliopt.methods.islands.run import turns as islands
from reliopt.methods.reach.run import turns as reach
from reliopt.runtime.clock import Clock
from reliopt.search import presolve
from reliopt.search.outcome import result_of
from reliopt.search.own_rows import with_own_rows
from reliopt.search.state import Search
from reliopt.search.task import Task
from reliopt.settings import Settings

from .differential import SECONDS, without_heuristics
from .oracle import seeks_cost
from .problems import random_problem


def search_on(problem):
    return Search(Task(problem), Settings(), Clock(None), None)


def bounded_by(turns, problem, start):
    """The result of one helper alone, from a design that is given by its links."""
    clock = Clock(SECONDS)
    with clock.running(), without_heuristics():
        search = Search(Task(problem), Settings("cuts", start=start), clock, None)
        if (search.task.only_promises and turns is not needs) or presolve.settles(search):  # as `auto` does
            return None
        search.offer(search.task.design_of(start))
        if search.design is None:
            return None
        for _ in turns(search):
            pass
        result = result_of(search, None)
        return with_own_rows(result, search) if search.task.only_promises else result


def check_helpers(seed, extras=(), extreme=False):
    """They start from any allowed design, since a good one would hide a bound that is too high."""
    rng, outcomes = random.Random(seed), []
    problem, oracle = random_problem(seed, general=rng.random() < 0.8, extras=extras, extreme=extreme)
    if rng.random() < 0.4:
        problem = problem.replace(constraints=[])
    allowed = [mask for mask in oracle.allowed(problem) if oracle.reliability(mask) >= (problem.min_reliability or 0)]
    mask = rng.choice(allowed or [0])
    start = tuple(link.id for place, link in enumerate(problem.links) if mask >> place & 1)
    helpers = {"islands": islands} | ({} if problem.traffic else {"reach": reach, "joined": joined})
    if seeks_cost(problem):
        helpers["needs"] = needs
    for name, turns in helpers.items():
        if result := bounded_by(turns, problem, start):
            try:
                oracle.check(result)
            except AssertionError as error:
                raise AssertionError(f"{name}: {error}") from error
            outcomes.append(f"{name} alone: {result.status}")
    return outcomes
