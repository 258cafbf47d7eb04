"""MATPOWER case files, with PowerModels' switches and candidates. Loads and generators are for --sources auto."""

import math
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..contents import Declared, Unread
from ..draft import Draft, Switch, keys_of, some
from .grid import COUPLER
from .matlab import Case, Row, case_of

_BUS_TYPE, _BUS_LOAD, _ISOLATED = 1, 2, 4
_GEN_STATUS, _GEN_MOST_POWER, _GEN_LEAST_POWER = 7, 8, 9
# By PowerModels' names, for a matrix that has no comment with them.
_BRANCH = {"f_bus": 0, "t_bus": 1, "br_status": 10, "construction_cost": 13}
_SWITCH = {"f_bus": 0, "t_bus": 1, "state": 4, "status": 6}
_KEPT = {"br_r": 2, "br_x": 3, "br_b": 4, "rate_a": 5}  # as attributes; a rating of 0 means that there is no limit
_OWN_COLUMNS = Declared(" ".join(_BRANCH), r"br_[rxb] rate_[abc] tap shift ang(min|max) [pq][ft] mu_\w+")
_FIELDS = Declared(
    "bus gen branch ne_branch switch dcline", "version baseMVA (gen|dcline)cost gen(type|fuel) areas bus_name"
)


def parse(text: str) -> Draft:
    case = case_of(text)
    if "branch" not in case.matrices:
        raise InputError("there is no matrix mpc.branch = [ ... ]")
    draft, buses = Draft(parallel_by_design=True, load_unit="MW"), case.matrices.get("bus", [])
    isolated = {_bus(row, 0) for row in buses if _entry(row, _BUS_TYPE, 1) == _ISOLATED}
    _add_branches(draft, case, isolated)
    _add_switches(draft, case, isolated)
    if isolated:
        warn(f"buses that are marked as isolated are left out: {some(sorted(isolated))}")
    if case.matrices.get("dcline"):
        warn(f"line {case.matrices['dcline'][0].line}: the DC lines of mpc.dcline are left out")
    draft.unread += [
        Unread("field", f"mpc.{name}", headings=case.column_names[name]) for name in _FIELDS.others(case.column_names)
    ]
    draft.used_keys.add("kind")
    running = [row for row in case.matrices.get("gen", ()) if _entry(row, _GEN_STATUS, 1) > 0]
    supplies = [_bus(row, 0) for row in running if _entry(row, _GEN_MOST_POWER, 1) > 0]
    draft.own_sources = [bus for bus in dict.fromkeys(supplies) if bus not in isolated]
    if "bus" in case.matrices:
        loads = _dispatchable_loads(running)
        demands = ((_bus(row, 0), _entry(row, _BUS_LOAD, 0) + loads.get(_bus(row, 0), 0)) for row in buses)
        draft.nodes = [{"id": bus, "demand": max(load, 0.0)} for bus, load in demands if bus not in isolated]
    draft.doubt_of_demands = next(iter(case.doubt_of_demands), "")
    draft.notes += [f"numbers that code puts into a matrix count: line {some(case.followed)}"] * bool(case.followed)
    draft.notes.append(
        f"--sources auto takes the buses with generators ({len(draft.own_sources):,}) as sources, "
        "and positive loads as demand"
    )
    return draft


def _columns(case: Case, matrix: str, usual: dict[str, int]) -> dict[str, int]:
    """A column that the comment does not name is past the end."""
    names = case.column_names.get(matrix, [])
    return {key: names.index(key) if key in names else len(names) for key in usual} if "f_bus" in names else usual


def _add_branches(draft: Draft, case: Case, isolated: set[int]) -> None:
    draft.has_own_offers, idle = bool(case.matrices.get("ne_branch")), []
    for matrix in ("branch", "ne_branch"):
        columns = _columns(case, matrix, _BRANCH)
        for row in case.matrices.get(matrix, ()):
            edge: dict[str, Any] = {"source": _bus(row, columns["f_bus"]), "target": _bus(row, columns["t_bus"])}
            is_isolated = bool(isolated & set(edge.values()))
            edge |= draft.set_aside(_attributes(row, case.column_names.get(matrix, [])), ("source", "target"))
            if _entry(row, columns["br_status"], 1) <= 0 or is_isolated:
                idle.append(row.line)
            elif matrix == "ne_branch":
                has_cost = columns["construction_cost"] < len(row.words)
                draft.add(row.line, edge | {"cost": _entry(row, columns["construction_cost"], 0) if has_cost else ""})
            else:
                draft.add(row.line, edge | ({"existing": True} if draft.has_own_offers else {}))
    draft.idle_keys.update(filter(_OWN_COLUMNS.is_idle, keys_of(draft.edges)))
    if idle:
        warn(f"branches that are out of service are left out: line {some(idle)}")
    draft.notes += ["mpc.branch is built, and mpc.ne_branch is on offer"] * draft.has_own_offers


def _attributes(row: Row, names: list[str]) -> dict[str, str]:
    """PowerModels' comment may name further columns."""
    columns = {name: at for at, name in enumerate(names) if name not in _BRANCH} if "f_bus" in names else _KEPT
    return {name: row.words[at] for name, at in columns.items() if at < len(row.words)}


def _add_switches(draft: Draft, case: Case, isolated: set[int]) -> None:
    columns = _columns(case, "switch", _SWITCH)
    for number, row in enumerate(case.matrices.get("switch", ()), 1):
        source, target, is_open = (
            _bus(row, columns["f_bus"]),
            _bus(row, columns["t_bus"]),
            not _entry(row, columns["state"], 1),
        )
        if _entry(row, columns["status"], 1) > 0 and not isolated & {source, target}:
            edge = {"id": f"coupler {number}", "source": source, "target": target} | COUPLER
            draft.switches.append(Switch(f"switch {number}", f"coupler {number}", source, is_open, ""))
            draft.open_links.append(edge) if is_open else draft.add(row.line, edge)
    draft.notes += ["a closed switch is a link that never fails, and an open one is left out"] * bool(draft.switches)


def _dispatchable_loads(generators: list[Row]) -> dict[int, float]:
    """MATPOWER writes each as a generator whose power is at most 0."""
    loads: dict[int, float] = {}
    for row in generators:
        if _entry(row, _GEN_MOST_POWER, 1) <= 0:
            loads[_bus(row, 0)] = loads.get(_bus(row, 0), 0.0) - _entry(row, _GEN_LEAST_POWER, 0)
    return loads


def _entry(row: Row, column: int, default: float) -> float:
    if column >= len(row.words):
        return default
    number, is_fraction, divisor = row.words[column].partition("/")
    try:
        return float(number) / float(divisor) if is_fraction else float(number)
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"line {row.line}: column {column + 1} must be a number, not {shown(row.words[column])}"
        ) from None


def _bus(row: Row, column: int) -> int:
    if not math.isfinite(number := _entry(row, column, math.nan)) or number != int(number):
        raise InputError(f"line {row.line}: column {column + 1} must be the number of a bus")
    return int(number)
