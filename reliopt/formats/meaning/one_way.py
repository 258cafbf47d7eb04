"""Columns and comments that say which links are directed."""

import re
from collections.abc import Iterable
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, keys_of
from .cells import parse_flag
from .headings import parse_heading

_WORDS = dict.fromkeys(["directed", "oneway", "unidirectional", "forward", "backward", "reverse", *"><→←"], True)
_WORDS |= dict.fromkeys(["undirected", "mutual", "twoway", "bidirectional", "both", "<>", "↔"], False)
_WORD_HEADINGS = ("type", "direction", "directionality", "edgetype", "linktype")
# Under these headings, whether yes means one way.
_FLAG_HEADINGS = dict.fromkeys(("directed", "isdirected", "oneway"), True)
_FLAG_HEADINGS |= dict.fromkeys(("undirected", "bidirectional", "twoway"), False)
_COMMENT = re.compile(r"^(#\s*directed\b|%\s*asym\b)", re.IGNORECASE | re.MULTILINE)  # as in SNAP and KONECT
_LOOKED_AT = 2000  # characters


def warn_of_directed_comment(text: str) -> None:
    """Only a warning, since SNAP says so of some undirected networks too."""
    if _COMMENT.search(text[:_LOOKED_AT]):
        warn("a comment calls the network directed, but links carry traffic both ways here")


def read_directions(draft: Draft) -> None:
    """From a column of yes and no under a heading such as "directed", or of words such as "Directed"."""
    for key in keys_of(draft.edges):
        name = parse_heading(key).whole
        if name in _FLAG_HEADINGS or name in _WORD_HEADINGS:
            one_way = [_is_one_way(edge.get(key), _FLAG_HEADINGS.get(name)) for edge in draft.edges]
            if None in one_way and name in _FLAG_HEADINGS:
                warn(f"{shown(key)} has more than yes and no, and is not read; all links carry traffic both ways")
            elif any(one_way):
                draft.directed, draft.two_way = True, {at for at, is_arc in enumerate(one_way) if not is_arc}
                draft.notes.append(f"directions from {shown(key)}")
            if None not in one_way or (any(one_way) and name not in _FLAG_HEADINGS):
                draft.used_keys.add(key)


def gives_directions(key: str, values: Iterable[Any]) -> bool:
    name = parse_heading(key).whole
    is_about_them = name in _FLAG_HEADINGS or name in _WORD_HEADINGS
    return is_about_them and any(_is_one_way(value, _FLAG_HEADINGS.get(name)) for value in values)


def _is_one_way(value: Any, if_yes: bool | None) -> bool | None:
    word = re.sub(r"[\s_=-]", "", str(value).lower())
    if word in _WORDS or if_yes is None:
        return _WORDS.get(word)
    try:
        return value not in (None, "") and parse_flag(value) == if_yes
    except InputError:
        return None
