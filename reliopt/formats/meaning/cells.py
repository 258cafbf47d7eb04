"""Numbers and yes-or-no values as people type them, and text that a spreadsheet leaves alone."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from ...checks import shown
from ...errors import InputError

_CURRENCY = r"(?:[$€£¥₹]|US\$|R\$|EUR|USD|GBP|CHF|PLN|SEK|zł|kr\.?)"
_DECORATION = re.compile(rf"^{_CURRENCY}\s*|\s*{_CURRENCY}$")
_CODES = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "zł": "PLN", "kr.": "kr", "SEK": "kr"}
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}}"  # 1,234,567 and 12,34,567
_SHAPES = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:\d*|{_GROUPED.format(f'[{other}]')}|{_GROUPED.format('[ _]')})"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d{{1,4}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_SAME = str.maketrans(
    dict(zip("−％．，０１２３４５６７８９", "-%.,0123456789", strict=True)) | dict.fromkeys("\xa0\u202f\u2009'’", " ")
)
_YES = {"yes", "y", "x", "1", "1.0", "1,0", "true", "t", "✓", "✔", "existing", "built", "operational"}
_YES |= {"ja", "wahr", "oui", "vrai", "sí", "si", "verdadero"}
_NO = {"no", "n", "", "0", "0.0", "0,0", "false", "f", "-", "–", "new", "candidate", "planned"}
_NO |= {"proposed", "underconstruction", "under construction"}
_NO |= {"nein", "falsch", "non", "faux", "falso"}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\xad"))
_ERROR = re.compile(
    r"#(N/A|NV|N/D|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|WERT|BEZUG|VALEUR|ZAHL|ERROR)!|(NAME|NOM)\?)|Err:\d{3}"
)
_DURATION = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")


class Unreadable(NamedTuple):
    """A cell without a usable value. That matters only if its column is read."""

    cause: str


class Hours(float):
    """A duration, whatever the unit in its column's heading."""


class Quantity(float):
    """A number that its cell shows as `amount`, with a unit. That matters only to a length, time or probability."""

    amount: float
    unit: str

    def __new__(cls, value: float, amount: float = 0.0, unit: str = "") -> "Quantity":
        quantity = super().__new__(cls, value)
        quantity.amount, quantity.unit = amount, unit
        return quantity


def clean(cell: Any) -> Any:
    if not isinstance(cell, str):
        return "" if cell is None else cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    return Unreadable(f"the cell holds the error {cell}") if cell[:1] in "#E" and _ERROR.fullmatch(cell) else cell


def name_of(cell: Any, what: str) -> str:
    """A cell as the name of a node, link or risk."""
    if isinstance(cell, Unreadable):
        raise InputError(f"{what}: {cell.cause}")
    if not isinstance(cell, str | int | float) or isinstance(cell, Hours):
        raise InputError(f"the {what} is the date {cell}; format the cell as text and retype it")
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def names_in(cell: Any, what: str) -> list[str]:
    """A cell as a list of names."""
    if isinstance(cell, list):
        return [name_of(name, what) for name in cell]
    text = "" if cell is None else name_of(cell, what)
    separator = next((mark for mark in ";|" if mark in text), ",")
    return [name for name in map(str.strip, text.split(separator)) if name]


def typed_duration(text: str) -> Hours | None:
    """As in 4:30 or 12:00:00, hours first."""
    match = _DURATION.fullmatch(text)
    return match and Hours(int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600)


def readings(text: str, small: bool) -> dict[str, Decimal]:
    """The value under each decimal mark that fits. A `small` number, such as a probability, has no thousands."""
    if len(text) > 100:
        return {}
    digits = _DECORATION.sub("", text.lstrip("'").translate(_SAME).strip().removesuffix("%").strip())
    found = {}
    for mark, other in (".,", ",."):
        if _SHAPES[mark].fullmatch(digits) and not (small and other in digits):
            found[mark] = Decimal(re.sub(f"[ _{other}]", "", digits).replace(",", "."))
    return found


def currency_of(text: str) -> list[str]:
    """The sign before or after a number, if it has one."""
    is_bare = text[:1].isdigit() and text[-1:].isdigit()
    signs = [] if is_bare else [sign.strip() for sign in _DECORATION.findall(text)]
    return [_CODES.get(sign, sign) for sign in signs]


def decimal_mark(texts: Iterable[tuple[str, bool]], default: str | None) -> str | None:
    """The mark that a file's plain numbers agree on."""
    marks = {next(iter(found)) for text, small in texts if len(found := readings(text, small)) == 1}
    return default if not marks else marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: str | None, small: bool) -> Decimal:
    found = readings(text, small)
    if not found:
        raise InputError(f"{shown(text)} is not a number")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if mark is None:
        raise InputError(
            f"{shown(text)} could be {found['.']} or {found[',']}; say which with --decimal . or --decimal ,"
        )
    return found[mark]


def shifted_point(number: Decimal, places: int) -> Decimal:
    """The number times 10^places. Arithmetic would round to whatever precision the calling program has set."""
    sign, digits, exponent = number.as_tuple()
    return Decimal((sign, digits, exponent + places)) if isinstance(exponent, int) else number


def parse_flag(value: Any) -> bool:
    if isinstance(value, Unreadable):
        raise InputError(value.cause)
    word = "" if value is None else str(value).strip().lower()
    if word not in _YES | _NO:
        raise InputError(f"{shown(value)} is neither yes nor no")
    return word in _YES


def as_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
