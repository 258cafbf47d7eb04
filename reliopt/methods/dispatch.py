"""One search from start to end: presolve, the scheduler, and what is done once that has stopped."""

import math
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from ..errors import EngineGaveUp
from ..runtime import clock
from ..search import presolve
from ..search.reserve import For, keep_time
from ..search.scheduler import Scheduler
from ..search.standing import Standing
from ..search.state import Search
from ..search.variants import without_guarantees
from ..settings import PAPER_METHODS
from . import schedules
from .subsolvers import FOR_SWITCHES, SUBSOLVERS, module

CLOSING = "closing"  # the account of what is done after the search


def scheduler_of(search: Standing) -> Scheduler:
    if not isinstance(search, Search):
        return Scheduler(search, FOR_SWITCHES, schedules.for_switches(search))
    return Scheduler(
        search, SUBSOLVERS, (schedules.auto if search.settings.method == "auto" else schedules.named)(search)
    )


def run_subsolvers(search: Standing) -> str | None:
    """Returns the limit that ended the search, if one did."""
    scheduler = scheduler_of(search)
    try:
        with module(".lanes").second_lane(search, scheduler) if search.settings.threads > 1 else nullcontext():
            scheduler.run()
    except clock.Stopped as stopped:
        return stopped.status
    except MemoryError:
        return "memory_limit"
    except EngineGaveUp as error:
        if search.design is None:
            raise
        search.explain(str(error))
    return None


def conduct(search: Search) -> str | None:
    """Search until the end. Returns the limit that came first, if one did."""
    method = search.settings.method
    with search.crediting("presolve" if method == "auto" else method):
        if not (is_settled := presolve.settles(search)):
            search.take_start()
    stop = None if is_settled else run_subsolvers(search)
    search.record.settle_method()
    # The paper's methods and their baseline report their own work, so that experiments with them stay true.
    is_open = not (search.is_proven or search.bound == math.inf or method in (*PAPER_METHODS, "scip"))
    with search.crediting(CLOSING):
        try:
            if is_open and stop != "interrupted":
                with suppress(clock.Stopped), clock.overtime():
                    (_end_for_a_target if search.goal.is_cost else _end_for_a_budget)(search)
            keep_time(search, For.OWN_ROWS)
            search.confirm()
        except MemoryError:
            return "memory_limit"
    return stop


def _end_for_a_target(search: Search) -> None:
    """A dear design is better than none. If the time was up before any bound, take the quickest."""
    keep_time(search, For.OWN_ROWS)
    if search.design is None and search.instance.allows(search.instance.richest):
        search.offer(search.instance.richest, search.closer_look(search.instance.richest))
    if search.design is not None and search.bound == 0 and search.has_time_to_evaluate:
        search.tighten(module(".islands.covering").cost_bound(search.instance), outright=True)


def _end_for_a_budget(search: Search) -> None:
    """Spend the rest. If the time was up before any bound, take that of building everything."""
    module("..search.heuristics.exchanges").Exchanges(search).spend_the_rest()
    keep_time(search, For.OWN_ROWS)
    if search.design is not None and search.bound == 0 and search.has_time_to_evaluate:
        quick = replace(search.effort, seconds=min(search.effort.seconds, search.closing_work))
        search.tighten(without_guarantees(search.instance).loss_of(search.instance.richest, quick).low)


def whole_curve(search: Search, points: int) -> tuple[list[tuple[np.ndarray, float]], float] | None:
    """Where one pass gives the trade-off curve: its designs with their losses, and its resolution."""
    instance = search.instance
    if search.settings.method not in ("auto", "dp") or instance.network.measure.all_or_nothing:
        return None
    if not schedules.is_sure_to_end_soon("dp", instance) or presolve.settles(search):
        return None
    return module(".dp.radial").whole_curve(search, points)
