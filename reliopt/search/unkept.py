"""Why no design keeps the guarantees: one that cannot be kept, and the best that it could get."""

import math
from collections.abc import Callable

import numpy as np

from ..checks import Id
from ..problem import Problem, pair_name
from ..result import Result
from ..wording import reliability_text
from .state import Search

_NAMED = 3  # other guarantees, in a reason
_SHOWN_DIGITS = 1e-6  # of a loss; with bounds further apart, the reason says "at most"


class Blame:
    """`solve` takes a problem, and keeps to the time that is left."""

    def __init__(self, search: Search, solve: Callable[[Problem], Result]) -> None:
        assert search.instance.guarantees is not None
        self._instance, self._guarantees, self._effort, self._solve = (
            search.instance,
            search.instance.guarantees,
            search.effort,
            solve,
        )
        self._problem = problem = search.instance.problem
        self._guaranteed = search.instance.network.measure.guaranteed(problem)[self._guarantees.numbers].tolist()

    def reason(self) -> str | None:
        """Take the guarantee that is broken furthest, and do the best for it that keeps those taken before.

        That ends with one that cannot be kept. None if the time runs out, or the guarantees are not to blame.
        """
        instance, taken = self._instance, list[int]()
        if (worst := self._worst(instance.richest)) is None:
            return self._one_after_another(self._worst(instance.design_of([])), taken)
        number, low, high = worst
        if not instance.allows(instance.richest) and (reason := self._one_after_another(worst, taken)):
            return reason
        is_exact = instance.allows(instance.richest) and high <= low * (1 + _SHOWN_DIGITS)
        return self._sentence(number, [], is_exact, low)

    def _worst(self, design: np.ndarray) -> tuple[int, float, float] | None:
        """The guarantee that it surely breaks furthest, and the bounds of that pair's loss."""
        own, limits = (
            self._guarantees.losses(np.flatnonzero(design).tolist(), self._effort),
            self._guarantees.most_losses,
        )
        number = int(np.where(own.low > limits, np.minimum(own.low, 1e3) / (limits + 1e-300), -1).argmax())
        return (number, float(own.low[number]), float(own.high[number])) if own.low[number] > limits[number] else None

    def _one_after_another(self, worst: tuple[int, float, float] | None, taken: list[int]) -> str | None:
        while worst is not None and (number := worst[0]) not in taken:
            best = self._solve(self._for_one(number, taken))
            if best.status == "infeasible":
                return self._sentence(number, taken, True, math.inf)
            if -(best.log_bound or 0.0) > self._guarantees.most_losses[number]:
                is_exact = best.status == "optimal" and best.standard_error is None
                return self._sentence(
                    number, taken, is_exact, -((best.log_reliability if is_exact else best.log_bound) or 0.0)
                )
            if best.edges is None:
                break
            worst, taken = self._worst(self._instance.design_of(best.edges)), [*taken, number]
        return None

    def _ends(self, number: int) -> tuple[Id | None, Id]:
        nodes, pairs = self._problem.nodes, self._guarantees.pairs
        return None if self._problem.sources else nodes[pairs.one[number]], nodes[pairs.other[number]]

    def _for_one(self, number: int, taken: list[int]) -> Problem:
        """The problem of making one pair, or customer, as reliable as can be."""
        problem = self._problem
        budget = 2 * math.fsum(link.cost for link in problem.links) if problem.budget is None else problem.budget
        if problem.sources:
            demands = dict.fromkeys(problem.nodes, 0.0) | {self._ends(number)[1]: 1.0}
            own: dict = {"demands": demands, "guarantees": {self._ends(k)[1]: self._guaranteed[k] for k in taken}}
        else:
            own = {"traffic": [self._ends(number), *((*self._ends(k), 0.0, self._guaranteed[k]) for k in taken)]}
        return problem.replace(budget=budget, min_reliability=None, **own)

    def _sentence(self, number: int, taken: list[int], is_exact: bool, loss: float) -> str:
        problem = self._problem
        others = ", ".join(pair_name(problem, *self._ends(other)) for other in taken[:_NAMED])
        others += f" and {len(taken) - _NAMED} more" * (len(taken) > _NAMED)
        beside = f" beside {'that' if len(taken) == 1 else 'those'} of {others}" if taken else ""
        limits = ["the budget"] * (problem.budget is not None) + ["the constraints"] * bool(problem.constraints)
        within = f"within {' and '.join(limits)}, " if limits else ""
        value = reliability_text(None if loss == math.inf else -loss)
        gets = f"the best that it can get is {value}" if is_exact else f"it can get at most {value}"
        name = pair_name(problem, *self._ends(number))
        return f"the guarantee {self._guaranteed[number]:.15g} of {name} cannot be kept{beside}: {within}{gets}"
