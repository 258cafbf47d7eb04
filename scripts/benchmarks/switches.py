"""Counting outages, and placing switches, on drawn feeders and water grids."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import reliopt
from reliopt.methods.switches.plan import Plan

from ..feeders import feeders, water_grid
from ..pages import markdown_table

SECONDS = 20
_BREAKERS, _SWITCHES, _BOTH = {0.0: 1.0}, {1.0: 1.0}, {0.0: 3.0, 1.0: 1.0}
_GREEDY_WORK = 3e8  # purchases times items squared; more would take minutes
CASES: dict[str, tuple[Callable[[], reliopt.Problem], float]] = {
    "Radial, 1,000 nodes, breakers": (partial(feeders, 1000, _BREAKERS), 40),
    "Radial, 1,000 nodes, two speeds": (partial(feeders, 1000, _BOTH), 40),
    "The same, with cables": (partial(feeders, 1000, _BOTH, cables=0.3), 40),
    "The same, with prices that are no multiples": (partial(feeders, 1000, {0.0: 3.1416, 1.0: 1.0}), 40),
    "Radial, 300 nodes, three speeds": (partial(feeders, 300, {0.0: 5.0, 0.1: 3.0, 1.0: 1.0}), 30),
    "Radial, 10,000 nodes, breakers": (partial(feeders, 10_000, _BREAKERS), 200),
    "300 nodes, 6 ties between 4 feeders": (partial(feeders, 300, _SWITCHES, count=4, ties=6), 20),
    "The same, with two speeds": (partial(feeders, 300, _BOTH, count=4, ties=6), 30),
    "3,000 nodes, 30 ties between 20 feeders": (partial(feeders, 3000, _SWITCHES, count=20, ties=30), 150),
    "300 nodes, 6 ties on offer": (partial(feeders, 300, _SWITCHES, count=4, new_ties=6), 25),
    "300 nodes, 4 ties within one feeder": (partial(feeders, 300, _SWITCHES, ties=4), 20),
    "Water grid, 7 by 7": (partial(water_grid, 7), 30),
    "Water grid, 20 by 20": (partial(water_grid, 20), 200),
}


def _greedy_hours(problem: reliopt.Problem) -> float | None:
    """One purchase at a time, by its exact gain per cost."""
    plan = Plan(problem)
    design = plan.completed(plan.everything.lower)
    if plan.budget * len(design) ** 2 > _GREEDY_WORK:
        return None
    while True:
        value, offers = plan.value_of(design), np.flatnonzero(~design & plan.is_offered)
        trials = [plan.completed(design | (np.arange(len(design)) == item)) for item in offers]
        gains = [(value - plan.value_of(one)) * plan.allows(one) for one in trials] / plan.cost[offers]
        if gains.max(initial=0) <= 0:
            return value
        design = trials[gains.argmax()]


def _placed(name: str) -> list[str]:
    make, budget = CASES[name]
    result = reliopt.solve(problem := make().replace(budget=budget), time_limit=SECONDS)
    assert result.outages is not None
    greedy = _greedy_hours(problem)
    gap = "proven" if result.status == "optimal" else f"{100 * (result.gap or 0):.2g} %"
    return [name, f"{result.seconds:.1f}", gap, "" if greedy is None else f"{greedy / result.outages.hours:.3f}"]


def _seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def run() -> str:
    reliopt.solve(feeders(200, _BOTH, count=2, ties=1).replace(budget=5), time_limit=1)  # loads the kernels
    table = markdown_table(["Problem", "Seconds", "Gap", "Greedy's hours over ours"], list(map(_placed, CASES)))
    counts = [_seconds(partial(reliopt.evaluate, feeders(nodes, _SWITCHES))) for nodes in (10_000, 100_000)]
    curves = [_seconds(partial(reliopt.tradeoff, feeders(1000, own), time_limit=SECONDS)) for own in (_BREAKERS, _BOTH)]
    return (
        f"{table}\n\nCounting takes {counts[0]:.2f} s for 10,000 nodes and {counts[1]:.2f} s for 100,000. The whole "
        f"curve of 1,000 nodes takes {curves[0]:.1f} s with breakers, and {curves[1]:.1f} s with two speeds."
    )
