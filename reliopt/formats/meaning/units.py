"""Units of length, time and probability, as headings and cells name them."""

import re

_HOURS = {"s sec seconds": 1 / 3600, "min mins minutes": 1 / 60, "h hr hrs hour hours": 1, "d day days": 24}
_HOURS |= {"weeks": 168, "months": 730.5, "y yr yrs year years": 8766}
_KM = {"km kms kilometers kilometres": 1, "m meters metres": 1e-3, "mi mile miles": 1.609344, "ft feet": 0.0003048}
HOURS, KM = ({word: size for words, size in table.items() for word in words.split()} for table in (_HOURS, _KM))
HOURS_PER_YEAR = 8760  # as outage statistics count them
PERCENT = ("%", "pct", "percent")
SHARES = {"‰": -3, "permille": -3, "ppm": -6}  # as powers of ten

_SHARE = re.compile(r"‰|permille|ppm$|(?<![\d.])(?:1e|10\^\(?)[-−](\d{1,2})")
_TIME_PER_YEAR = re.compile(r"([a-z]+)(?: ?/ ?|[ _]per[ _])(?:a|y|yr|year|annum)\b")
_AMOUNT_AND_UNIT = re.compile(r"(.{0,100}\d) ?([a-zA-Z‰]+)\.?")


def power_of_ten(heading: str) -> int:
    """By which the probabilities under a heading such as "failure (ppm)" or "q ×1e-4" are multiplied."""
    match = _SHARE.search(heading[:200].lower().replace("per mille", "permille").rstrip(")] "))
    return 0 if not match else -int(match[1]) if match[1] else SHARES[match[0]]


def share_of_year(heading: str) -> float | None:
    """What a 1 stands for under a heading such as "downtime (min/year)"."""
    match = _TIME_PER_YEAR.search(heading[:200].lower())
    return HOURS[match[1]] / HOURS_PER_YEAR if match and match[1] in HOURS else None


def split_unit(text: str) -> tuple[str, str]:
    """ "12 km" is ("12", "km"). Text without a known unit stays whole."""
    match = text[-1:] not in "0123456789" and _AMOUNT_AND_UNIT.fullmatch(text)
    return (match[1], match[2].lower()) if match and is_unit(match[2]) else (text, "")


def is_unit(word: str) -> bool:
    return any(word.lower() in units for units in (KM, HOURS, SHARES))
