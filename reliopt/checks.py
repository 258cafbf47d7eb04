"""Checks of single values, with messages that say what was expected."""

import difflib
import math
import numbers
import re
import reprlib
from collections.abc import Iterable
from typing import Any, cast

from .errors import InputError
from .limits import MAX_MAGNITUDE

Id = str | int


def shown(value: Any) -> str:
    """A value as it appears in a message: quoted, and cut if long."""
    short = reprlib.Repr()
    short.maxstring = 80
    try:
        return short.repr(value)
    except ValueError:  # an integer with more digits than Python prints
        return "a huge number"


def counted(count: int, noun: str) -> str:
    """As in "1 node", "1,200 nodes" and "2 switches"."""
    return f"{count:,} {noun}{('es' if noun.endswith(('ch', 's')) else 's') * (count != 1)}"


def number(value: Any, what: str, low: float = -MAX_MAGNITUDE, high: float = MAX_MAGNITUDE) -> float:
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    value = cast(float, value)
    if not low <= value <= high:
        if value != value or value in (math.inf, -math.inf):
            raise InputError(f"{what} must be a finite number, not {value}")
        span = f"at least {low:g}" if value < low and high == MAX_MAGNITUDE else f"between {low:g} and {high:g}"
        raise InputError(f"{what} must be {span}, not {shown(value)}")
    return float(value) + 0.0  # turns -0.0 into 0.0


def whole_number(value: Any, what: str, low: int, high: float = MAX_MAGNITUDE) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{what} must be a whole number, not {shown(value)}")
    number(value, what, low, high)
    return int(value)


def identifier(value: Any, what: str) -> Id:
    if type(value) in (str, int):
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    raise InputError(f"{what} must be a string or an integer, not {shown(value)}")


def format_version(value: Any, known: int, what: str) -> int:
    if isinstance(value, str | float) and re.fullmatch(r"[0-9]{1,9}(\.0)?", str(value)):  # as other tools rewrite it
        value = int(float(value))
    if whole_number(value, "format_version", 1) > known:
        raise InputError(f"this {what} has format version {value}, but this reliopt knows up to {known}; upgrade it")
    return int(value)


def suggestion(wanted: Any, known: Iterable[Any]) -> str:
    """A hint to append to a message about an unknown name."""
    names = {str(name).casefold(): name for name, _ in zip(known, range(5000), strict=False)}
    close = difflib.get_close_matches(str(wanted)[:100].casefold(), names, n=1)
    return f" (did you mean {shown(names[close[0]])}?)" if close else ""
