"""What is minimised, as a function of a design's cost and its loss; and all that follows from that for a search.

The *loss* is −log R, or with switches the figure that counts. A Lagrangian bound relaxes the limit on the one that is
not minimised. It works on a *shortfall*, which rises with the loss, and bounds shortfall + multiplier × cost.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, TypeVar

from .amounts import Amounts

ROUNDING = 1e-12  # objectives this close, relatively, are equal
_MAX_EXPONENT = 700  # exp overflows soon after

Either = TypeVar("Either")


class Scale(Protocol):
    def shortfall_at(self, loss: float) -> float: ...

    def loss_at(self, shortfall: float) -> float: ...


@dataclass(frozen=True)
class Objective(ABC):
    """No design may cost more than the `budget`, or lose more than `max_loss`. Costs are in the unit of `costs`."""

    costs: Amounts
    budget: float
    max_loss: float
    name: str
    is_cost: ClassVar[bool] = False

    @abstractmethod
    def of(self, cost: Any, loss: Any) -> Any:
        """For one design, or for arrays of them. It is linear in both."""

    @abstractmethod
    def cost_limit(self, cutoff: float) -> float:
        """Of the designs whose objective is under the cutoff."""

    @abstractmethod
    def loss_limit(self, cutoff: float) -> float: ...

    @abstractmethod
    def lagrangian_bound(
        self, least: float, multiplier: float, scale: Scale, paid: float = 0.0, most_cost: float = math.inf
    ) -> float:
        """If no design has less shortfall + multiplier × (cost − `paid`), and none costs over `most_cost`."""

    @abstractmethod
    def is_too_cheap(self, cost: float, shortfall: float, scale: Scale) -> bool:
        """Whether the best multiplier is under the one that gave this design."""

    @abstractmethod
    def allowed_of(self, too_cheap: Either, too_dear: Either) -> Either:
        """Of two designs on either side of the best multiplier."""

    def gap(self, objective: float, bound: float, paper_gap: bool) -> float:
        return 1 - bound / objective

    def slack(self, objective: float, gap: float, paper_gap: bool) -> float:
        """How far under the objective a bound may be, at this gap."""
        return gap * objective

    def rounded(self, bound: float) -> float:
        """Up to the next objective that an allowed design can have."""
        return float(bound)

    def in_user_terms(self, objective: float) -> float:
        return objective


class LeastLoss(Objective):
    def of(self, cost: Any, loss: Any) -> Any:
        return loss

    def cost_limit(self, cutoff: float) -> float:
        return self.budget

    def loss_limit(self, cutoff: float) -> float:
        return cutoff

    def lagrangian_bound(
        self, least: float, multiplier: float, scale: Scale, paid: float = 0.0, most_cost: float = math.inf
    ) -> float:
        return scale.loss_at(least - multiplier * (min(self.budget, most_cost) - paid))

    def is_too_cheap(self, cost: float, shortfall: float, scale: Scale) -> bool:
        return cost <= self.budget

    def allowed_of(self, too_cheap: Either, too_dear: Either) -> Either:
        return too_cheap


class MostReliable(LeastLoss):
    """Its gap is measured against min(R, 1 − R), or against R under the paper's rule."""

    def gap(self, objective: float, bound: float, paper_gap: bool) -> float:
        return min(math.expm1(min(objective - bound, _MAX_EXPONENT)) / _gap_base(objective, paper_gap), 1e300)

    def slack(self, objective: float, gap: float, paper_gap: bool) -> float:
        return math.log1p(gap * _gap_base(objective, paper_gap))

    def in_user_terms(self, objective: float) -> float:
        return math.exp(-objective)


def _gap_base(loss: float, paper_gap: bool) -> float:
    """As a fraction of R."""
    return 1.0 if paper_gap or loss > math.log(2) else math.expm1(loss)


class LeastCost(Objective):
    is_cost = True

    def of(self, cost: Any, loss: Any) -> Any:
        return cost

    def cost_limit(self, cutoff: float) -> float:
        return min(self.budget, math.ceil(cutoff) - 1.0 if self.costs.whole and cutoff < math.inf else cutoff)

    def loss_limit(self, cutoff: float) -> float:
        return self.max_loss

    def lagrangian_bound(
        self, least: float, multiplier: float, scale: Scale, paid: float = 0.0, most_cost: float = math.inf
    ) -> float:
        return paid + (least - scale.shortfall_at(self.max_loss)) / multiplier

    def is_too_cheap(self, cost: float, shortfall: float, scale: Scale) -> bool:
        return shortfall > scale.shortfall_at(self.max_loss)

    def allowed_of(self, too_cheap: Either, too_dear: Either) -> Either:
        return too_dear

    def rounded(self, bound: float) -> float:
        if self.costs.whole and abs(bound) < math.inf:
            bound = math.ceil(bound - min(0.25, 1e-9 * abs(bound)))
        return math.inf if bound > self.budget * (1 + ROUNDING) else float(bound)

    def in_user_terms(self, objective: float) -> float:
        return self.costs.in_full(objective)
