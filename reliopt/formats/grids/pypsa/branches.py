"""PyPSA's lines, transformers, links and processes. All are links here, and carry power both ways."""

import math
import re
from collections import Counter
from collections.abc import Mapping

from ....checks import shown
from ....runtime.notices import warn
from ...draft import Switch, some
from ..grid import Grid
from ..tables import Row, Tables
from .columns import BRANCHES
from .periods import Period

_KINDS = {"lines": "line", "transformers": "transformer", "links": "link", "processes": "process"}
_CONTROLLED = "link", "process"


def size_of(asset: Row, key: str) -> float:
    """The most that it can carry or give. `key` is s_nom or p_nom."""
    size = asset.number(key, 0)
    if asset.flag(f"{key}_extendable", False):
        size = asset.number(f"{key}_opt", asset.number(f"{key}_max", math.inf))
    is_blocked = asset.number(f"{key[0]}_max_pu", 1) == 0 == asset.number("p_min_pu", 0)
    return 0.0 if is_blocked else max(size, abs(asset.number("p_set", 0)))


def _size(kind: str, row: Row) -> float:
    return size_of(row, "p_nom" if kind in _CONTROLLED else "s_nom")


def add_branches(grid: Grid, tables: Tables, period: Period, switches: list[Row]) -> None:
    """A name need only be unique in its own table."""
    by_kind = {kind: tables.rows(table) for table, kind in _KINDS.items()}
    counts, several = Counter(row.name for rows in by_kind.values() for row in rows), []
    rated = {kind for kind, rows in by_kind.items() if any(_size(kind, row) for row in rows)}
    rated |= set(_CONTROLLED if rated else ())  # a model for power flow alone states no ratings
    folded = {row.text("bus_open"): row.text("bus_closed") for row in switches}
    _add_switches(grid, switches, by_kind["line"], counts)
    for kind, rows in by_kind.items():
        reasons = {row.name: _why_not(kind, row, period, kind in rated) for row in rows}
        if kind in _CONTROLLED:
            reasons |= _reversed_twins([row for row in rows if not reasons[row.name]])
        for row in rows:
            name = row.name if counts[row.name] == 1 else f"{kind} {row.name}"
            if reasons[row.name]:
                grid.leave_out(reasons[row.name], name)
                continue
            ports = ["bus1", *(key for key in row.cells if re.fullmatch(r"bus([2-9]|[1-9]\d)", key))]
            for port in ports:
                _add_branch(grid, kind, row, name if port == "bus1" else f"{name}/{port}", port, folded)
            several += [name] * (len(ports) > 1 or row.number("num_parallel", 1) >= 2)
    if several:
        warn(f"num_parallel is not read, and a link's further buses are each one more link: {some(several)}")


def _why_not(kind: str, row: Row, period: Period, is_rated: bool) -> str:
    if not period.has(row):
        return "not active in the first investment period"
    is_sized_by_type = kind == "transformer" and "type" in row.cells
    if row.number("num_parallel", 1) == 0 or (is_rated and not _size(kind, row) and not is_sized_by_type):
        return "with no capacity (s_nom or p_nom is 0, and is not extended)"
    return ""


def _reversed_twins(rows: list[Row]) -> dict[str, str]:
    """A link carries power one way by default, so a cable is often written as a link and its reverse."""
    one_way = [row for row in rows if row.flag("active", True) and "bus2" not in row.cells and _is_one_way(row)]
    waiting: dict[tuple[str, str], list[Row]] = {}
    twins = {}
    for row in sorted(one_way, key=lambda row: not row.number("length", 0)):  # the one with the length stays
        ends = row.text("bus0"), row.text("bus1")
        if waiting.get(ends[::-1]):
            waiting[ends[::-1]].pop(0)
            twins[row.name] = "as the opposite direction of another link"
        else:
            waiting.setdefault(ends, []).append(row)
    if alone := [shown(row.name) for own in waiting.values() for row in own]:
        warn(f"links that lead one way only (p_min_pu is not negative) are read as carrying both ways: {some(alone)}")
    return twins


def _is_one_way(row: Row) -> bool:
    return row.number("p_min_pu", 0) >= 0 or row.number("p_max_pu", 1) <= 0


def _add_branch(grid: Grid, kind: str, row: Row, name: str, port: str, folded: Mapping[str, str]) -> None:
    source, target = (folded.get(row.text(key), row.text(key)) for key in ("bus0", port))
    length = 0.0 if kind == "transformer" else row.number("length", 0) or None  # 0 is its default
    values = grid.attributes(row.cells, BRANCHES) | {"kind": kind} | ({} if length is None else {"length": length})
    grid.add_branch(row.place, name, (source, target), row.flag("active", True), values)


def _add_switches(grid: Grid, switches: list[Row], lines: list[Row], counts: Counter[str]) -> None:
    """As ding0 and eDisGo write them: a line ends at a bus of its own while its switch is open."""
    ends = {row.name: (row.text("bus0"), row.text("bus1")) for row in lines}
    for row in switches:
        line = row.text("branch")
        is_open, kind = row.text("bus_open") in ends.get(line, ()), str(row.cells.get("type_info", ""))
        name = line if counts[line] == 1 else f"line {line}"
        grid.add_switch(Switch(row.name, name, row.text("bus_closed"), is_open, kind))
