"""The numbers under a table's headings, in the problem file's units: kilometres, hours, and outages per year."""

import math
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ... import checks
from ...checks import shown
from ...errors import InputError
from ...limits import MAX_MAGNITUDE
from ...problem.parts import HOURS_PER_YEAR, failure_at
from . import cells
from .roles import Column, Roles, fits
from .units import LENGTH, NO_UNIT, POWER, TIME, Unit, parse_unit, split_unit
from .vocabulary import CHANCES, LINKS, PROBABILITIES

_SMALL = (*PROBABILITIES, "longitude", "latitude")  # they have no thousands
_SIGNED = ("longitude", "latitude", "x", "y")
_TIMES = ("mtbf", "mttr")
_DURATIONS, _AMOUNTS = (*_TIMES, "hours"), ("demand", "load", "volume")
_PERCENT = Fraction(1, 100)


class Extent(NamedTuple):
    """Of a link: how to get its length, and its share of the line that the file's values are about."""

    kilometres: Callable[[], float] = lambda: 1.0
    share: float = 1.0


_WHOLE = Extent()


class Numbers:
    """For the `columns` that hold numbers. The decimal mark is the `given` one, or what the `rows` agree on."""

    def __init__(
        self,
        columns: Mapping[str, Column],
        rows: Iterable[Mapping[str, Any]],
        given: str | None,
        default: str | None,
        roles: Roles = LINKS,
    ) -> None:
        self.columns, self._roles, rows = columns, roles, list(rows)
        texts = (
            (split_unit(value)[0], role in _SMALL)
            for role, column in columns.items()
            for row in rows
            if isinstance(value := row.get(column.key), str)
        )
        self._mark = given or cells.decimal_mark(texts, default)
        self.currencies: set[str] = set()  # of the costs that were read
        self._cell_units: dict[str, set[str]] = {role: set() for role in columns}

    def read(self, role: str, cell: Any, extent: Extent = _WHOLE) -> float:
        """A unit in the cell goes before one in the heading."""
        if isinstance(cell, cells.Unreadable):
            raise InputError(cell.cause)
        if isinstance(cell, str) and cell.rstrip().endswith(("%", "％")):
            return self._percentage(role, cell, extent)
        if role in _DURATIONS and isinstance(cell, str) and (typed := cells.typed_duration(cell)) is not None:
            cell = typed
        if isinstance(cell, cells.Hours) and role not in _DURATIONS:
            raise InputError("the cell is formatted as a time; format it as a number")
        amount, own = (
            (float(cell), parse_unit("h") or NO_UNIT) if isinstance(cell, cells.Hours) else self._amount(role, cell)
        )
        unit = self.columns[role].unit.refined_by(own) if own.text else self.columns[role].unit
        self._cell_units[role].add(unit.text)
        if (own.text or "unknown" in unit.above) and not fits(role, unit, self._roles):
            cause = "unknown unit" if "unknown" in unit.above else "wrong unit"
            raise InputError(f"{cause} {shown(own.text or unit.text)}; this should be {self._roles[role].needs}")
        seen = self._cell_units[role]
        if (
            role in _AMOUNTS
            and len(seen) > 1
            and not all((parse_unit(text) or NO_UNIT).above.get(POWER) for text in seen)
        ):
            raise InputError(f"{shown(cell)} is not in the unit of the other {role}s")
        if role in PROBABILITIES:
            return _probability(role, amount, unit, bool(own.text), extent)
        value = _converted(role, amount, unit, self.columns[role].unit, extent)
        return cells.Hours(value) if own.text and role in _TIMES else value

    def _percentage(self, role: str, cell: str, extent: Extent) -> float:
        """Of the heading's unit, only "per km" is left."""
        exact = cells.parse_number(cell, self._mark, role in _SMALL)
        if role not in PROBABILITIES:
            raise InputError(f"{shown(cell)} is a percentage")
        unit = Unit(below={kind: size for kind, size in self.columns[role].unit.below.items() if kind == LENGTH})
        return _probability(
            role, checks.number(float(cells.shifted_point(exact, -2)), "the value", 0, 1), unit, True, extent
        )

    def _amount(self, role: str, cell: Any) -> tuple[float, Unit]:
        unit = NO_UNIT
        if isinstance(cell, cells.Quantity):
            shown_as = parse_unit(cell.unit) or NO_UNIT
            # Such a format only decorates the value, which is in the heading's unit.
            is_decoration = role in (*_SIGNED, "cost", *_AMOUNTS) and not shown_as.below
            cell, unit = (float(cell), NO_UNIT) if is_decoration else (cell.amount, shown_as)
        elif isinstance(cell, str):
            text, unit = split_unit(cell)
            if role == "cost" and unit.text and not unit.below:
                text, unit = cell, NO_UNIT  # 5 m may be millions
            exact = cells.parse_number(text, self._mark, role in _SMALL)
            self.currencies.update(cells.currency_of(text) if role == "cost" else ())
            cell = float(exact)
        return checks.number(cell, "the value") if role in _SIGNED else checks.number(cell, "the value", 0), unit

    def units_of(self, role: str, default: str) -> str:
        """Those of the cells that were read so far, for the summary."""
        found = self._cell_units[role] or [self.columns[role].unit.text]
        return " and ".join(sorted({unit or default for unit in found} - {""}))

    def failure_from_times(self, values: Mapping[str, Any]) -> float | None:
        """From the time to repair, with the time between failures or the outages per year. None without any of them."""
        if "outages" in values and "mtbf" not in values:
            if "mttr" not in values:
                raise InputError("outages per year need a repair time beside them")
            return failure_at(values["outages"], values["mttr"])
        if not any(role in values for role in _TIMES):
            return None
        if not all(role in values for role in _TIMES) or values["mtbf"] + values["mttr"] == 0:
            raise InputError("MTBF and MTTR must both be given, and not both be zero")
        if len({TIME in self.columns[role].unit.above or isinstance(values[role], cells.Hours) for role in _TIMES}) > 1:
            raise InputError("only one of the MTBF and MTTR headings has a unit; give both one, as in MTTR (h)")
        return values["mttr"] / (values["mtbf"] + values["mttr"])

    def rate_from_times(self, values: Mapping[str, Any]) -> dict[str, float]:
        """What there is of "outages" and "repair"."""
        rate = {
            key: float(values[role]) for key, role in (("outages", "outages"), ("repair", "mttr")) if role in values
        }
        if "mtbf" in values and "outages" not in values:
            if not (TIME in self.columns["mtbf"].unit.above or isinstance(values["mtbf"], cells.Hours)):
                raise InputError("an MTBF gives a rate only with its unit, as in MTBF (years)")
            rate["outages"] = HOURS_PER_YEAR / max(values["mtbf"], 1 / MAX_MAGNITUDE)
        return rate

    def failure_of(self, row: dict[str, Any], as_rate: bool = False) -> dict[str, float]:
        """A node's or a risk's probabilities or rate, under the problem file's keys. Their cells leave the row."""
        values = {}
        for role in CHANCES:
            if role in self.columns and (cell := row.pop(self.columns[role].key, "")) not in (None, ""):
                values[role] = self.named(role, cell)
        if as_rate and "outages" in (rate := self.rate_from_times(values)):
            return rate
        if stated := {role: values[role] for role in PROBABILITIES if role in values}:
            return stated
        return {} if (failure := self.failure_from_times(values)) is None else {"failure": failure}

    def named(self, role: str, value: Any) -> float:
        """As `read`, with the heading in any message."""
        try:
            return self.read(role, value)
        except InputError as error:
            raise InputError(f"{self.columns[role].key}: {error}") from None


def _times_as_much(unit: Unit, extent: Extent) -> float:
    """Of a quantity that grows with the length."""
    return extent.kilometres() / unit.below[LENGTH] if unit.is_per_length else extent.share


def _converted(role: str, amount: float, unit: Unit, of_column: Unit, extent: Extent) -> float:
    if role in _SIGNED:
        return amount
    if role in _AMOUNTS:  # only the shares matter, so cells are put in their column's unit
        return amount * unit.above.get(POWER, 1.0) / of_column.above.get(POWER, 1.0)
    if role == "cost":
        return amount * _times_as_much(unit, extent)
    amount *= 1.0 if unit.scale == 1 else float(unit.scale)
    if role == "length":
        return amount * unit.above.get(LENGTH, 1.0) * extent.share
    if role == "outages":
        return amount * (HOURS_PER_YEAR / unit.below.get(TIME, HOURS_PER_YEAR)) * _times_as_much(unit, extent)
    hours = amount * unit.above.get(TIME, 1.0)
    if role in ("mttr", "hours"):
        return hours * _times_as_much(unit, extent._replace(share=1.0))
    # Whether it is written as km·years or as years per km, a longer link fails sooner.
    stretch = unit._replace(below={LENGTH: unit.above[LENGTH]}) if LENGTH in unit.above else unit
    return min(hours / max(_times_as_much(stretch, extent), 1e-100), MAX_MAGNITUDE)


def _probability(role: str, amount: float, unit: Unit, is_in_cell: bool, extent: Extent) -> float:
    if unit.scale == _PERCENT and role == "reliability" and 0 < amount <= 1 and not is_in_cell:
        raise InputError(f"{amount} stands under a percent heading but looks like a fraction; add a % sign")
    value = amount if unit.scale == 1 else float(Fraction(Decimal(repr(amount))) * unit.scale)
    if TIME in unit.above:
        value *= unit.above[TIME] / unit.below[TIME]
    if value > 1:
        hint = f"; if it is a percentage, write {value:.15g}%" if value <= 100 and value == amount else ""
        raise InputError(f"{value:.15g} is not a probability between 0 and 1{hint}")
    if (times := _times_as_much(unit, extent)) == 1:
        return value
    return value**times if role == "reliability" else failure_along(value, times)


def failure_along(per_stretch: float, stretches: float) -> float:
    """Each stretch fails on its own."""
    return -math.expm1(stretches * math.log1p(-per_stretch)) if per_stretch < 1 else float(stretches > 0)


def usable_chances(columns: Mapping[str, Column], chosen: Mapping[str, str]) -> dict[str, Column]:
    """Without a rate that lacks a repair time, or a repair time that lacks a rate. They alone give no probability."""
    idle = {"outages"} if "mttr" not in columns else set() if {"outages", "mtbf"} & set(columns) else {"mttr"}
    return {role: column for role, column in columns.items() if role not in idle or role in chosen}
