"""A heading, taken apart into a name and a unit."""

import functools
import re
from typing import NamedTuple

from .units import NO_UNIT, Unit, begins_unit, parse_unit, tokens_of, unit_from

REPEATED = re.compile(r" #\d+$")  # what sets a heading apart from an earlier one of the same name
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
_CAMEL = re.compile(r"(?<=[a-z]{3})(?=[A-Z])")
_YEARLY = ("annual", "yearly")
_COUNTED = re.compile(r"(?<=\w) (1|f|x|occ)$|(?<=rate) (faults|failures|events)$")  # between a name and its unit


class Heading(NamedTuple):
    """ "Line length, km (approx)" has the `words` line and length, the unit km, and the `remark` approx.

    `whole` has all that is not in brackets, run together, for names such as "Site A" that only seem to have a unit.
    A unit that `is_bare` stands in no brackets.
    """

    words: tuple[str, ...]
    unit: Unit
    remark: str
    whole: str
    is_bare: bool

    @property
    def name(self) -> str:
        return "".join(self.words)


@functools.lru_cache(maxsize=4096)
def parse_heading(heading: str) -> Heading:
    text = REPEATED.sub("", heading[:200])
    outside = _BRACKETS.sub(" ", text)
    words, unit = _with_last_words_as_unit(tokens_of(_CAMEL.sub(" ", outside)))
    remark = ""
    for inside in filter(None, ((one or other).strip() for one, other in _BRACKETS.findall(text))):
        found = parse_unit(inside.casefold())
        unit, remark = (unit.refined_by(found), remark) if found else (unit, inside.strip("-–"))
    if len(words) > 1 and set(words) & set(_YEARLY):
        words, unit = [word for word in words if word not in _YEARLY], (parse_unit("/yr") or unit).refined_by(unit)
    return Heading(tuple(words), unit, remark, "".join(re.findall(r"[^\W_]+", outside.casefold())), outside == text)


def _with_last_words_as_unit(tokens: list[str]) -> tuple[list[str], Unit]:
    for first in range(1, len(tokens)):
        rest = tokens[first:]
        is_doubtful = "/" in rest and not all(map(begins_unit, rest[: rest.index("/")]))
        if begins_unit(rest[0]) and rest not in (["a"], ["in"]) and not is_doubtful:
            text = " ".join(rest).removeprefix("in ").replace(" /", "/").replace("/ ", "/")
            if unit := unit_from(rest, text):
                return _COUNTED.sub("", " ".join(tokens[:first])).split(), unit
    return tokens, NO_UNIT
