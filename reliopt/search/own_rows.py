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
    """Where the search has counted only the guaranteed pairs, R comes from this evaluation too."""
    problem, seconds = result.problem, min(max(_SHARE * search.clock.work, _LEAST_SECONDS), _MOST_SECONDS)
    if result.edges is None or not (problem.traffic or search.instance.guarantees):
        return result
    clock, memory_limit = search.clock, search.settings.memory_limit
    clock.reserve = ROW_SECONDS * search.instance.pair_count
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
    if search.instance.only_guarantees:
        names = "reliability", "unreliability", "log_reliability", "unreliability_bounds", "standard_error"
        changes |= {name: getattr(found, name) for name in names}
    return dataclasses.replace(result, **changes)


def _binding(search: Search, seconds: float) -> set[tuple]:
    """Each element in turn takes its next cheaper option. The dearest go first, in case the time runs out."""
    instance, elements, guarantees, found = search.instance, search.instance.elements, search.instance.guarantees, set()
    assert guarantees is not None and search.design is not None
    options, nodes = elements.options_of(search.design), instance.problem.nodes
    bought = np.flatnonzero(elements.extra_cost[options] > 0)
    with suppress(Stopped), overtime(), (clock := Clock(None, seconds)).running():
        for element in bought[np.argsort(-elements.extra_cost[options[bought]], kind="stable")].tolist():
            clock.check(ahead=instance.evaluation_work)
            cheaper = elements.design(options - (np.arange(len(options)) == element))
            excess = np.minimum(guarantees.losses(np.flatnonzero(cheaper).tolist(), search.effort).low, 1e3)
            excess /= guarantees.most_losses + 1e-300
            if excess[worst := excess.argmax()] > 1:
                one, other = nodes[guarantees.pairs.one[worst]], nodes[guarantees.pairs.other[worst]]
                found.add((None if instance.problem.sources else one, other))
    return found
