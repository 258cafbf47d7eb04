"""The matrices of a MATPOWER case. Its code is never run, but a plain number that is put into a matrix is followed."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...checks import shown
from ...errors import InputError

# For each matrix, the columns that matter here, from 1, by MATPOWER's names for them.
_LINKING = {"F_BUS": 1, "T_BUS": 2, "BR_STATUS": 11}
_COLUMNS = {
    "bus": {"BUS_I": 1, "BUS_TYPE": 2, "PD": 3},
    "gen": {"GEN_BUS": 1, "GEN_STATUS": 8, "PMAX": 9, "PMIN": 10},
    "branch": _LINKING,
    "ne_branch": _LINKING | {"COST": 14},
    "switch": {"F_BUS": 1, "T_BUS": 2, "STATE": 5, "STATUS": 7},
    "dcline": {},
}
_IDLE_COLUMNS = re.compile(
    r"BR_[RXB]|RATE_[ABC]|TAP|SHIFT|ANG(MIN|MAX)|[PQ][FT]|QD|[GB]S|BUS_AREA|V[MAG]|BASE_KV|ZONE|[VQ]M(AX|IN)|[PQ]G|MBASE"
)
_NAME = "|".join(_COLUMNS)
_START = re.compile(rf"\s*mpc\.({_NAME})\s*=\s*\[(?!\s*mpc)")
_FIELD = re.compile(r"\s*mpc\.(\w+)[\w.]*\s*=(?!=)")
_CHANGE = re.compile(rf"(?:^|[;,])\s*mpc(?:\.({_NAME})\s*(?:\((.*?)\))?)?\s*=(?!=)\s*([^;]*)")
_INDEX = r"\[[^\]]*\]|[^,\[\]]+"
_BLOCK, _END = re.compile(r"\s*(if|for|while|switch|try)\b"), re.compile(r"(^|[;,])\s*end\s*;?\s*$")


class Row(NamedTuple):
    """Its entries stay text, since a column that we do not need may hold an expression such as 135/sqrt(3)."""

    line: int
    words: list[str]


class Case(NamedTuple):
    """`column_names` has every field, with what PowerModels' comments call its columns.

    `doubt_of_demands` names code that changes loads or generators.
    """

    matrices: dict[str, list[Row]]
    column_names: dict[str, list[str]]
    followed: list[int]
    doubt_of_demands: list[str]


def _outside_block_comments(text: str) -> Iterator[tuple[int, str]]:
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        depth += line.strip() == "%{"
        if not depth:
            yield number, line
        elif line.strip() == "%}":
            depth -= 1


def case_of(text: str) -> Case:
    case, name, carried, depth, names = Case({}, {}, [], []), None, "", 0, list[str]()
    for number, whole in _outside_block_comments(text):
        names = whole.split()[1:] if whole.startswith("%column_names%") else names
        line, goes_on, _ = (carried + whole.partition("%")[0]).partition("...")
        carried = f"{line} " if goes_on else ""
        if goes_on:
            continue
        if name is None and (field := _FIELD.match(line)):
            case.column_names.setdefault(field[1], names)
        if name is None and not depth and (start := _START.match(line)):
            name, line = start[1], line[start.end() :]
            case.matrices[name], case.column_names[name] = [], names
        if name is not None:
            inside, closed, line = line.partition("]")
            case.matrices[name] += [
                Row(number, words) for row in inside.split(";") if (words := row.replace(",", " ").split())
            ]
            name = None if closed else name
        names = [] if "=" in whole.partition("%")[0] else names
        depth += bool(_BLOCK.match(line))
        for change in _CHANGE.finditer(line[:1000]) if case.matrices else ():
            _follow(case, number, change, is_certain=not depth)
        depth -= bool(depth and _END.search(line))
    if name is not None:
        raise InputError(f"the matrix mpc.{name} is not closed; is the file cut short?")
    for name, rows in case.matrices.items():
        if ragged := next((row.line for row in rows if len(row.words) != len(rows[0].words)), None):
            raise InputError(
                f"line {ragged}: the rows of mpc.{name} differ in length, from line {rows[0].line} to this"
            )
    return case


def _numbers(index: str, count: int, names: dict[str, int]) -> list[int] | None:
    """What an index such as [1 3:5] picks, from 1. None if only running the code would tell."""
    found: list[int] = []
    for word in re.split(r"[\s,]+", re.sub(r"\s*:\s*", ":", index.strip("[] ")).replace("end", str(count))):
        if span := re.fullmatch(r"([0-9]{1,9})(?::([0-9]{1,9}))?|:", word):
            first, last = (1, count) if word == ":" else (int(span[1]), int(span[2] or span[1]))
            if not 1 <= first <= last <= count:
                return None
            found += range(first, last + 1)
        elif word in names and names[word] <= count:
            found.append(names[word])
        elif not (names and _IDLE_COLUMNS.fullmatch(word)):
            return None
    return found


def _follow(case: Case, line: int, change: re.Match[str], is_certain: bool) -> None:
    name, value = change[1], change[3].strip()
    if name == "dcline":
        return
    rows, known = case.matrices.get(name, []), _COLUMNS.get(name, {})
    index = re.fullmatch(
        rf"(.*),\s*({_INDEX})\s*", re.sub(r"\[[^\]]*\]", lambda list_: list_[0].replace(",", " "), change[2] or "")
    )
    columns = _numbers(index[2], min(len(row.words) for row in rows), known) if index and rows else None
    changed = set(known.values()) if columns is None or value == "[]" else set(columns) & set(known.values())
    picked = _numbers(index[1], len(rows), {}) if index and is_certain else None
    if name and not changed:
        return
    if picked is not None and columns is not None and re.fullmatch(r"[-+]?[0-9.]+", value):
        for row, column in ((row, column) for row in picked for column in columns):
            rows[row - 1].words[column - 1] = value
        return case.followed.append(line)
    own = re.escape(re.sub(r"\s", "", f"mpc.{name}({change[2]})"))
    is_scaled = picked == list(range(1, len(rows) + 1)) and re.fullmatch(own + r"[*/][\w.]+", re.sub(r"\s", "", value))
    code = shown(change[0].strip(";, "))
    message = f"line {line}: the code {code} changes the case, and is not run; save it again with MATPOWER's savecase"
    if name != "gen" and (name, changed) != ("bus", {3}):
        raise InputError(message)
    if not is_scaled or name == "gen":  # all loads times a number keep their shares
        case.doubt_of_demands.append(message)
