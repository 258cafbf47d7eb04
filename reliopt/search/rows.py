"""A problem's constraints, all in the form Σ values·x ≤ limit."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..problem import Problem, items_of
from ..runtime.work import charge
from .amounts import Amounts, amounts

_SMALL_INTEGER = 1e4  # one unit is then 1e-4 of the row's scale, a hundred times a solver's usual tolerance
_NEGLIGIBLE = 1e-4  # a smaller share of the largest coefficient moves into the limit
_LOOSENING = 2e-5  # of the largest coefficient; above the tolerances of CPLEX and SCIP


class Row(NamedTuple):
    """Σ values·x[links] ≤ limit."""

    name: str
    links: np.ndarray
    values: np.ndarray
    limit: float

    def holds(self, design: np.ndarray) -> bool:
        return math.fsum(self.values[design[self.links]].tolist()) <= self.limit

    @property
    def always_holds(self) -> bool:
        return bool(self.values[self.values > 0].sum() <= self.limit)

    @property
    def in_small_integers(self) -> bool:
        """Then a design meets the row or misses it by far more than any solver's tolerance."""
        numbers = np.append(self.values, self.limit)
        return bool((numbers == np.rint(numbers)).all() and np.abs(self.values).max(initial=0) <= _SMALL_INTEGER)

    def loosened(self) -> "Row | None":
        """The row for an LP solver, so loose that no tolerance loses a design. None if it always holds."""
        if self.always_holds:
            return None
        if self.in_small_integers:
            return self
        scale = float(np.abs(self.values).max())
        values = self.values / scale
        kept = np.abs(values) >= _NEGLIGIBLE
        limit = self.limit / scale - float(np.minimum(values[~kept], 0).sum())
        return Row(self.name, self.links[kept], values[kept], limit + _LOOSENING)


def replacement_groups(problem: Problem) -> list[list[int]]:
    """Each link that may be replaced, followed by its replacements. Exactly one of them is in a design."""
    groups: dict[str, list[int]] = {}
    for position, link in enumerate(problem.links):
        if link.replaces is not None:
            groups.setdefault(str(link.replaces), []).append(position)
    return [
        [at, *groups[str(link.id)]] for at, link in enumerate(problem.links if groups else ()) if str(link.id) in groups
    ]


def positions_of(problem: Problem) -> dict[str, int]:
    """Of the items that constraints may name."""
    return {str(item.id): position for position, item in enumerate(items_of(problem) if problem.constraints else ())}


def all_rows_of(problem: Problem, groups: list[list[int]], wanted: list[bool] | None = None) -> list[Row]:
    """Of the constraints, and then of the groups of replacements; or of the `wanted` among those."""
    rows = rows_of(problem, wanted)
    for links in groups if wanted is None else itertools.compress(groups, wanted[len(problem.constraints) :]):
        name = f"the replacement of {problem.links[links[0]].id}"
        rows += [Row(name, np.array(links, np.int64), np.full(len(links), sign), sign) for sign in (1.0, -1.0)]
    charge(8 * len(rows))
    return rows


def rows_of(problem: Problem, wanted: list[bool] | None = None) -> list[Row]:
    constraints = [entry for entry in enumerate(problem.constraints, 1) if wanted is None or wanted[entry[0] - 1]]
    index, rows = positions_of(problem) if constraints else {}, []
    for position, row in constraints:
        terms = {index[str(link)]: value for link, value in row.coefficients.items() if value}
        for sign in {"<=": (1,), ">=": (-1,), "=": (1, -1)}[row.sense]:
            values = sign * np.array(list(terms.values()), dtype=float)
            # There may be a million.
            scaled = Amounts(values, True) if set(terms.values()) == {1} else amounts(values)
            links = np.array(list(terms), dtype=np.int64)
            rows.append(Row(row.name or f"row {position}", links, scaled.values, scaled.ceiling(sign * row.rhs)))
    return rows
