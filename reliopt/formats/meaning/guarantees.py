"""A column of guarantees, beside pairs or customers: a least availability, or a most downtime."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...checks import shown, suggestion
from ...errors import InputError
from ..options import ReadOptions
from .numbers import Numbers
from .roles import Column, assign_roles, role_of
from .vocabulary import GUARANTEES


def guarantee_column(headings: list[str], options: ReadOptions) -> dict[str, Column]:
    """By the role that its numbers have: "reliability" or "failure". Empty if there is none."""
    if (name := options.pair_columns.get("guarantee")) is None:
        found = assign_roles(headings, {}, GUARANTEES, roles=GUARANTEES)
        if len(found) > 1:
            both = " and ".join(shown(column.key) for column in found.values())
            raise InputError(f"both {both} could be the guarantee; choose with --column guarantee=NAME")
        return found
    if name.casefold() not in map(str.casefold, headings):
        raise InputError(f"--column guarantee: there is no column {shown(name)}{suggestion(name, headings)}")
    is_failure = role_of(name, {}) == "failure" or assign_roles([name], {}, ["failure"], roles=GUARANTEES)
    role = "failure" if is_failure else "reliability"
    return assign_roles(headings, {role: name}, [role], roles=GUARANTEES)


class Guarantees:
    def __init__(
        self, column: dict[str, Column], rows: Iterable[Mapping[str, Any]], given: str | None, default: str | None
    ) -> None:
        self._numbers = Numbers(column, rows, given, default, GUARANTEES)

    def take_from(self, row: dict[str, Any]) -> float | None:
        """The least reliability. Its cell leaves the row."""
        found = self._numbers.failure_of(row)
        return 1 - found["failure"] if "failure" in found else found.get("reliability")
