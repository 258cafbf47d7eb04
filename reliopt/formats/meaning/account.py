"""The account of what is not read, for every format: the summary names it all, and what may matter gets a warning."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from ...checks import counted, shown
from ...runtime.notices import warn
from ..contents import Unread
from ..draft import some
from .cells import readings
from .ends import end_pairs
from .headings import parse_heading
from .unread import has_numbers, lookalike
from .vocabulary import PROBABILITIES, VALUE_ROLES

_MOST_LISTED = 8  # names of one kind, in the summary
_STATUS = re.compile(
    r"status|lifecycle|(in|outof)service|inuse|underconstruction|retire|decommission|zustand|^(etat|état|estado)$|"
    r"^(link|line|br|branch|normal|initial|operating|operational|current|switch|valve|asset)?state$|"
    r"^(is)?((in)?active|(en|dis)abled|operational|(normally)?(open|closed)|energi[sz]ed|hidden|visib(le|ility)|"
    r"planned|proposed|abandoned|disused|deleted|removed)$"
)
_OUT_OF_USE = re.compile(
    r"planned|proposed|future|(under.?)?construction|abandoned|disused|retired|decommissioned|removed|demolished|"
    r"dismantled|mothballed|cancell?ed|inactive|offline|closed|normally.open|(out.?of|not.?in).?(service|use)|"
    r"geplant|stillgelegt|au(ss|ß)er betrieb",
    re.IGNORECASE,
)
_DIRECTION = re.compile(r"direct(ion|ed)|oneway|flowdir|checkvalve|^(dir|cv|reversed?|pminpu)$")
_BOTH_WAYS = {"", "0", "0.0", "no", "false", "both", "bidirectional", "undirected", "two-way"}
_SIZE = re.compile(r"capacity|rating|ampacity|diam|bandwidth|crosssection|customers|peakload|^(rated|[sp]nom|size$)")
_COUNT = re.compile(r"(n|num|no|number)?(of)?(circuits|parallel|cables)|count|qty|quantity")
_RATE = re.compile(r"perm(anent)?$|^(rate|lambda|λ|e?for|mdt)$|break(s|rate)|burst|interrupt|restor|sai[df]i")
_UNIT = re.compile(r"(length|distance|cost)?units?|currency")
_FIGURE_IN_TEXT = re.compile(r"(?i)\b((un)?availab|reliab|mt[bt]f|mttr|failure|outage)\w*\W{1,20}\d")
# Words in the name of a table or a file which show that it is about the network itself.
_OF_THE_NETWORK = re.compile(
    r"(?i)(?<![a-z])(line|link|edge|branch|cable|pipe|span|switch|valve|breaker|fuse|protection|load|demand|"
    r"risk|outage|fault|failure|repair|reliability|availability|status)(e?s|dc)?(?![a-z])"
)


def account_for(parts: Sequence[Unread]) -> list[str]:
    """Warns, and returns the lines for the summary."""
    for part in parts:
        if not part.is_quiet and (doubt := _doubt(part)):
            warn(doubt)
    groups: dict[tuple[str, str], list[str]] = {}
    for part in parts:
        groups.setdefault((part.kind, part.owner), []).append(shown(part.name))
    return [f"not read{_where(*group, len(names))} {some(names, _MOST_LISTED)}" for group, names in groups.items()]


def _where(kind: str, owner: str, count: int) -> str:
    if kind == "column":
        return f", of {owner}:" if owner else ":"
    return f": the {kind}{'s' * (count > 1)}"


def _doubt(part: Unread) -> str | None:
    name = f"the {part.kind} {shown(part.name)}"
    if part.effect:
        return f"{name} is not read; {part.effect}"
    if part.cells is not None:
        doubt = _doubt_of_column(part.name, part.cells)
        return doubt and shown(part.name) + f" of {part.owner}" * bool(part.owner) + f" {doubt}"
    if end_pairs(part.headings, {}):
        return f"{name} is not read, though it seems to join nodes"
    if telling := [shown(heading) for heading in part.headings if _may_matter(heading)]:
        return f"{name} is not read, though it has {some(telling)}"
    if _OF_THE_NETWORK.search(part.name) or _may_matter(part.name):
        return f"{name} is not read, though its name suggests that it matters"
    return None


def _may_matter(heading: str) -> bool:
    name = parse_heading(heading).whole
    return _is_rate(heading) or any(sign.search(name) for sign in (_STATUS, _DIRECTION, _SIZE))


def _is_rate(heading: str) -> bool:
    return bool(_RATE.search(parse_heading(heading).name) or lookalike(heading, PROBABILITIES))


def _doubt_of_column(key: str, cells: Sequence[Any]) -> str | None:
    if isinstance(cells[0], dict) and (inner := [name for name in cells[0] if name in VALUE_ROLES]):
        return f"has {some(list(map(shown, inner)))} inside it, which is not read; move that up to the link itself"
    name = parse_heading(key).whole
    values = list(dict.fromkeys("" if cell is None else str(cell) for cell in cells))
    if effect := _effect_of_values(name, values):
        return f"has {some(list(map(shown, values)))}, but is not read, so {effect}"
    if _is_rate(key) and has_numbers(cells):
        return "looks like a rate or a probability, but is not read, so it changes no figure"
    if _SIZE.search(name) and has_numbers(cells):
        zeros = sum(cell is not None and 0 in readings(str(cell), False).values() for cell in cells)
        effect = f"what has 0 there ({counted(zeros, 'row')}) counts like the rest" if zeros else "it limits nothing"
        return f"looks like a size, but is not read, so {effect}"
    if figure := next(filter(None, map(_FIGURE_IN_TEXT.search, values)), None):
        return f"is not read, though its text has {shown(figure[0] + '…')}; give such figures a column of their own"
    return None


def _effect_of_values(name: str, values: list[str]) -> str | None:
    if len(values) > 1 and (_STATUS.search(name) or any(map(_OUT_OF_USE.fullmatch, values))):
        return "every row counts alike"
    if _DIRECTION.search(name) and not _BOTH_WAYS.issuperset(map(str.lower, values)):
        return "every link carries both ways"
    numbers = itertools.chain.from_iterable(readings(value, False).values() for value in values)
    if _COUNT.fullmatch(name) and any(number > 1 for number in numbers):
        return "each entry is one link"
    if _UNIT.fullmatch(name) and len(set(values) - {""}) > 1:
        return "no number is converted"
    return None
