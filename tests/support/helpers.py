"""The bounds that `auto` runs beside the methods, each on its own against enumeration."""

import random

from reliopt.methods.dp.contraction import tasks as contraction
from reliopt.methods.islands.covering import tasks as covering
from reliopt.methods.islands.run import tasks as islands
from reliopt.methods.prize_collecting.run import tasks as prize_collecting
from reliopt.runtime.clock import Clock
from reliopt.search import presolve
from reliopt.search.instance import Instance
from reliopt.search.outcome import result_of
from reliopt.search.own_rows import with_own_rows
from reliopt.search.state import Search
from reliopt.settings import Settings

from .differential import SECONDS, without_heuristics
from .oracle import seeks_cost
from .problems import random_problem


def search_on(problem):
    return Search(Instance(problem), Settings(), Clock(None), None)


def bounded_by(tasks, problem, start):
    """The result of one helper alone, from a design that is given by its links."""
    clock = Clock(SECONDS)
    with clock.running(), without_heuristics():
        search = Search(Instance(problem), Settings("cuts", start=start), clock, None)
        if (search.instance.only_guarantees and tasks is not covering) or presolve.settles(search):  # as `auto` does
            return None
        search.offer(search.instance.design_of(start))
        if search.design is None:
            return None
        for _ in tasks(search):
            pass
        result = result_of(search, None)
        return with_own_rows(result, search) if search.instance.only_guarantees else result


def check_helpers(seed, extras=(), extreme=False):
    """They start from any allowed design, since a good one would hide a bound that is too high."""
    rng, outcomes = random.Random(seed), []
    problem, oracle = random_problem(seed, general=rng.random() < 0.8, extras=extras, extreme=extreme)
    if rng.random() < 0.4:
        problem = problem.replace(constraints=[])
    allowed = [mask for mask in oracle.allowed(problem) if oracle.reliability(mask) >= (problem.min_reliability or 0)]
    mask = rng.choice(allowed or [0])
    start = tuple(link.id for place, link in enumerate(problem.links) if mask >> place & 1)
    helpers = {"islands": islands} | (
        {} if problem.traffic else {"prize_collecting": prize_collecting, "contraction": contraction}
    )
    if seeks_cost(problem):
        helpers["covering"] = covering
    for name, tasks in helpers.items():
        if result := bounded_by(tasks, problem, start):
            try:
                oracle.check(result)
            except AssertionError as error:
                raise AssertionError(f"{name}: {error}") from error
            outcomes.append(f"{name} alone: {result.status}")
    return outcomes
