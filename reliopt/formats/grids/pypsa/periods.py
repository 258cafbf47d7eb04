"""Time in a PyPSA model: which assets are there, and the means of its series."""

import math

from ....errors import InputError
from ....runtime.notices import warn
from ...contents import Declared
from ..tables import Row, Tables
from .columns import SNAPSHOTS

_HOURS = "generators", "objective", "weightings"  # the first of these columns says how long a snapshot stands for


class Period:
    """The first investment period, or all the time if there are none."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._snapshots = tables, tables.rows("snapshots", SNAPSHOTS)
        periods = tables.rows("investment_periods", Declared("period name", "objective years"))
        years = [row.number("period", math.nan) for row in self._snapshots + periods]
        self._years = sorted({year for year in years if not math.isnan(year)})
        if len(self._years) > 1:
            warn(
                f"of {len(self._years)} investment periods, the first is read: the assets that build_year and "
                f"lifetime make active in {self._years[0]:g}, and its loads"
            )

    def has(self, asset: Row) -> bool:
        if not self._years:  # PyPSA then ignores the years
            return True
        built = asset.number("build_year", 0)
        return built <= self._years[0] < built + asset.number("lifetime", math.inf)

    def means(self, series: str) -> dict[str, float]:
        """By the name of each asset that has this series."""
        if not (rows := self._tables.rows(series)):
            return {}
        hours = [self._hours(snapshot) for snapshot in self._snapshots] or [1.0] * len(rows)
        if len(hours) != len(rows) or not sum(hours) > 0:
            raise InputError(f"{series} has {len(rows):,} rows, for {len(hours):,} snapshots of {sum(hours):g} hours")
        names = dict.fromkeys(name for row in rows for name in row.cells if not SNAPSHOTS.is_idle(name))
        return {
            name: sum(weight * row.number(name, 0) for weight, row in zip(hours, rows, strict=True)) / sum(hours)
            for name in names
            if name != "name"
        }

    def _hours(self, snapshot: Row) -> float:
        if self._years and snapshot.number("period", self._years[0]) != self._years[0]:
            return 0.0
        return next((snapshot.number(key, 1) for key in _HOURS if key in snapshot.cells), 1.0)
