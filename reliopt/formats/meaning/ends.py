"""Which two headings name a link's ends. They come as a pair, so a lone "b" or "source" beside one is no end."""

import functools
import itertools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...checks import shown
from ...errors import InputError
from ...limits import MAX_COLUMNS
from ...runtime.notices import warn
from .headings import parse_heading
from .roles import assign_roles, role_of

ENDS = ("source", "target")

_CLEAR = (
    "source/target from/to source/dest source/destination src/dst src/dest origin/destination origin/dest start/end"
)
_CLEAR += " begin/end a/b a/z upstream/downstream us/ds von/nach sending/receiving parent/child"
_MARKS = [
    tuple(pair.split("/"))
    for pair in f"{_CLEAR} tail/head 0/1 1/2 i/j f/t u/v /remote local/remote init/term hv/lv".split()
]
_BARE = {("upstream", "downstream"), ("von", "nach"), ("tail", "head"), ("parent", "child")}
_NOUNS = (
    "(?:node|bus|site|city|town|place|substation|station|junction|vertex|point|location|object|device|router|switch|pop|"
    "manhole|mh|facility|knoten|side|end|name|number|num|nr|no|code|id|key|index|idx)"
)
_NOT_NODES = re.compile(
    r"^(lat|lon|lng|[xyz]$)|date|time|year|^port|interface|volt|kv|elev|level|cost|price|angle|addr|^ip"
)
_OPEN_STREET_MAP = {"osmid", "highway"}  # there "source" says who mapped a way, and "destination" what a sign says
_OWN, _USUAL, _LETTERS, _WITH_NOUN, _WEAK, _MIXED, _ANY_STEM = (100 * rank for rank in range(7))


class Ends(NamedTuple):
    rank: int
    source: str
    target: str

    @property
    def columns(self) -> dict[str, str]:
        return {"source": self.source, "target": self.target}


@functools.lru_cache(maxsize=16384)
def _stem(heading: str, mark: str) -> str | None:
    """What is left without the mark. Unless that is nouns for a node, the mark must be a word of its own."""
    whole = parse_heading(heading).whole
    if match := re.fullmatch(f"({_NOUNS}{{0,3}}){mark}({_NOUNS}{{0,3}})", whole):
        return "".join(match.groups())
    words = re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])|\d+", heading[:100])
    rest = [word.casefold() for word in words if word.casefold() != mark]
    return " " + "".join(rest) if len(words) == len(rest) + 1 and len(rest) <= 2 else None


def _rank(marks: tuple[str, ...], stem: str, are_usual: bool) -> int | None:
    if stem.startswith(" "):
        return _ANY_STEM if "/".join(marks) in _CLEAR.split() and not _NOT_NODES.search(stem[1:]) else None
    if stem:
        return _USUAL if are_usual else _WITH_NOUN + _MARKS.index(marks)
    special: dict[tuple[str, ...], int] = {ENDS: _OWN, ("u", "v"): _LETTERS, ("a", "b"): _WEAK, ("start", "end"): _WEAK}
    return special.get(marks, _USUAL if are_usual else _WEAK if marks in _BARE else None)


def end_pairs(headings: Iterable[str], chosen: Mapping[str, str]) -> list[Ends]:
    """The likeliest first."""
    is_text = re.compile(r"[^\W\d]").search
    headings = [one for one in itertools.islice(headings, MAX_COLUMNS) if is_text(one) or one in chosen.values()]
    roles = {heading: role_of(heading, chosen) for heading in headings}
    if _OPEN_STREET_MAP & {parse_heading(heading).whole for heading in headings} and "target" not in headings:
        tags = {"source", "destination"} - set(chosen.values())
        roles = {heading: role for heading, role in roles.items() if heading not in tags or "to" in headings}
    named = [[heading for heading, role in roles.items() if role == end][:3] for end in ENDS]
    found = dict.fromkeys(itertools.product(*named), _MIXED)
    free = [
        heading for heading, role in roles.items() if role in (None, *ENDS) and not parse_heading(heading).unit.below
    ]
    for marks in () if set(ENDS) & set(chosen) or len(free) < 2 else _MARKS:
        ones, others = (
            {h: stem for h in free if mark in h.casefold() and (stem := _stem(h, mark)) is not None} for mark in marks
        )
        for pair in itertools.islice(itertools.product(ones, others), 1000):
            stem, is_only = ones[pair[0]], len(ones) == len(others) == 1
            if pair[0] != pair[1] and (
                stem == others[pair[1]] or (is_only and stem[:1].strip() and others[pair[1]][:1].strip())
            ):
                rank = _rank(marks, stem, pair in found)
                found |= {} if rank is None else {pair: min(rank, found.get(pair, rank))}
    return sorted(Ends(rank, *pair) for pair, rank in found.items())


def best_ends(pairs: list[Ends], headings: list[str], chosen: Mapping[str, str]) -> dict[str, str]:
    """Of pairs that `end_pairs` found, with an error or a warning if another is as likely."""
    assign_roles(headings, chosen, set(ENDS) & set(chosen))
    first, *others = pairs
    rivals = [ends for ends in others if ends.rank not in (_MIXED, _ANY_STEM) or ends.rank == first.rank]
    if rivals and rivals[0].rank == first.rank:
        end = "source" if rivals[0].source != first.source else "target"
        both = " and ".join(shown(ends.columns[end]) for ends in (first, rivals[0]))
        raise InputError(f"both {both} could be the {end}; choose with --column source=NAME --column target=NAME")
    if rivals and (first.rank != _OWN or rivals[0].rank <= _LETTERS):
        warn(
            f"the ends are taken from {shown(first.source)} and {shown(first.target)}, and not from "
            f"{shown(rivals[0].source)} and {shown(rivals[0].target)}; --column changes that"
        )
    return first.columns
