"""Columns that no role takes, but that may have been meant for one."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ...checks import shown
from ...runtime.notices import warn
from ..contents import Unread
from .cells import readings
from .headings import parse_heading
from .roles import Roles, fits
from .units import LENGTH, MONEY, POWER, TIME, split_unit
from .vocabulary import CHANCES, LINKS

Rows = Sequence[Mapping[str, Any]]

_LOOKALIKES = {
    "failure": r"fail|unavail|unreliab|downtime|outage|fault|mt[bt]f|mttr|repair",
    "reliability": r"reliab|avail|uptime|^prob|^sla$",
    "length": r"length|distance|mileage|kilomet",
    "cost": r"cost|price|capex",
    "existing": r"existing",
    "demand": r"demand|load|custom|consum|household|populat|subscrib",
}
_LEAST_LIKENESS = {"cost": 0.75, "existing": 0.75}  # of a misspelt heading to its role; 0.8 for the others


def lookalike(key: str, lacking: Collection[str], roles: Roles = LINKS) -> str | None:
    """The role among these that a heading may have been meant for, by its name or by its dimension."""
    heading = parse_heading(key)
    unit, by_dimension = heading.unit, {"cost": MONEY, "demand": POWER}
    for role in (role for role in _LOOKALIKES if role in lacking):
        is_alike = difflib.SequenceMatcher(None, heading.name, role).ratio() >= _LEAST_LIKENESS.get(role, 0.8)
        is_rate = role == "failure" and TIME in unit.below and unit.has([TIME], [TIME, LENGTH])
        if is_alike or is_rate or re.search(_LOOKALIKES[role], heading.name):
            return role
        if by_dimension.get(role) in unit.above and fits(role, unit, roles):
            return role
    return None


def has_numbers(cells: Iterable[Any]) -> bool:
    return any(readings(split_unit(v)[0], False) if isinstance(v, str) else isinstance(v, int | float) for v in cells)


def warn_of_lookalikes(keys: Iterable[str], rows: Rows, lacking: Collection[str], roles: Roles = LINKS) -> set[str]:
    """Returns those that it warned of. `lacking` are the roles that no column has, so that a default stands in."""
    warned = set()
    for key in keys:
        role = lookalike(key, lacking, roles)
        if role is None or not (role in ("cost", "existing") or has_numbers(row.get(key) for row in rows)):
            continue
        warned.add(key)
        unit = parse_heading(key).unit
        if not fits(role, unit, roles) and MONEY not in unit.above:
            warn(f"{shown(key)} is not read: it is in {unit.text}, and {_what_is_needed(role, roles)}")
        elif roles is LINKS or role not in CHANCES:
            warn(f'{shown(key)} is not read; if it gives "{role}", pass --column "{role}={key}"')
        else:
            warn(
                f"{shown(key)} is not read; if it counts, call it availability, failure, MTBF, MTTR or outages per year"
            )
    return warned


def columns_of(keys: Iterable[str], rows: Rows, warned: Collection[str] = ()) -> list[Unread]:
    """For the account, which need not warn again of those that the user has been `warned` of."""
    return [
        Unread("column", key.removeprefix("other_"), cells=[row.get(key) for row in rows], is_quiet=key in warned)
        for key in keys
    ]


def _what_is_needed(role: str, roles: Roles) -> str:
    if role == "failure":
        return "a probability takes a rate or a time between failures, together with a repair time"
    return f"the {role} is {roles[role].needs}"
