"""The unit of the links' own lengths: from a column beside them, or from how long the links are on the map."""

import contextlib
import statistics
from collections.abc import Iterator
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Course, Draft
from ..meaning.cells import Quantity, readings
from ..meaning.headings import parse_heading
from ..meaning.numbers import Numbers
from ..meaning.roles import Column
from ..meaning.units import LENGTH, NO_UNIT, parse_unit, split_unit
from ..options import KM_PER_UNIT, ReadOptions
from .distances import Distances

_UNIT_HEADINGS = ("unit", "units", "lengthunit", "lengthunits", "distanceunit")
_SAMPLED_LINKS = 200  # whose lengths are held against the map
_TOO_SHORT, _TOO_LONG = 0.8, 20  # times the straight line: no route is shorter, and few are so much longer
_SAME = 0.02  # a length this near to the drawn one was measured on it
_MOST_DETOUR = 2.5  # times the drawn length; a route in metres is no longer than that
_LONGEST_SYMBOL_KM = 0.05  # a transformer or a valve of the length 0 may be drawn as a line this long


def apply_unit_column(draft: Draft, length: Column) -> None:
    """If a column gives each link's unit of length, move that into the cell of the length."""
    keys = dict.fromkeys(key for edge in draft.edges[:_SAMPLED_LINKS] for key in edge)
    key = next((key for key in keys if parse_heading(key).whole in _UNIT_HEADINGS), None)
    if key is None or "format_version" in draft.graph:
        return
    with_unit = [edge for edge in draft.edges if edge.get(key) and edge.get(length.key) not in (None, "")]
    if with_unit and all(LENGTH in (parse_unit(str(edge[key])) or NO_UNIT).above for edge in with_unit):
        draft.used_keys.add(key)
        for edge in with_unit:
            edge[length.key] = _with_unit(edge[length.key], edge.pop(key).lower())


def _with_unit(length: Any, unit: str) -> Any:
    if isinstance(length, str):
        return f"{length} {unit}"
    return Quantity(length, length, unit) if type(length) in (int, float) else length


def checked_against_the_map(
    draft: Draft, column: Column, distances: Distances, options: ReadOptions, is_needed: bool
) -> Column | None:
    """With the unit that the map shows, if none is stated. None if it only repeats the lengths on a distorted map."""
    say = warn if is_needed else draft.notes.append
    samples = [] if "format_version" in draft.graph else list(_samples(draft, column, distances, options))
    if not samples:
        return column
    ratio = statistics.median(length / course.kilometres for length, course in samples if course.kilometres)
    size = column.unit.above.get(LENGTH, 1.0)
    is_plane = all(abs(length / size - course.on_the_plane) <= _SAME / 10 * length / size for length, course in samples)
    found = [unit for unit, km in KM_PER_UNIT.items() if abs(ratio / size * km - 1) < _SAME]
    if is_plane and not found and not options.length_unit:
        say(f"{shown(column.key)} is the length on the map's plane, so the lines are measured on the ground instead")
        return None
    found = found if samples[0][1].route or found == ["m"] else []
    found = found or ["m"] * (_TOO_SHORT < ratio * KM_PER_UNIT["m"] < _MOST_DETOUR)
    if not column.unit.text and found and found != ["km"]:
        say(f"{shown(column.key)} is read in {found[0]}, which agrees with the map; --length-unit changes that")
        return column._replace(unit=parse_unit(found[0]) or NO_UNIT)
    if is_needed and not _TOO_SHORT < ratio < _TOO_LONG:
        warn(
            f"{shown(column.key)} is read in {column.unit.text or 'km'}, which makes the links {ratio:.3g} times "
            "as long as they are on the map; if it is in another unit, pass --length-unit"
        )
    return column


def _samples(
    draft: Draft, column: Column, distances: Distances, options: ReadOptions
) -> Iterator[tuple[float, Course]]:
    """Lengths as they would be read, each with its link's course. A cell that has a unit of its own is in no doubt."""
    edges = draft.edges[:_SAMPLED_LINKS]
    numbers = Numbers({"length": column}, edges, options.decimal, draft.default_decimal)
    for position, edge in enumerate(edges):
        cell, course = edge.get(column.key), draft.courses.get(position)
        course = course or Course(distances.straight(edge["source"], edge["target"]))
        has_unit = isinstance(cell, Quantity) or (isinstance(cell, str) and split_unit(cell)[1].text)
        if course.kilometres and not has_unit:
            with contextlib.suppress(InputError):
                if length := numbers.read("length", cell) * course.share:
                    yield length, course


def is_zero_against_the_map(cell: Any, course: Course) -> bool:
    """Many programs write 0 for a length that nobody has entered. But a transformer's is 0, wherever it is drawn."""
    is_zero = cell is not None and 0 in readings(split_unit(str(cell))[0], False).values()
    return is_zero and (course.kilometres or 0.0) > _LONGEST_SYMBOL_KM
