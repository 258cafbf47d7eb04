"""The designs that a page can show, by rising cost. The first is the network as it stands."""

import math
from typing import NamedTuple

from ..checks import Id
from ..errors import InputError, RelioptWarning
from ..evaluation.evaluate import evaluate
from ..problem import Problem, built_positions, built_switches, items_of
from ..problem.offers import has_today, offers_text
from ..result import Evaluation, Result, Tradeoff, design_ids
from ..runtime.clock import Clock
from ..runtime.notices import ignoring

_SECONDS, _ALL_SECONDS = 5.0, 15.0  # for the weak spots of one design, and of a whole curve
_TOLERANCE = 1e-6  # a page shows three or four digits

Item = Problem | Result | Tradeoff


class Stop(NamedTuple):
    """`links` and `switches` are positions in the problem. Only a design that a search found has a `result`.

    On a long curve, the time may not be enough to have every design `evaluated`.
    """

    links: list[int]
    switches: list[int]
    cost: float
    result: Result | None
    evaluated: Evaluation | None
    is_whole: bool = False  # it has all that is on offer, and something is

    @property
    def figures(self) -> Result | Evaluation:
        found = self.result or self.evaluated
        assert found is not None
        return found


def problem_of(item: Item) -> Problem:
    if isinstance(item, Tradeoff) and not item.points:
        raise InputError(f"this curve has no design; its status is {item.status}")
    return item if isinstance(item, Problem) else item.problem if isinstance(item, Result) else item.points[-1].problem


def stops_of(item: Item, evaluation: Evaluation | None) -> list[Stop]:
    """`evaluation` is that of a whole problem, if the caller has it."""
    problem = problem_of(item)
    if isinstance(item, Problem):
        found = evaluation or _evaluated(problem, None, _SECONDS)
        whole = _stop(problem, None, None)._replace(evaluated=found, is_whole=bool(offers_text(problem)))
        if not (whole.is_whole and has_today(problem)):
            return [whole]
        return [_stop(problem, (), None)._replace(evaluated=_evaluated(problem, (), _SECONDS)), whole]
    results = item.points if isinstance(item, Tradeoff) else [item] * (item.edges is not None)
    stops, clock = [_stop(problem, design_ids(result), result) for result in results], Clock(None, _ALL_SECONDS)
    for place in _coarse_to_fine(len(stops)):
        if not clock.expired:
            seconds = max(_SECONDS / len(stops), _SECONDS / 10)
            stops[place] = stops[place]._replace(evaluated=_evaluated(problem, design_ids(results[place]), seconds))
    today = _stop(problem, (), None)
    if stops and stops[0][:2] == today[:2]:
        return stops
    return [today._replace(evaluated=_evaluated(problem, (), _SECONDS)), *stops]


def _stop(problem: Problem, ids: tuple[Id, ...] | None, result: Result | None) -> Stop:
    links = built_positions(problem, ids)
    switches, items = built_switches(problem, ids, links), items_of(problem)
    built = (items[at] for at in (*links, *(len(problem.links) + at for at in switches)))
    cost = math.fsum(one.cost for one in built if not one.existing) if result is None else result.cost
    return Stop(links, switches, cost or 0.0, result, None)


def _evaluated(problem: Problem, ids: tuple[Id, ...] | None, seconds: float) -> Evaluation:
    with ignoring(RelioptWarning):  # the page says what is an estimate
        return evaluate(problem, ids, importance=True, work_limit=seconds, tolerance=_TOLERANCE)


def _coarse_to_fine(count: int) -> list[int]:
    """The last, then every 2^k-th from there for falling k, so that those which get a turn are spread evenly."""
    return sorted(range(count), key=lambda place: -((count - 1 - place) & -(count - 1 - place) or count))
