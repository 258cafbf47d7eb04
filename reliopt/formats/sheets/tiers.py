"""Headers of two rows: roles above units, as in "Length" over "m"."""

import itertools
from collections.abc import Mapping
from typing import Any

from ..meaning.cells import readings
from ..meaning.roles import VALUE_ROLES, role_of
from .headers import ENDS, Header, filled, headings_of

_NO_UNIT = ("", "-", "–")


def with_both_tiers(header: Header, chosen: Mapping[str, str]) -> Header:
    """The ends may be named in either row. The header's position becomes that of the lower one."""
    head, at = header.sheet.head, header.position
    roles = [role_of(heading, chosen) for heading in header.headings]
    own = header.headings
    if at + 1 < len(head) and _is_row_of_units(head[at + 1][1], own, roles):
        tiers = itertools.zip_longest(own, head[at + 1][1], roles, fillvalue="")
        cells = [upper if role in ENDS else _joined(upper, lower) for upper, lower, role in tiers]
        return header._replace(position=at + 1, headings=headings_of(cells))
    if at and filled(above := head[at - 1][1]) and not any(map(_is_number, above)):
        tiers = itertools.zip_longest(above, own, roles, fillvalue="")
        cells = [
            _joined(upper, lower) if not role and _names_a_value(upper, roles, chosen) else lower
            for upper, lower, role in tiers
        ]
        return header._replace(headings=headings_of(cells))
    return header


def _is_row_of_units(cells: list[Any], headings: list[Any], roles: list[str | None]) -> bool:
    """Under the ends it has nothing, or their headings again where those are merged down."""
    under_ends = [(cell, heading) for cell, heading, role in zip(cells, headings, roles, strict=False) if role in ENDS]
    has_ends = any(cell not in (*_NO_UNIT, heading) for cell, heading in under_ends)
    return bool(filled(cells)) and cells != headings and not has_ends and not any(map(_is_number, cells))


def _is_number(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(readings(cell, False))


def _names_a_value(cell: str, taken: list[str | None], chosen: Mapping[str, str]) -> bool:
    return (role := role_of(cell, chosen)) in (*VALUE_ROLES, "one_of") and role not in taken


def _joined(upper: str, lower: str) -> str:
    if lower in (*_NO_UNIT, upper):
        return upper
    return f"{upper} ({lower.strip('()[]')})" if upper else lower
