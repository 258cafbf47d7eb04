"""What a result says of its pairs and guarantees: what each gets, and which bind."""

import dataclasses
from contextlib import suppress
from typing import Any

import numpy as np

from ..evaluation.evaluate import evaluate
from ..result import Guarantee, Result
from ..runtime.clock import Clock, Stopped, overtime
from ..runtime.collector import collector_paused
from .reserve import ROW_SECONDS
from .state import Search

_LEAST_SECONDS, _MOST_SECONDS, _SHARE = 1.0, 10.0, 0.05  # for the rows, and again for what binds; of the search's time
_ROWS_SHARE = 0.5  # of the overtime; the rest is for what binds


@collector_paused()
def with_own_rows(result: Result, search: Search) -> Result:
    """Where the search has counted only the promised pairs, R comes from this evaluation too."""
    problem, seconds = result.problem, min(max(_SHARE * search.clock.work, _LEAST_SECONDS), _MOST_SECONDS)
    if result.edges is None or not (problem.traffic or search.task.promises):
        return result
    clock, memory_limit = search.clock, search.settings.memory_limit
    clock.reserve = ROW_SECONDS * search.task.pair_count
    planned = min(seconds, max(clock.overtime_left, 0.0) * _ROWS_SHARE) if clock.is_out_of_time else seconds
    with overtime():
        found = evaluate(problem, result.edges, work_limit=planned, memory_limit=memory_limit, threads=1)
    clock.reserve /= 2
    changes: dict[str, Any] = {"pairs": found.pairs, "guarantees": found.guarantees}
    if found.guarantees:
        binding = _binding(search, 0.0 if result.status == "interrupted" else seconds)
        first = [row._replace(kept=True, binds=True) for row in found.guarantees if row[:2] in binding]
        others = [Guarantee(*row[:5], True, False) for row in found.guarantees if row[:2] not in binding]
        changes["guarantees"] = (*first, *others)
    if search.task.only_promises:
        names = "reliability", "unreliability", "log_reliability", "unreliability_bounds", "standard_error"
        changes |= {name: getattr(found, name) for name in names}
    return dataclasses.replace(result, **changes)


def _binding(search: Search, seconds: float) -> set[tuple]:
    """Each route in turn takes its next cheaper option. The dearest go first, in case the time runs out."""
    task, routes, promises, found = search.task, search.task.routes, search.task.promises, set()
    assert promises is not None and search.design is not None
    options, nodes = routes.options_of(search.design), task.problem.nodes
    bought = np.flatnonzero(routes.extra_cost[options] > 0)
    with suppress(Stopped), overtime(), (clock := Clock(None, seconds)).running():
        for route in bought[np.argsort(-routes.extra_cost[options[bought]], kind="stable")].tolist():
            clock.check(ahead=task.evaluation_work)
            cheaper = routes.design(options - (np.arange(len(options)) == route))
            excess = np.minimum(promises.losses(np.flatnonzero(cheaper).tolist(), search.effort).low, 1e3)
            excess /= promises.most_losses + 1e-300
            if excess[worst := excess.argmax()] > 1:
                one, other = nodes[promises.pairs.one[worst]], nodes[promises.pairs.other[worst]]
                found.add((None if task.problem.sources else one, other))
    return found
