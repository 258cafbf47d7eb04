"""Names of nodes as people and programs type them."""

import re
import unicodedata

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..options import ReadOptions

_WHOLE = re.compile(r"(-?\d+)[.,]0+")


class Spelling:
    """In a typed list, "Paris" and "paris" are more likely a slip than two nodes, and 1 and 1.0 are one number."""

    def __init__(self, options: ReadOptions, place_word: str) -> None:
        self._keep_case, self._place_word = options.keep_case, place_word
        self._seen: dict[str, tuple[str, int]] = {}
        self._node_of: dict[str, str] = {}
        self._has_merged = False

    def node(self, name: str, number: int) -> str:
        if name not in self._node_of:
            self._node_of[name] = self._first_seen(name, number)
        return self._node_of[name]

    def _first_seen(self, name: str, number: int) -> str:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
        whole = _WHOLE.fullmatch(plain)
        digits = whole[1] if whole else plain
        other, first = self._seen.setdefault(digits.lstrip("0") if digits.isdigit() else digits, (name, number))
        if other == name or self._keep_case:
            return name
        here, there = f"{self._place_word} {number}", f"{shown(other)} in {self._place_word} {first}"
        if whole or _WHOLE.fullmatch(other):
            if not self._has_merged:
                warn(f"{here}: {shown(name)} is read as the node {there}, and so on; --keep-case keeps them apart")
            self._has_merged = True
            return other
        if name.isascii() and other.isascii() and name.isdigit() and other.isdigit():
            warn(f"{here}: {shown(name)} is read as another node than {there}")
            return name
        how = "case" if other.casefold() == name.casefold() else "punctuation or letter forms"
        raise InputError(
            f"{here}: the node {shown(name)} differs only in {how} from {there}; "
            "spell them alike, or pass --keep-case if they are two nodes"
        )
