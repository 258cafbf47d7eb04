"""The numbers under a table's headings, in the problem file's units."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from .. import checks
from ..checks import shown
from ..errors import InputError
from .tables import cells
from .tables.columns import HOURS, KM, PERCENT, Column

PROBABILITIES = ("reliability", "failure")
_SIGNED = ("longitude", "latitude", "x", "y")
_TIMES = ("mtbf", "mttr")
_HOURS_PER_YEAR = 8760  # as outage statistics count them


class Numbers:
    """For the `columns` that hold numbers. The decimal mark is the `given` one, or what the `rows` agree on."""

    def __init__(
        self, columns: Mapping[str, Column], rows: Iterable[Mapping[str, Any]], given: str | None, default: str | None
    ) -> None:
        self.columns, rows = columns, list(rows)
        texts = (
            (value, role in (*PROBABILITIES, "longitude", "latitude"))
            for role, column in columns.items()
            for row in rows
            if isinstance(value := row.get(column.key), str)
        )
        self._mark = given or cells.decimal_mark(texts, default)

    def read(self, role: str, value: Any) -> float:
        unit, probability = self.columns[role].unit, role in PROBABILITIES
        if isinstance(value, cells.Unreadable):
            raise InputError(value.cause)
        if (
            role in _TIMES
            and (hours := cells.typed_duration(value) if isinstance(value, str) else value) is not None
            and isinstance(hours, cells.Hours)
        ):
            return hours
        if isinstance(value, cells.Hours):
            raise InputError("the cell is formatted as a time; format it as a number")
        if isinstance(value, str):
            exact = cells.parse_number(value, self._mark, probability or role in ("longitude", "latitude"))
            if value.rstrip().endswith(("%", "％")):
                if not probability:
                    raise InputError(f"{shown(value)} is a percentage")
                return checks.number(float(cells.shifted_point(exact, -2)), "the value", 0, 1)
            value = float(exact)
        value = checks.number(value, "the value") if role in _SIGNED else checks.number(value, "the value", 0)
        if probability:
            return _probability(role, value, unit)
        if unit and role in ("length", *_TIMES):
            sizes = KM if role == "length" else HOURS
            if unit not in sizes:
                raise InputError(f"unknown unit {shown(unit)}; use {'km, m or mi' if sizes is KM else 'h, d or y'}")
            value *= sizes[unit]
        return value

    def failure_from_times(self, values: Mapping[str, Any]) -> float | None:
        """From the time to repair, with the time between failures or the outages per year. None without any of them."""
        if "outages" in values and "mtbf" not in values:
            if "mttr" not in values:
                raise InputError("outages per year need a repair time beside them")
            return values["outages"] * values["mttr"] / (_HOURS_PER_YEAR + values["outages"] * values["mttr"])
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


def _probability(role: str, value: float, unit: str) -> float:
    percent = unit in PERCENT
    if percent:
        if role == "reliability" and 0 < value <= 1:
            raise InputError(f"{value} stands under a percent heading but looks like a fraction; add a % sign")
        value = float(cells.shifted_point(Decimal(repr(value)), -2))
    if value > 1:
        hint = f"; if it is a percentage, write {value:.15g}%" if value <= 100 and not percent else ""
        raise InputError(f"{value:.15g} is not a probability between 0 and 1{hint}")
    if unit in (*HOURS, "ppm", "‰"):
        raise InputError(f"the unit {shown(unit)} is not that of a probability")
    return value
