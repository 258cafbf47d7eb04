"""pandapower's JSON. Its tables are read as plain data; the modules and classes that it names are ignored."""

import contextlib
from collections.abc import Iterator
from typing import Any

from ... import checks
from ...checks import shown
from ...errors import InputError
from ...limits import MAX_LINKS
from ...problem.geometry import Point, plane_position
from ...runtime.notices import warn
from ..draft import Draft, Switch
from ..text.json_text import load_json
from .grid import Grid, added_by_the_user, warn_of_windings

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
_LOADS = {"load": ("p_mw", "p_kw"), "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"), "motor": ("pn_mech_mw",)}
_LOADS |= {"ward": ("ps_mw", "pz_mw"), "xward": ("ps_mw", "pz_mw")}
_UNREAD = "vsc_stacked", "vsc_bipolar", "b2b_vsc", "load_dc", "source_dc"
_MOST_PARALLEL = 100


def is_net(data: Any) -> bool:
    return isinstance(data, dict) and data.get("_class") == "pandapowerNet"


def draft_of(data: dict[str, Any]) -> Draft:
    net, grid = _unwrapped(data), Grid()
    if not isinstance(net, dict) or "bus" not in net:
        raise InputError("this pandapower file has no table of buses; if it is encrypted, save it without a key")
    places = {index: plane_position(row) for _, index, row in _rows(net, "bus_geodata")}
    for table in ("bus", "bus_dc"):
        for place, index, row in _rows(net, table):
            point = _point(row.get("geo")) or (places.get(index) if table == "bus" else None)
            grid.add_bus(place, _bus({table: index}, table), _in_service(row), row.get("name"), point)
    switches = _switches(net, grid)
    for table in _BRANCHES:
        for place, index, row in _rows(net, table):
            _add_branches(grid, place, table, row, switches.get((table, index), []))
    lines = {index: row.get("coords") for _, index, row in _rows(net, "line_geodata")}
    for place, index, row in _rows(net, "line"):
        grid.draft.routes[place] = _route(row.get("geo") or lines.get(index))
    _add_three_windings(net, grid, switches)
    _add_supplies_and_loads(net, grid)
    for table in (table for table in _UNREAD if any(_rows(net, table))):
        warn(f"the table {table} is not read")
    grid.draft.graph.update({"name": net["name"]} if isinstance(net.get("name"), str) and net["name"] else {})
    return grid.finished("the buses of external grids and generators, but not of static generators")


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


def _values(place: str, kind: str, row: Row) -> Row:
    named = {
        ours: row[key]
        for ours, key in (("label", "name"), ("type", "type"))
        if isinstance(row.get(key), str) and row[key]
    }
    has_length = "length_km" in row or kind == "DC line"
    length = {} if has_length and row.get("length_km") is None else {"length": _number(place, row, "length_km", 0.0)}
    return added_by_the_user(row, ("length_km",)) | {"kind": kind} | named | length


def _add_branches(grid: Grid, place: str, table: str, row: Row, switches: list[Switch]) -> None:
    """One for each parallel circuit."""
    kind, one, other = _BRANCHES[table]
    count = checks.number(_number(place, row, "parallel", 1), f"{place}: parallel", 1, _MOST_PARALLEL)
    for mark in [""] if count < 2 else [f"/{circuit + 1}" for circuit in range(int(count))]:
        for switch in switches:
            grid.add_switch(switch._replace(id=switch.id + mark, link=place + mark))
        grid.add_branch(
            place, place + mark, (_bus(row, one), _bus(row, other)), _in_service(row), _values(place, kind, row)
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
            grid.add_branch(place, name, ends, _in_service(row), _values(place, "transformer", row))
    warn_of_windings([place for place, _, row in _rows(net, "trafo3w") if _in_service(row)])


def _add_supplies_and_loads(net: dict[str, Any], grid: Grid) -> None:
    for place, _, row in (found for table in ("ext_grid", "gen") for found in _rows(net, table)):
        if _in_service(row):
            grid.add_supply(place, _bus(row, "bus"))
    for table, columns in _LOADS.items():
        for place, _, row in _rows(net, table):
            power = sum(_number(place, row, key, 0.0) / (1000 if key.endswith("kw") else 1) for key in columns)
            grid.add_load(place, _bus(row, "bus"), power * _number(place, row, "scaling", 1.0) * _in_service(row))
