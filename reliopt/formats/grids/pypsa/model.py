"""A PyPSA model's buses, supplies and loads."""

import re

from ....checks import shown
from ....runtime.notices import warn
from ...contents import Declared
from ...draft import Draft, some
from ...maps.ground import locate
from ..grid import Grid
from ..tables import Row, Tables
from . import columns
from .branches import add_branches, size_of
from .periods import Period

_SHEDDING = re.compile(r"(?i)load([ _-]?shedding)?|.*shedding.*|voll")  # a generator that stands for unserved demand
_ELECTRIC = {"ac", "dc", "electricity", "low voltage"}


def is_model(tables: Tables) -> bool:
    return bool(tables.find("buses") and (tables.find("network") or tables.find("snapshots") or tables.find("lines")))


def draft_of(tables: Tables) -> Draft:
    grid, buses, period, switches = Grid(), tables.rows("buses"), Period(tables), _switches(tables)
    has_places, behind_switches = any(any(row.point() or ()) for row in buses), {s.text("bus_open") for s in switches}
    for row in (row for row in buses if row.name not in behind_switches):
        point, own = row.point() if has_places else None, grid.bus_attributes(row.cells, columns.BUSES)
        grid.add_bus(row.place, row.name, True, None, point, own)
    add_branches(grid, tables, period, switches)
    _add_supplies(grid, tables, period)
    _add_loads(grid, tables, period, buses)
    draft = grid.finished("the buses with generators, or storage units with an inflow")
    network = tables.rows("network", Declared("srid", r"name pypsa_version _\w+ now objective\w*"))
    if network and has_places and (system := int(network[0].number("srid", 4326))) != 4326:
        locate(draft, f"EPSG:{system}")
    elif all(abs(node.get("x", 0)) <= 360 and abs(node.get("y", 0)) <= 90 for node in draft.nodes or ()):
        draft.coordinates = "degrees"
    draft.unread += tables.unread(columns.TABLES)
    return draft


def _switches(tables: Tables) -> list[Row]:
    """PyPSA has none, but programs that build on it do."""
    is_known = {"bus_open", "bus_closed", "branch"} <= set(tables.headings("switches"))
    return tables.rows("switches", columns.SWITCHES) if is_known else []


def _active(tables: Tables, table: str, declared: Declared, period: Period) -> list[Row]:
    return [row for row in tables.rows(table, declared) if row.flag("active", True) and period.has(row)]


def _add_supplies(grid: Grid, tables: Tables, period: Period) -> None:
    generators, set_points = _active(tables, "generators", columns.GENERATORS, period), period.means("generators-p_set")
    is_rated = any("p_nom" in row.cells or "p_nom_extendable" in row.cells for row in generators)
    for row in generators:
        if row.number("sign", 1) < 0 or _SHEDDING.fullmatch(str(row.cells.get("carrier"))):
            continue
        is_slack = str(row.cells.get("control")).lower() == "slack"
        has_power = (size_of(row, "p_nom") and row.number("p_max_pu", 1) > 0) or set_points.get(row.name)
        if is_slack or has_power or not is_rated:
            grid.add_supply(row.place, row.text("bus"))
        else:
            grid.leave_out("as sources, with no capacity (p_nom is 0, and is not extended)", row.name)
    inflows, idle = period.means("storage_units-inflow"), []
    for row in _active(tables, "storage_units", columns.GENERATORS, period):
        if inflows.get(row.name, row.number("inflow", 0)) > 0 and size_of(row, "p_nom"):
            grid.add_supply(row.place, row.text("bus"))
        else:
            idle.append(shown(row.name))
    grid.draft.notes += [f"storage units with no inflow are no sources: {some(idle)}"] * bool(idle)


def _add_loads(grid: Grid, tables: Tables, period: Period, buses: list[Row]) -> None:
    loads, means = _active(tables, "loads", columns.LOADS, period), period.means("loads-p_set")
    for row in loads:
        grid.add_load(row.place, row.text("bus"), -row.number("sign", -1) * means.get(row.name, row.number("p_set", 0)))
    grid.draft.notes += ["a load that is a time series counts with its mean, by the snapshots' weights"] * bool(means)
    loaded = {row.text("bus") for row in loads}
    carriers = {str(row.cells.get("carrier", "AC")) for row in buses if row.name in loaded}
    if len({"AC" if name.lower() in _ELECTRIC else name for name in carriers}) > 1:
        warn(f"loads of several carriers are added up as one demand: {some(list(map(shown, sorted(carriers))))}")
