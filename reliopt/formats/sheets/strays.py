"""Rows of a typed list that are read as links, but may be a title, a total or a gap in the data."""

import re
from collections import Counter
from collections.abc import Iterable

from ...checks import shown
from ...runtime.notices import warn
from ..draft import Draft, some

_PLACEHOLDERS = {"nan", "n/a", "null", "none", "<na>", "tbd", "tbc", "unknown", "-", "–", "?"}
_PHASES = re.compile(r"(\.[0-4]){1,4}$")
_LOOKED_AT = 5  # rows at each end of the list, where titles and totals stand


def warn_of_strays(draft: Draft) -> None:
    """They stay links, since a network may well have a loose part or a node called Nan."""
    degrees = Counter(edge[end] for edge in draft.edges for end in ("source", "target"))
    _warn_of_names(draft, degrees)
    if max(degrees.values(), default=0) < 2:
        return
    positions = range(len(draft.edges))
    words = [name for name in degrees if not str(name).isdigit()]
    odd_words = set(words) if len(words) <= _LOOKED_AT < len(degrees) - len(words) or len(words) == 1 else set()
    strays = {at: None for side in (positions, positions[::-1]) for at in _loose(draft, side, degrees, odd_words)}
    if strays and len(strays) < len(positions):
        rows = [f"{draft.place(at)} ({shown('{source} {target}'.format_map(draft.edges[at]))})" for at in strays]
        warn(f"read as a link, but unlike the others: {some(rows)}; delete it if it is a title, a total or a remark")


def _loose(draft: Draft, positions: range, degrees: Counter[str], odd_words: set[str]) -> Iterable[int]:
    """The first rows, while they touch no other link, or have a word of their own among numbered nodes."""
    for at in positions[:_LOOKED_AT]:
        ends = [draft.edges[at]["source"], draft.edges[at]["target"]]
        own = [name for name in ends if degrees[name] == ends.count(name)]
        if len(own) < 2 and not (ends[0] in own and ends[0] in odd_words and len(ends[0]) > 1):
            return
        yield at


def _warn_of_names(draft: Draft, names: Counter[str]) -> None:
    for name in names:
        if name.lower() in _PLACEHOLDERS:
            doubt = "may mean that the end is unknown"
        elif name.startswith("#") and name[1:].strip() in names:
            doubt = "may be a row that is commented out"
        else:
            continue
        first = next(at for at, edge in enumerate(draft.edges) if name in (edge["source"], edge["target"]))
        return warn(f"{draft.place(first)}: {shown(name)} is read as the name of a node, but {doubt}")


def warn_of_phases(draft: Draft) -> None:
    """In OpenDSS and its exports, n1.2 is the second phase of the bus n1. Elsewhere it may be a name like any other."""
    names = dict.fromkeys(edge[end] for edge in draft.edges for end in ("source", "target"))
    buses: dict[str, list[str]] = {}
    for name in names:
        buses.setdefault(_PHASES.sub("", name), []).append(shown(name))
    has_phases = any(key.lower() in ("phases", "nphases") for key in draft.edges[0])
    for bus, own in buses.items():
        if len(own) > 1 and (has_phases or not bus.isdigit()):
            return warn(
                f"{some(own)} are read as different nodes; if the numbers after {shown(bus)} are its phases, as in "
                "OpenDSS, take them off the names"
            )
