"""The links' own lengths: a column of units beside them, and a check against the distances between their ends."""

import statistics
from typing import Any

from ...checks import shown
from ...runtime.notices import warn
from ..draft import Draft
from ..meaning.cells import Quantity
from ..meaning.roles import Column, split_heading
from ..meaning.units import KM
from .distances import Distances

_UNIT_HEADINGS = ("unit", "units", "lengthunit", "lengthunits", "distanceunit")
_SAMPLED_LINKS = 200  # whose lengths are held against their ends' coordinates
_TOO_SHORT, _TOO_LONG = 0.8, 20  # times the straight line: no route is shorter, and few are so much longer


def apply_unit_column(draft: Draft, headings: list[str], length: Column) -> None:
    """If a column gives each link's unit of length, move that into the cell of the length."""
    key = next((key for key in headings if split_heading(key)[0] in _UNIT_HEADINGS), None)
    if key is None or "format_version" in draft.graph:
        return
    with_unit = [edge for edge in draft.edges if edge.get(key) and edge.get(length.key) not in (None, "")]
    if with_unit and all(str(edge[key]).lower() in KM for edge in with_unit):
        draft.used_keys.add(key)
        for edge in with_unit:
            edge[length.key] = _with_unit(edge[length.key], edge.pop(key).lower())


def _with_unit(length: Any, unit: str) -> Any:
    if isinstance(length, str):
        return f"{length} {unit}"
    return Quantity(length, length, unit) if type(length) in (int, float) else length


def check_lengths(draft: Draft, distances: Distances, column: Column) -> None:
    measured = (edge for edge in draft.edges[:_SAMPLED_LINKS] if "length" in edge)
    ratios = [
        edge["length"] / line for edge in measured if (line := distances.straight(edge["source"], edge["target"]))
    ]
    if ratios and not _TOO_SHORT < (ratio := statistics.median(ratios)) < _TOO_LONG:
        warn(
            f"{shown(column.key)} is read in {column.unit or 'km'}, which makes the links {ratio:.3g} times as long "
            "as the straight lines between their ends; if it is in another unit, pass --length-unit"
        )
