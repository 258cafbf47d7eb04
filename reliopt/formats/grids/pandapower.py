"""pandapower's JSON and workbooks. Its tables are plain data; the modules and classes that it names are ignored."""

import contextlib
from collections.abc import Iterator
from typing import Any

from ... import checks
from ...checks import shown
from ...errors import InputError
from ...limits import MAX_LINKS
from ...problem.geometry import Point, plane_position
from ...runtime.notices import warn
from ..contents import Unread, unread_columns
from ..draft import Draft, Switch, some
from ..sheets.headers import Sheet, filled
from ..text.json_text import load_json
from . import pandapower_columns as declared
from .grid import Grid, warn_of_windings

Row = dict[str, Any]

_BRANCHES = {  # for each table: what we call its elements, and the columns of their ends
    "line": ("line", "from_bus", "to_bus"),
    "trafo": ("transformer", "hv_bus", "lv_bus"),
    "impedance": ("impedance", "from_bus", "to_bus"),
    "tcsc": ("series capacitor", "from_bus", "to_bus"),
    "dcline": ("DC line", "from_bus", "to_bus"),
    "line_dc": ("DC line", "from_bus_dc", "to_bus_dc"),
    "vsc": ("converter", "bus", "bus_dc"),
}
_WINDINGS = "hv_bus", "mv_bus", "lv_bus"
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_LOADS = {"load": ("p",), "asymmetric_load": ("p_a", "p_b", "p_c"), "ward": ("ps", "pz"), "xward": ("ps", "pz")}
_LOADS |= {"motor": ("pn_mech",), "load_dc": ("p_dc",)}
_MOST_PARALLEL = 100


def is_net(data: Any) -> bool:
    return isinstance(data, dict) and data.get("_class") == "pandapowerNet"


def net_in(sheets: list[Sheet]) -> dict[str, Any] | None:
    """If to_excel wrote these. Each has its index in a first column with no heading."""
    headings = {sheet.name: sheet.head[0][1] for sheet in sheets if sheet.head}
    if headings.get("bus", [None])[:1] != [""] or not {"", "from_bus", "to_bus"} <= set(headings.get("line", ())):
        return None
    net = {}
    for sheet in (sheet for sheet in sheets if sheet.head):
        width = len(columns := headings[sheet.name])
        lines = ((cells + [""] * width)[:width] for _, cells in sheet.rows_after(0) if filled(cells))
        rows = [[cell if cell != "" and isinstance(cell, str | int | float) else None for cell in own] for own in lines]
        net[sheet.name or ""] = {"columns": columns[1:], "index": [r[0] for r in rows], "data": [r[1:] for r in rows]}
    return net


def draft_of(data: dict[str, Any]) -> Draft:
    net, grid = _unwrapped(data), Grid()
    if not isinstance(net, dict) or "bus" not in net:
        raise InputError("this pandapower file has no table of buses; if it is encrypted, save it without a key")
    places = {index: plane_position(row) for _, index, row in _rows(net, "bus_geodata")}
    for table in ("bus", "bus_dc"):
        for place, index, row in _rows(net, table):
            point = _point(row.get("geo")) or (places.get(index) if table == "bus" else None)
            own = grid.bus_attributes(row, declared.BUSES)
            grid.add_bus(place, _bus({table: index}, table), _in_service(row), row.get("name"), point, own)
    switches = _switches(net, grid)
    for table in _BRANCHES:
        for place, index, row in _rows(net, table):
            _add_branches(grid, place, table, row, switches.get((table, index), []))
    lines = {index: row.get("coords") for _, index, row in _rows(net, "line_geodata")}
    for place, index, row in _rows(net, "line"):
        grid.draft.routes[place] = _route(row.get("geo") or lines.get(index))
    _add_three_windings(net, grid, switches)
    _add_supplies(net, grid)
    _add_loads(net, grid)
    grid.draft.unread += _unread(net)
    if one_way := [place for place, _, row in _rows(net, "dcline") if _in_service(row)]:
        warn(f"a dcline leads one way only, but is read as carrying both ways: {some(one_way)}")
    grid.draft.graph.update({"name": net["name"]} if isinstance(net.get("name"), str) and net["name"] else {})
    return grid.finished("the buses of external grids and generators, but not of static generators")


def _unread(net: dict[str, Any]) -> Iterator[Unread]:
    for table, columns in declared.AT_BUSES.items():
        yield from unread_columns(f"the table {table}", [row for _, _, row in _rows(net, table)], columns)
    for table in declared.TABLES.others(net):
        try:
            if rows := [row for _, _, row in _rows(net, table)]:
                effect = "what it joins or feeds is left out" if declared.CONNECTING.uses(table) else ""
                yield Unread("table", table, headings=declared.OF_ANY_TABLE.others(rows[0]), effect=effect)
        except InputError:
            yield Unread("entry", table)


def _unwrapped(value: Any) -> Any:
    inner = value.get("_object", value) if isinstance(value, dict) else value
    return load_json(inner) if isinstance(inner, str) else inner


def _rows(net: dict[str, Any], table: str) -> Iterator[tuple[str, int, Row]]:
    """Each with its place and its index."""
    try:
        frame = _unwrapped(net.get(table)) or {}
    except InputError as error:
        raise InputError(f"in the table {shown(table)}: {error}") from None
    try:
        if "columns" in frame:
            rows = [
                (i, dict(zip(frame["columns"], cells, strict=True)))
                for i, cells in zip(frame["index"], frame["data"], strict=True)
            ]
        else:  # old files go by column
            rows = [(int(i), {key: cells[i] for key, cells in frame.items()}) for i in next(iter(frame.values()), ())]
        if len(rows) > MAX_LINKS or not all(
            type(i) is int and all(isinstance(key, str) for key in row) for i, row in rows
        ):
            raise ValueError
    except (TypeError, ValueError, LookupError, AttributeError):
        raise InputError(
            f"the table {shown(table)} is not one of up to {MAX_LINKS:,} rows, as pandapower writes them"
        ) from None
    return ((f"{table} {index}", index, row) for index, row in rows)


def _bus(row: Row, column: str) -> Any:
    number = row.get(column)
    number = int(number) if isinstance(number, float) and number.is_integer() else number
    return f"dc {number}" if column.endswith("_dc") else number


def _in_service(row: Row) -> bool:
    return row.get("in_service") not in (False, "False", "false")


def _number(place: str, row: Row, column: str, default: float) -> float:
    return default if row.get(column) is None else checks.number(row[column], f"{place}: {column}")


def _point(geo: Any) -> Point | None:
    with contextlib.suppress(InputError, TypeError, LookupError):
        return plane_position({"pos": _unwrapped(geo)["coordinates"][:2]})
    return None


def _route(geo: Any) -> list[Point]:
    with contextlib.suppress(InputError, TypeError, LookupError):
        points = _unwrapped(geo)["coordinates"] if isinstance(geo, str | dict) else geo
        return [point for entry in points if (point := plane_position({"pos": entry[:2]}))]
    return []


def _switches(net: dict[str, Any], grid: Grid) -> dict[tuple[str, Any], list[Switch]]:
    """By the table and index of their element, and without their links yet. Couplers are added at once."""
    found: dict[tuple[str, Any], list[Switch]] = {}
    for place, _, row in _rows(net, "switch"):
        switch = Switch(
            place, place, _bus(row, "bus"), row.get("closed") in (False, "False", "false"), str(row.get("type") or "")
        )
        element = _bus(row, "element")
        if row.get("et") == "b":
            grid.add_coupler(place, switch._replace(link=place.replace("switch", "coupler")), element)
        elif isinstance(row.get("et"), str) and row["et"] in _SWITCHED and type(element) is int:
            found.setdefault((_SWITCHED[row["et"]], element), []).append(switch)
        else:
            raise InputError(
                f"{place}: it is on no bus, line or transformer, but on {shown(row.get('et'))} {shown(element)}"
            )
    return found


def _values(grid: Grid, place: str, kind: str, row: Row) -> Row:
    named = {
        ours: row[key]
        for ours, key in (("label", "name"), ("type", "type"))
        if isinstance(row.get(key), str) and row[key]
    }
    has_length = "length_km" in row or kind == "DC line"
    length = {} if has_length and row.get("length_km") is None else {"length": _number(place, row, "length_km", 0.0)}
    return grid.attributes(row, declared.BRANCHES) | {"kind": kind} | named | length


def _add_branches(grid: Grid, place: str, table: str, row: Row, switches: list[Switch]) -> None:
    """One for each parallel circuit."""
    kind, one, other = _BRANCHES[table]
    count = checks.number(_number(place, row, "parallel", 1), f"{place}: parallel", 1, _MOST_PARALLEL)
    for mark in [""] if count < 2 else [f"/{circuit + 1}" for circuit in range(int(count))]:
        for switch in switches:
            grid.add_switch(switch._replace(id=switch.id + mark, link=place + mark))
        grid.add_branch(
            place, place + mark, (_bus(row, one), _bus(row, other)), _in_service(row), _values(grid, place, kind, row)
        )
        grid.draft.successors.setdefault(place, []).append(place + mark)


def _add_three_windings(net: dict[str, Any], grid: Grid, switches: dict[tuple[str, Any], list[Switch]]) -> None:
    """From the highest winding that is switched on to each of the others."""
    for place, index, row in _rows(net, "trafo3w"):
        own = switches.get(("trafo3w", index), [])
        hub, *others = sorted(_WINDINGS, key=lambda key: any(s.is_open and s.node == _bus(row, key) for s in own))
        for key in others:
            name, ends = f"{place}/{key[:2]}", (_bus(row, hub), _bus(row, key))
            for switch in (switch for switch in own if switch.node in ends):
                grid.add_switch(switch._replace(id=f"{switch.id}/{key[:2]}", link=name))
            grid.add_branch(place, name, ends, _in_service(row), _values(grid, place, "transformer", row))
    warn_of_windings([place for place, _, row in _rows(net, "trafo3w") if _in_service(row)])


def _megawatts(place: str, row: Row, quantity: str) -> float:
    """Version 1 has kilowatts."""
    return _number(place, row, f"{quantity}_mw", _number(place, row, f"{quantity}_kw", 0.0) / 1000)


def _add_supplies(net: dict[str, Any], grid: Grid) -> None:
    for table, bus in (("ext_grid", "bus"), ("gen", "bus"), ("source_dc", "bus_dc")):
        for place, _, row in (found for found in _rows(net, table) if _in_service(found[2])):
            if table == "gen" and row.get("slack") not in (True, "True", "true") and _is_condenser(place, row):
                grid.leave_out("as sources, with no active power (max_p_mw or p_mw is 0, as in a condenser)", place)
            else:
                grid.add_supply(place, _bus(row, bus))


def _is_condenser(place: str, row: Row) -> bool:
    """In version 1, generation is negative."""
    signs = {"max_p_mw": 1, "p_mw": 1, "min_p_kw": -1, "p_kw": -1}
    powers = [sign * _number(place, row, key, 0.0) for key, sign in signs.items() if row.get(key) is not None]
    return bool(powers) and max(powers) <= 0


def _add_loads(net: dict[str, Any], grid: Grid) -> None:
    for table, quantities in _LOADS.items():
        for place, _, row in (found for found in _rows(net, table) if _in_service(found[2])):
            power = sum(_megawatts(place, row, quantity) for quantity in quantities)
            if table == "motor":
                efficiency = checks.number(_number(place, row, "efficiency_percent", 100), f"{place}: efficiency", 1)
                power *= _number(place, row, "loading_percent", 100) / efficiency
            bus = _bus(row, "bus_dc" if table == "load_dc" else "bus")
            grid.add_load(place, bus, power * _number(place, row, "scaling", 1.0))
