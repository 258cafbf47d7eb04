"""Columns and attributes that no role takes: the summary lists them, and those that may matter get a warning."""

import difflib
import re
from typing import Any

from ...checks import shown
from ...runtime.notices import warn
from ..draft import Draft, keys_of, some
from ..meaning.cells import readings
from ..meaning.names import Nodes
from ..meaning.roles import VALUE_ROLES, split_heading, suggest_column

_READ = {"source", "target", "id", "one_of", "replaces", "risks", "label", "route", "key", *VALUE_ROLES}
_MOST_LISTED = 8  # headings in the summary
_STATUS = re.compile(r"(link|line|br|branch)?(status|state)|inservice|active|enabled|operational")
_COUNT = re.compile(r"(num|no|number)?(of)?(circuits|parallel|cables)|count|qty|quantity")
_UNIT = re.compile(r"(length|distance|cost)?units?|currency")
_LOOKALIKES = {  # of the roles that a flag or the coordinates can stand in for
    "failure": re.compile(r"fail|unavail|unreliab|downtime"),
    "reliability": re.compile(r"reliab|avail|uptime|^prob"),
    "length": re.compile(r"length|distance|mileage|kilomet"),
}
_LEAST_LIKENESS = 0.8  # of a misspelt heading to its role


def report_unread(draft: Draft, nodes: Nodes, filled_in: set[str]) -> None:
    """For links that have been rewritten. `filled_in` has the roles that they took from flags or coordinates."""
    if "format_version" in draft.graph:
        return
    keys = [key for key in keys_of(draft.edges) if key not in _READ and key not in draft.used_keys]
    if keys:
        draft.notes.append(f"not read: {some([shown(key.removeprefix('other_')) for key in keys], _MOST_LISTED)}")
    for key in keys:
        name = split_heading(key)[0]
        _warn_of_values(draft, key, name)
        role = _lookalike(name)
        if role and role in filled_in and any(_is_number(edge.get(key)) for edge in draft.edges):
            suggest_column(key, role)
    if not draft.graph.get("terminals") and any(node.get("terminal") for node in nodes.values()):
        warn("the nodes' attribute 'terminal' is not read; name the terminals with --terminals")


def _lookalike(name: str) -> str | None:
    return next(
        (
            role
            for role, pattern in _LOOKALIKES.items()
            if pattern.search(name) or difflib.SequenceMatcher(None, name, role).ratio() >= _LEAST_LIKENESS
        ),
        None,
    )


def _is_number(value: Any) -> bool:
    return bool(readings(value, False)) if isinstance(value, str) else isinstance(value, int | float)


def _warn_of_values(draft: Draft, key: str, name: str) -> None:
    if isinstance(nested := draft.edges[0].get(key), dict) and (inner := [k for k in nested if k in VALUE_ROLES]):
        warn(f"{some(list(map(shown, inner)))} inside {shown(key)} is not read; move it up to the link itself")
    if not (_STATUS.fullmatch(name) or _COUNT.fullmatch(name) or _UNIT.fullmatch(name)):
        return
    values = list(dict.fromkeys("" if edge.get(key) is None else str(edge[key]) for edge in draft.edges))
    if _STATUS.fullmatch(name) and len(values) > 1:
        outcome = "every link counts alike"
    elif _COUNT.fullmatch(name) and any(n > 1 for value in values for n in readings(value, False).values()):
        outcome = "each entry is one link"
    elif _UNIT.fullmatch(name) and len(set(values) - {""}) > 1:
        outcome = "no number is converted"
    else:
        return
    warn(f"{shown(key)} has {some(list(map(shown, values)))}, but is not read, so {outcome}")
