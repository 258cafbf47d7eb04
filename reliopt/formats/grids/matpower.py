"""MATPOWER case files. Branches are links; the buses' loads and the generators are there for --sources auto."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, some

_START = re.compile(r"\s*mpc\.(bus|gen|branch|dcline)\s*=\s*\[")
_CHANGE = re.compile(r"\s*mpc\.(bus|gen|branch|dcline)\s*\(")
_BUS_TYPE, _BUS_LOAD, _ISOLATED = 1, 2, 4
_GEN_STATUS, _GEN_MOST_POWER, _BRANCH_STATUS = 7, 8, 10


class _Row(NamedTuple):
    """Its entries stay text, since a column that we do not need may hold an expression such as 135/sqrt(3)."""

    line: int
    words: list[str]


def parse(text: str) -> Draft:
    matrices = _matrices(text)
    if "branch" not in matrices:
        raise InputError("there is no matrix mpc.branch = [ ... ]")
    draft, idle, buses = Draft(parallel_by_design=True), [], matrices.get("bus", [])
    isolated = {_bus(row, 0) for row in buses if _entry(row, _BUS_TYPE, 1) == _ISOLATED}
    if "bus" in matrices:
        loads = ((_bus(row, 0), _entry(row, _BUS_LOAD, 0)) for row in buses)
        draft.nodes = [{"id": bus, "demand": max(load, 0.0)} for bus, load in loads if bus not in isolated]
    for row in matrices["branch"]:
        source, target = _bus(row, 0), _bus(row, 1)
        if _entry(row, _BRANCH_STATUS, 1) > 0 and not isolated & {source, target}:
            draft.add(row.line, {"source": source, "target": target})
        else:
            idle.append(row.line)
    if idle:
        warn(f"branches that are out of service are left out: line {some(idle)}")
    if isolated:
        warn(f"buses that are marked as isolated are left out: {some(sorted(isolated))}")
    if matrices.get("dcline"):
        warn(f"line {matrices['dcline'][0].line}: the DC lines of mpc.dcline are left out")
    running = (_bus(row, 0) for row in matrices.get("gen", ()) if _can_supply(row))
    draft.own_sources = [bus for bus in dict.fromkeys(running) if bus not in isolated]
    draft.notes.append(
        f"--sources auto takes the buses with generators ({len(draft.own_sources):,}) as sources, "
        "and positive loads as demand"
    )
    return draft


def _can_supply(generator: _Row) -> bool:
    return _entry(generator, _GEN_STATUS, 1) > 0 and _entry(generator, _GEN_MOST_POWER, 1) > 0


def _entry(row: _Row, column: int, default: float) -> float:
    if column >= len(row.words):
        return default
    number, is_fraction, divisor = row.words[column].partition("/")
    try:
        return float(number) / float(divisor) if is_fraction else float(number)
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"line {row.line}: column {column + 1} must be a number, not {shown(row.words[column])}"
        ) from None


def _bus(row: _Row, column: int) -> int:
    if not math.isfinite(number := _entry(row, column, math.nan)) or number != int(number):
        raise InputError(f"line {row.line}: column {column + 1} must be the number of a bus")
    return int(number)


def _outside_block_comments(text: str) -> Iterator[tuple[int, str]]:
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        depth += line.strip() == "%{"
        if not depth:
            yield number, line
        elif line.strip() == "%}":
            depth -= 1


def _matrices(text: str) -> dict[str, list[_Row]]:
    found: dict[str, list[_Row]] = {}
    name, carried, changes = None, "", []
    for number, line in _outside_block_comments(text):
        line, goes_on, _ = (carried + line.partition("%")[0]).partition("...")
        carried = f"{line} " if goes_on else ""
        if goes_on:
            continue
        if name is None and (start := _START.match(line)):
            name, line = start[1], line[start.end() :]
            found[name] = []
        elif name is None and _CHANGE.match(line):
            changes.append(number)
        if name is not None:
            line, closed, _ = line.partition("]")
            found[name] += [_Row(number, words) for row in line.split(";") if (words := row.replace(",", " ").split())]
            name = None if closed else name
    if name is not None:
        raise InputError(f"the matrix mpc.{name} is not closed; is the file cut short?")
    for name, rows in found.items():
        if ragged := next((row.line for row in rows if len(row.words) != len(rows[0].words)), None):
            raise InputError(
                f"line {ragged}: the rows of mpc.{name} differ in length, from line {rows[0].line} to this"
            )
    if changes:
        warn(f"code that changes a matrix is not run: line {some(changes)}")
    return found
