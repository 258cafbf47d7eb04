"""Why no design keeps the guarantees: one that cannot be kept, and the best that it could get."""

import math
from collections.abc import Callable

from ..evaluation.evaluate import evaluate
from ..evaluation.promises import most_loss
from ..problem import Problem, pair_name
from ..result import Guarantee, Result

_EVALUATION_SECONDS = 1.0
_NAMED = 3  # other guarantees, in a reason


def why_not_kept(problem: Problem, solve: Callable[[Problem], Result]) -> str | None:
    """Take the promise that is broken furthest, and do the best for it that keeps those taken before.

    That ends with one that cannot be kept. None if the time runs out, or the guarantees are not to blame.
    """
    taken: list[Guarantee] = []
    rows = evaluate(problem, [], time_limit=_EVALUATION_SECONDS, threads=1).guarantees or ()
    everything = evaluate(problem, time_limit=_EVALUATION_SECONDS, threads=1).guarantees or ()
    if everything[0].kept is False and not any(link.replaces is not None for link in problem.links):
        return _reason(problem, everything[0], [], "even with every link built, it gets", everything[0].reliability)
    rows = everything if everything[0].kept is False else rows
    while rows and rows[0].kept is False and rows[0][:2] not in [row[:2] for row in taken]:
        best = solve(_for_one(problem, rows[0], taken))
        if best.status == "infeasible" or -(best.log_bound or 0.0) > most_loss(rows[0].min_reliability):
            is_exact = best.status in ("optimal", "infeasible")
            gets = f"{_within(problem)}{'the best that it can get is' if is_exact else 'it can get at most'}"
            return _reason(problem, rows[0], taken, gets, (best.reliability if is_exact else best.bound) or 0.0)
        if best.edges is None:
            return None
        taken.append(rows[0])
        rows = evaluate(problem, best.edges, time_limit=_EVALUATION_SECONDS, threads=1).guarantees or ()
    return None


def _for_one(problem: Problem, row: Guarantee, taken: list[Guarantee]) -> Problem:
    """The problem of making one pair, or customer, as reliable as can be."""
    budget = math.fsum(link.cost for link in problem.links) if problem.budget is None else problem.budget
    if problem.sources:
        demands = dict.fromkeys(problem.nodes, 0.0) | {row.target: 1.0}
        own: dict = {"demands": demands, "guarantees": {other.target: other.min_reliability for other in taken}}
    else:
        own = {"traffic": [row[:2], *((*other[:2], 0.0, other.min_reliability) for other in taken)]}
    return problem.replace(budget=budget, min_reliability=None, **own)


def _within(problem: Problem) -> str:
    limits = ["the budget"] * (problem.budget is not None) + ["the constraints"] * bool(problem.constraints)
    return f"within {' and '.join(limits)}, " if limits else ""


def _reason(problem: Problem, row: Guarantee, taken: list[Guarantee], gets: str, best: float) -> str:
    others = ", ".join(pair_name(problem, *other[:2]) for other in taken[:_NAMED])
    others += f" and {len(taken) - _NAMED} more" * (len(taken) > _NAMED)
    beside = f" beside {'that' if len(taken) == 1 else 'those'} of {others}" if taken else ""
    name = pair_name(problem, row.source, row.target)
    return f"the guarantee {row.min_reliability:.15g} of {name} cannot be kept{beside}: {gets} {best:.12g}"
