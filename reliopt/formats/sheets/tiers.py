"""Headers of two rows: roles above units, as in "Length" over "m"."""

import itertools
from collections.abc import Collection, Mapping
from typing import Any

from ..meaning.cells import readings
from ..meaning.roles import Roles, role_of
from ..meaning.units import parse_unit
from ..meaning.vocabulary import LINKS
from .headers import Header, filled, headings_of

_NO_UNIT = ("", "-", "–")
_ROW_NAMES = ("unit", "units", "text", "name")  # what a row of units may have under a column of names


def with_both_tiers(header: Header, chosen: Mapping[str, str], names: Collection[str], known: Roles = LINKS) -> Header:
    """`names` are the headings of the columns that name what a row is about. The header moves to the lower row."""
    head, at, own = header.sheet.head, header.position, header.headings
    roles = [role_of(heading, chosen, known) for heading in own]
    if at + 1 < len(head) and _is_row_of_units(head[at + 1][1], own, names):
        tiers = itertools.zip_longest(own, head[at + 1][1], fillvalue="")
        cells = [upper if upper in names else _joined(upper, lower) for upper, lower in tiers]
        return header._replace(position=at + 1, headings=headings_of(cells))
    if at and filled(above := head[at - 1][1]) and not any(map(_is_number, above)):
        cells = [
            _joined(upper, lower) if not role and _names_a_value(upper, roles, chosen, known) else lower
            for upper, lower, role in itertools.zip_longest(above, own, roles, fillvalue="")
        ]
        return header._replace(headings=headings_of(cells))
    return header


def _is_row_of_units(cells: list[Any], headings: list[Any], names: Collection[str]) -> bool:
    """Under the names it has nothing, or their headings again where those are merged down."""
    if not filled(cells) or cells == headings or any(map(_is_number, cells)):
        return False
    own = [
        cell
        for cell, heading in zip(cells, headings, strict=False)
        if heading in names and cell not in (*_NO_UNIT, heading)
    ]
    is_labelled = all(cell.strip("()[]:").lower() in _ROW_NAMES for cell in own)
    return not own or (is_labelled and any(parse_unit(cell.strip("()[]")) for cell in cells))


def _is_number(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(readings(cell, False))


def _names_a_value(cell: str, taken: list[str | None], chosen: Mapping[str, str], known: Roles) -> bool:
    role = role_of(cell, chosen, known) or ""
    return role in known and role not in taken and (known[role].fits is not None or role in ("existing", "one_of"))


def _joined(upper: str, lower: str) -> str:
    if lower in (*_NO_UNIT, upper):
        return upper
    return f"{upper} ({lower.strip('()[]')})" if upper else lower
