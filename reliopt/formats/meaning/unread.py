"""Columns and attributes that no role takes: the summary lists them, and those that may matter get a warning."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ...checks import shown
from ...runtime.notices import warn
from ..draft import some
from .cells import readings
from .headings import parse_heading
from .roles import Roles, fits
from .units import LENGTH, MONEY, POWER, TIME, split_unit
from .vocabulary import CHANCES, LINKS, VALUE_ROLES

Rows = Sequence[Mapping[str, Any]]

_MOST_LISTED = 8  # headings in the summary
_STATUS = re.compile(r"(link|line|br|branch)?(status|state)|inservice|active|enabled|operational|underconstruction")
_COUNT = re.compile(r"(num|no|number)?(of)?(circuits|parallel|cables)|count|qty|quantity")
_UNIT = re.compile(r"(length|distance|cost)?units?|currency")
_LOOKALIKES = {
    "failure": r"fail|unavail|unreliab|downtime|outage|fault|mt[bt]f|mttr|repair",
    "reliability": r"reliab|avail|uptime|^prob|^sla$",
    "length": r"length|distance|mileage|kilomet",
    "cost": r"cost|price|capex",
    "existing": r"existing",
    "demand": r"demand|load|custom|consum|household|populat|subscrib",
}
_LEAST_LIKENESS = {"cost": 0.75, "existing": 0.75}  # of a misspelt heading to its role; 0.8 for the others


def listed(keys: Sequence[str]) -> list[str]:
    """For the summary."""
    return [f"not read: {some([shown(key.removeprefix('other_')) for key in keys], _MOST_LISTED)}"] if keys else []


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


def has_numbers(key: str, rows: Iterable[Mapping[str, Any]]) -> bool:
    values = (row.get(key) for row in rows)
    return any(readings(split_unit(v)[0], False) if isinstance(v, str) else isinstance(v, int | float) for v in values)


def warn_of_lookalikes(keys: Iterable[str], rows: Rows, lacking: Collection[str], roles: Roles = LINKS) -> None:
    """`lacking` are the roles that no column has, so that a default or a flag stands in for them."""
    for key in keys:
        role = lookalike(key, lacking, roles)
        if role is None or not (role in ("cost", "existing") or has_numbers(key, rows)):
            continue
        unit = parse_heading(key).unit
        if not fits(role, unit, roles) and MONEY not in unit.above:
            warn(f"{shown(key)} is not read: it is in {unit.text}, and {_what_is_needed(role, roles)}")
        elif roles is LINKS or role not in CHANCES:
            warn(f'{shown(key)} is not read; if it gives "{role}", pass --column "{role}={key}"')
        else:
            warn(
                f"{shown(key)} is not read; if it counts, call it availability, failure, MTBF, MTTR or outages per year"
            )


def _what_is_needed(role: str, roles: Roles) -> str:
    if role == "failure":
        return "a probability takes a rate or a time between failures, together with a repair time"
    return f"the {role} is {roles[role].needs}"


def warn_of_values(key: str, rows: Rows) -> None:
    """Where a column's cells show that it matters."""
    name = parse_heading(key).whole
    if isinstance(nested := rows[0].get(key), dict) and (inner := [k for k in nested if k in VALUE_ROLES]):
        warn(f"{some(list(map(shown, inner)))} inside {shown(key)} is not read; move it up to the link itself")
    if not (_STATUS.fullmatch(name) or _COUNT.fullmatch(name) or _UNIT.fullmatch(name)):
        return
    values = list(dict.fromkeys("" if row.get(key) is None else str(row[key]) for row in rows))
    if _STATUS.fullmatch(name) and len(values) > 1:
        outcome = "every row counts alike"
    elif _COUNT.fullmatch(name) and any(n > 1 for value in values for n in readings(value, False).values()):
        outcome = "each entry is one link"
    elif _UNIT.fullmatch(name) and len(set(values) - {""}) > 1:
        outcome = "no number is converted"
    else:
        return
    warn(f"{shown(key)} has {some(list(map(shown, values)))}, but is not read, so {outcome}")
