"""Numbers and yes-or-no values as people type them, and text that a spreadsheet leaves alone."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from ..checks import shown
from ..errors import InputError

_CURRENCY = r"(?:[$€£¥₹]|US\$|R\$|EUR|USD|GBP|CHF|PLN|SEK|zł|kr\.?)"
_DECORATION = re.compile(rf"^{_CURRENCY}\s*|\s*{_CURRENCY}$")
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
_YES = {"yes", "y", "x", "1", "1.0", "1,0", "true", "t", "✓", "✔", "existing", "built"}
_YES |= {"ja", "wahr", "oui", "vrai", "sí", "si", "verdadero"}
_NO = {"no", "n", "", "0", "0.0", "0,0", "false", "f", "-", "–", "new", "candidate", "planned"}
_NO |= {"nein", "falsch", "non", "faux", "falso"}
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")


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
    word = "" if value is None else str(value).strip().lower()
    if word not in _YES | _NO:
        raise InputError(f"{shown(value)} is neither yes nor no")
    return word in _YES


def as_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
