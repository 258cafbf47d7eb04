"""MATPOWER case files. Branches are links; the buses' loads and the generators are there for --sources auto."""

import math
import re

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, some

_START = re.compile(r"\s*mpc\.(bus|gen|branch)\s*=\s*\[")
_CHANGE = re.compile(r"\s*mpc\.(bus|gen|branch)\s*\(")
_BUS_TYPE, _BUS_LOAD, _ISOLATED = 1, 2, 4
_GEN_STATUS, _GEN_MOST_POWER, _BRANCH_STATUS = 7, 8, 10

Matrix = list[tuple[int, list[float]]]


def parse(text: str) -> Draft:
    matrices = _matrices(text)
    if "branch" not in matrices:
        raise InputError("there is no matrix mpc.branch = [ ... ]")
    draft, idle = Draft(parallel_by_design=True), []
    buses = [(line, row) for line, row in matrices.get("bus", ()) if _entry(row, _BUS_TYPE, 1) != _ISOLATED]
    isolated = {row[0] for _, row in matrices.get("bus", ())} - {row[0] for _, row in buses}
    if "bus" in matrices:
        draft.nodes = [{"id": _bus(line, row, 0), "demand": max(_entry(row, _BUS_LOAD, 0), 0.0)} for line, row in buses]
    for line, row in matrices["branch"]:
        if _entry(row, _BRANCH_STATUS, 1) > 0 and not isolated & set(row[:2]):
            draft.add(line, {"source": _bus(line, row, 0), "target": _bus(line, row, 1)})
        else:
            idle.append(line)
    if idle or isolated:
        warn(
            f"{len(idle)} branches and {len(isolated)} buses are out of service, and left out"
            + f": see line {some(idle)}" * bool(idle)
        )
    running = (
        (line, row)
        for line, row in matrices.get("gen", ())
        if min(_entry(row, _GEN_STATUS, 1), _entry(row, _GEN_MOST_POWER, 1)) > 0
    )
    draft.own_sources = list(dict.fromkeys(_bus(line, row, 0) for line, row in running if row[0] not in isolated))
    draft.notes.append(
        f"--sources auto takes the {len(draft.own_sources)} buses with generators as sources, and positive "
        f"loads as demand"
    )
    return draft


def _entry(row: list[float], column: int, default: float) -> float:
    return row[column] if column < len(row) else default


def _bus(line: int, row: list[float], column: int) -> int:
    if not math.isfinite(number := _entry(row, column, math.nan)) or number != int(number):
        raise InputError(f"line {line}: column {column + 1} must be the number of a bus")
    return int(number)


def _matrices(text: str) -> dict[str, Matrix]:
    found: dict[str, Matrix] = {}
    name, carried = None, ""
    for number, line in enumerate(text.split("\n"), 1):
        line, goes_on, _ = (carried + line.partition("%")[0]).partition("...")
        carried = f"{line} " if goes_on else ""
        if goes_on:
            continue
        if name is None and (start := _START.match(line)):
            name, line = start[1], line[start.end() :]
            found[name] = []
        elif name is None and _CHANGE.match(line):
            warn(f"line {number} changes a matrix by code, which is not run")
        if name is not None:
            line, closed, _ = line.partition("]")
            found[name] += [(number, _numbers(row, number)) for row in line.split(";") if row.strip(" \t,")]
            name = None if closed else name
    if name is not None:
        raise InputError(f"the matrix mpc.{name} is not closed; is the file cut short?")
    return found


def _numbers(row: str, line: int) -> list[float]:
    try:
        return [float(word) for word in row.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"line {line}: expected numbers, not {shown(row.strip())}") from None
