"""The numbers under a table's headings, in the problem file's units."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from ... import checks
from ...checks import shown
from ...errors import InputError
from . import cells
from .roles import Column
from .units import HOURS, HOURS_PER_YEAR, KM, PERCENT, SHARES, power_of_ten, share_of_year, split_unit

PROBABILITIES = ("reliability", "failure")
_SMALL = (*PROBABILITIES, "longitude", "latitude")  # they have no thousands
_SIGNED = ("longitude", "latitude", "x", "y")
_TIMES = ("mtbf", "mttr")
_UNITS: dict[str, Mapping[str, float]] = (
    {"length": KM} | dict.fromkeys(_TIMES, HOURS) | dict.fromkeys(PROBABILITIES, SHARES)
)


class Numbers:
    """For the `columns` that hold numbers. The decimal mark is the `given` one, or what the `rows` agree on."""

    def __init__(
        self, columns: Mapping[str, Column], rows: Iterable[Mapping[str, Any]], given: str | None, default: str | None
    ) -> None:
        self.columns, rows = columns, list(rows)
        texts = (
            (split_unit(value)[0], role in _SMALL)
            for role, column in columns.items()
            for row in rows
            if isinstance(value := row.get(column.key), str)
        )
        self._mark = given or cells.decimal_mark(texts, default)
        self.currencies: set[str] = set()  # of the costs that were read
        self._cell_units: dict[str, set[str]] = {role: set() for role in columns}
        self._powers = {role: power_of_ten(column.key) for role, column in columns.items()}
        self._year_share = share_of_year(columns["failure"].key) if "failure" in columns else None

    def read(self, role: str, cell: Any) -> float:
        """A unit in the cell goes before one in the heading."""
        if isinstance(cell, cells.Unreadable):
            raise InputError(cell.cause)
        if role in _TIMES and isinstance(cell, str) and (typed := cells.typed_duration(cell)) is not None:
            return typed
        if isinstance(cell, cells.Hours):
            if role not in _TIMES:
                raise InputError("the cell is formatted as a time; format it as a number")
            return cell
        if isinstance(cell, str) and cell.rstrip().endswith(("%", "％")):
            exact = cells.parse_number(cell, self._mark, role in _SMALL)
            if role not in PROBABILITIES:
                raise InputError(f"{shown(cell)} is a percentage")
            return checks.number(float(cells.shifted_point(exact, -2)), "the value", 0, 1)
        value, own_unit = self._amount(role, cell)
        self._cell_units[role].add(own_unit)
        if role in PROBABILITIES:
            return self._probability(role, value, own_unit)
        if role in _UNITS and (unit := own_unit or self.columns[role].unit):
            if unit not in _UNITS[role]:
                raise InputError(f"unknown unit {shown(unit)}; use {'h, d or y' if role in _TIMES else 'km, m or mi'}")
            value *= _UNITS[role][unit]
        return cells.Hours(value) if own_unit and role in _TIMES else value

    def _amount(self, role: str, cell: Any) -> tuple[float, str]:
        """With the cell's own unit, if the role is one that has units."""
        unit = ""
        if isinstance(cell, cells.Quantity):
            cell, unit = (cell.amount, cell.unit) if role in _UNITS else (float(cell), "")
        elif isinstance(cell, str):
            text, unit = split_unit(cell) if role in _UNITS else (cell, "")
            cell = float(cells.parse_number(text, self._mark, role in _SMALL))
            self.currencies.update(cells.currency_of(text) if role == "cost" else ())
        return checks.number(cell, "the value") if role in _SIGNED else checks.number(cell, "the value", 0), unit

    def _probability(self, role: str, value: float, own_unit: str) -> float:
        unit, power = own_unit or self.columns[role].unit, SHARES.get(own_unit, self._powers[role])
        if role == "failure" and self._year_share and not own_unit:
            return checks.number(value * self._year_share, "the share of the year", 0, 1)
        if unit in HOURS or own_unit in KM:
            raise InputError(f"the unit {shown(unit)} is not that of a probability")
        if unit in (*PERCENT, "0-100"):
            if role == "reliability" and 0 < value <= 1:
                raise InputError(f"{value} stands under a percent heading but looks like a fraction; add a % sign")
            power = -2
        if power:
            value = float(cells.shifted_point(Decimal(repr(value)), power))
        if value > 1:
            hint = f"; if it is a percentage, write {value:.15g}%" if value <= 100 and not power else ""
            raise InputError(f"{value:.15g} is not a probability between 0 and 1{hint}")
        return value

    def units_of(self, role: str, default: str) -> str:
        """Those of the cells that were read so far, for the summary."""
        of_column = self.columns[role].unit or default
        return " and ".join(sorted({unit or of_column for unit in self._cell_units[role] or [""]} - {""}))

    def failure_from_times(self, values: Mapping[str, Any]) -> float | None:
        """From the time to repair, with the time between failures or the outages per year. None without any of them."""
        if "outages" in values and "mtbf" not in values:
            if "mttr" not in values:
                raise InputError("outages per year need a repair time beside them")
            return values["outages"] * values["mttr"] / (HOURS_PER_YEAR + values["outages"] * values["mttr"])
        if not any(role in values for role in _TIMES):
            return None
        if not all(role in values for role in _TIMES) or values["mtbf"] + values["mttr"] == 0:
            raise InputError("MTBF and MTTR must both be given, and not both be zero")
        if len({bool(self.columns[role].unit) or isinstance(values[role], cells.Hours) for role in _TIMES}) > 1:
            raise InputError("only one of the MTBF and MTTR headings has a unit; give both one, as in MTTR (h)")
        return values["mttr"] / (values["mtbf"] + values["mttr"])

    def failure_of(self, row: dict[str, Any]) -> dict[str, float]:
        """The probabilities of a node or a risk, under the problem file's keys.

        Their cells are taken out of the row.
        """
        values = {}
        for role in (*PROBABILITIES, *_TIMES, "outages"):
            if role in self.columns and (cell := row.pop(self.columns[role].key, "")) not in (None, ""):
                values[role] = self.named(role, cell)
        if stated := {role: values[role] for role in PROBABILITIES if role in values}:
            return stated
        return {} if (failure := self.failure_from_times(values)) is None else {"failure": failure}

    def named(self, role: str, value: Any) -> float:
        """As `read`, with the heading in any message."""
        try:
            return self.read(role, value)
        except InputError as error:
            raise InputError(f"{self.columns[role].key}: {error}") from None
