"""Units, as headings and cells write them: "km", "k€/km", "faults per 100 km-year", "1/(km·a)", "min/yr", "×1e-4"."""

import functools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...problem.parts import HOURS_PER_YEAR

LENGTH, TIME, MONEY, POWER, ANGLE, OTHER = "length", "time", "money", "power", "angle", "other"
_MOST_TOKENS = 16

# In kilometres, hours and megawatts. Money is never converted, so a budget is in the unit of the costs. As a time
# between failures a year has its leap day, which it has not in a rate.
_SIZES: dict[str, dict[str, float]] = {
    LENGTH: {
        "km kms kilometer kilometre kilometers kilometres": 1,
        "m meter metre meters metres": 1e-3,
        "mi mile miles": 1.609344,
        "nmi": 1.852,
        "ft foot feet": 0.0003048,
        "kft": 0.3048,
        "yd yard yards": 0.0009144,
        "cm": 1e-5,
        "mm": 1e-6,
    },
    TIME: {
        "s sec secs second seconds": 1 / 3600,
        "min mins minute minutes": 1 / 60,
        "h hr hrs hour hours std": 1,
        "d day days": 24,
        "wk week weeks": 168,
        "mo month months": 730.5,
        "a y yr yrs year years annum jahr": 8766,
    },
    MONEY: {"€ $ £ ¥ ₹ eur euro euros usd dollar dollars gbp chf pln sek nok dkk cad aud inr cny jpy": 1}
    | {"keur meur kusd musd kgbp mgbp kchf mchf teur": 1},
    POWER: {"w va": 1e-6, "kw kva": 1e-3, "mw mva": 1, "gw gva": 1e3},
    ANGLE: {"° deg degree degrees": 1},
    OTHER: {"var kvar mvar v kv ka amp amps ohm ohms ω hz wh kwh mwh gwh bar psi kpa db dbm kg ms": 1}
    | {"bps kbps mbps gbps tbps mbit gbit l lps gpm mgd cfs m2 m3 km2 mm2": 1},
}
_WORDS = {
    word: (kind, size) for kind, sizes in _SIZES.items() for words, size in sizes.items() for word in words.split()
}
_POWERS_OF_TEN = {"% pct percent percentage": -2, "‰ permille": -3, "ppm": -6, "k thousand thousands": 3}
_POWERS_OF_TEN |= {"million millions mio mn": 6, "billion bn": 9}
_SCALES = {word: Fraction(10) ** power for words, power in _POWERS_OF_TEN.items() for word in words.split()}
# What is counted, or what a quantity belongs to, changes no dimension.
_IDLE_WORDS = (
    "in of x and f fault faults failure failures outage outages occ occurrence occurrences event events break "
    "breaks burst bursts cut cuts interruption interruptions int times no n count fraction ratio pu circuit cct ckt "
    "route line link cable pipe node site"
)
_IDLE = set(_IDLE_WORDS.split())
_SHORTHANDS = (
    (r"\b0\s*(-|–|to|\.\.)\s*100\b", "%"),
    (r"\b0\s*(-|–|to|\.\.)\s*1\b|\bp\.u\.?|per unit\b", " fraction "),
    (r"per mille", "‰"),
    (r"per cent\b", "%"),
    (r"\bp\.a\.?|\bpa$|\bper(year|yr)\b|\bannually\b", " /yr"),
    (r"\bperkm\b", " /km"),
    (r"\bfits?\b(?![^\W\d])", " 1e-9/h"),
    (r"\b(m|mn)\s?(?=[€$£]|eur\b|usd\b)|(?<=[€$£])\s?m\b|\bus(?=\$)", ""),  # millions, and not metres
    (r"x(?=1e|10)", " "),
    (r"(?<![\d.])10(?:\^\(?|(?=[-−]))([-−+]?\d{1,2})\)?", r"1e\1"),
    (r"(?<![^\W_])([a-z]+)(?<!e)\^?[-−]1\b", r"/\1"),
    (r"(?<=\d)[,'](?=000)", ""),
)
_TOKEN = re.compile(r"1e[-−+]?\d{1,2}|\d+|[^\W\d_]+\d*|[/%‰€$£¥₹°]")


class Unit(NamedTuple):
    """`scale` times the sizes `above` the line, over those `below` it, each by its dimension. `text` is as written."""

    text: str = ""
    above: Mapping[str, float] = {}
    below: Mapping[str, float] = {}
    scale: Fraction = Fraction(1)

    @property
    def is_per_length(self) -> bool:
        return LENGTH in self.below

    def has(self, above: Sequence[str] = (), below: Sequence[str] = ()) -> bool:
        """Whether it has no dimensions but these."""
        return self.above.keys() <= set(above) and self.below.keys() <= set(below)

    def refined_by(self, other: "Unit") -> "Unit":
        """As "per km" is by "(EUR/km)" after it, or a heading by its cell. What the other states goes first."""
        states_amount = other.above or other.scale != 1
        above, scale = (other.above, other.scale) if states_amount else (self.above, self.scale)
        text = other.text if self.below.keys() <= other.below.keys() and other.text else f"{other.text} {self.text}"
        return Unit(text.strip(), above, {**self.below, **other.below}, scale)


NO_UNIT = Unit()


def tokens_of(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ")
    for pattern, meaning in _SHORTHANDS:
        text = re.sub(pattern, meaning, text)
    return ["/" if token == "per" else token.replace("−", "-") for token in _TOKEN.findall(text)]


def begins_unit(token: str) -> bool:
    return token in _WORDS or token in _SCALES or token in ("/", "in", "pu") or token.startswith("1e")


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """None for a remark, such as "SLA" or "2024"."""
    return unit_from(tokens_of(text), text.strip().removeprefix("in "))


def unit_from(tokens: Sequence[str], text: str) -> Unit | None:
    """All that follows a "/" is below the line. Beside one, an unknown word is some other dimension."""
    if not tokens or len(tokens) > _MOST_TOKENS:
        return None
    line = tokens.index("/") if "/" in tokens else len(tokens)
    above, below = _side(tokens[:line], is_lenient=line < len(tokens)), _side(tokens[line:], is_lenient=True)
    if above is None or below is None:
        return None
    scale, sizes = above[1], below[0]
    if TIME in sizes and sizes[TIME] >= _WORDS["month"][1]:
        sizes[TIME] = sizes[TIME] / _WORDS["year"][1] * HOURS_PER_YEAR
    if LENGTH in sizes:  # per 100 km
        sizes[LENGTH] *= float(below[1])
    return Unit(text, above[0], sizes, scale if LENGTH in sizes else scale / below[1])


def _side(tokens: Sequence[str], is_lenient: bool) -> tuple[dict[str, float], Fraction] | None:
    sizes, scale = dict[str, float](), Fraction(1)
    for token in tokens:
        if token in _WORDS:
            kind, size = _WORDS[token]
            sizes[OTHER if kind in sizes and kind != MONEY else kind] = size
        elif token in _SCALES or re.fullmatch(r"1e.*|10{0,12}", token):
            scale *= _SCALES.get(token) or Fraction(token)
        elif token.isascii() and token.isdigit() and tokens[0] == "/" and 0 < len(token.lstrip("0")) < 12:
            scale *= int(token)
        elif token not in _IDLE and token not in ("/", "000"):
            if not is_lenient:
                return None
            sizes[OTHER] = 1
    return sizes, scale


def is_unit(text: str) -> bool:
    """Of a quantity that we convert."""
    return bool(split_unit(f"1 {text}")[1].text) and OTHER not in (parse_unit(text) or NO_UNIT).above


_AMOUNT_AND_UNIT = re.compile(r"(.{0,100}?\d) ?((?:[^\W\d_]|[‰/€$£°])(?![-+]?\d+$).{0,40})")


def split_unit(text: str) -> tuple[str, Unit]:
    """ "12 km" is "12" and km. Text without a known unit stays whole, and so does plain money."""
    match = text[-1:] not in "0123456789%" and _AMOUNT_AND_UNIT.fullmatch(text)
    unit = parse_unit(match[2].lower().rstrip(".")) if match else None
    if not match or unit is None or (not unit.below and unit.has([MONEY]) and (unit.above or unit.scale >= 1)):
        return text, NO_UNIT
    return match[1], unit
