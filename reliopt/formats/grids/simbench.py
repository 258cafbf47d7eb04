"""SimBench's folder of CSV files. The auxiliary node between a branch and its switch is folded into the bus."""

from collections import Counter

from ..contents import Declared, Unread
from ..draft import Draft, Switch
from .grid import Grid, warn_of_windings
from .tables import Row, Tables

_BRANCHES = (
    ("Line", "line", "nodeA", "nodeB"),
    ("Transformer", "transformer", "nodeHV", "nodeLV"),
    ("Transformer3W", "transformer", "nodeHV", "nodeMV"),
    ("Transformer3W", "transformer", "nodeHV", "nodeLV"),
)
_ENDS = "nodeA", "nodeB"
_ALL = "id subnet voltLvl "
_NODES = Declared("id coordID", _ALL + r"type v[ma]\w+ substation")
_OF_BRANCHES = Declared(r"id node\w+ length", _ALL + r"type loadingMax tappos\w* autoTap\w* substation")
_SWITCHES = Declared("id nodeA nodeB type cond", _ALL + "substation")
_AT_NODES = Declared(
    "id node pLoad", _ALL + r"type profile calc_type dspf sR [pq](ExtNet|WardShunt|PP|Load|Min|Max) \w+XWard"
)
_TABLES = Declared(
    idle=r"\w+Type Measurement Substation StudyCases NodePFResult Shunt RES RESProfile PowerPlantProfile"
)


def is_model(tables: Tables) -> bool:
    return bool(tables.find("Node") and tables.find("Line"))


def draft_of(tables: Tables) -> Draft:
    grid, nodes, switches = Grid(), tables.rows("Node"), tables.rows("Switch", _SWITCHES)
    behind = _switches_by_auxiliary_node(nodes, switches)
    places = {row.name: row.point() for row in tables.rows("Coordinates", Declared("id x y", _ALL))}
    for row in nodes:
        if row.name not in behind:
            point = places.get(row.cells.get("coordID", ""))
            grid.add_bus(row.place, row.name, True, None, point, grid.bus_attributes(row.cells, _NODES))
    for table, kind, *keys in _BRANCHES:
        for row in tables.rows(table):
            name = f"{row.name}/{keys[1][-2:]}" if "3W" in table else row.name
            for switch in (behind[row.text(key)] for key in keys if row.text(key) in behind):
                grid.add_switch(switch._replace(link=name))
            one, other = (_bus(row.text(key), behind) for key in keys)
            length = {"length": row.number("length", 0)} if kind != "line" or "length" in row.cells else {}
            values = grid.attributes(row.cells, _OF_BRANCHES) | {"kind": kind} | length
            grid.add_branch(row.place, name, (one, other), True, values)
    warn_of_windings([row.name for row in tables.rows("Transformer3W")])
    for row in switches:
        if not any(row.text(key) in behind for key in _ENDS):
            grid.add_coupler(row.place, _switch(row, row.text("nodeA")), row.text("nodeB"))
    for row in tables.rows("ExternalNet", _AT_NODES) + tables.rows("PowerPlant", _AT_NODES):
        grid.add_supply(row.place, _bus(row.text("node"), behind))
    for row in tables.rows("Load", _AT_NODES):
        grid.add_load(row.place, _bus(row.text("node"), behind), row.number("pLoad", 0))
    if profiles := tables.skip("LoadProfile"):
        grid.draft.unread.append(Unread("file", profiles, effect="each load counts with its peak, pLoad"))
    grid.draft.unread += tables.unread(_TABLES)
    return grid.finished("the nodes of external nets and power plants, but not of renewables")


def _switch(row: Row, node: str) -> Switch:
    return Switch(row.name, row.name, node, row.number("cond", 1) == 0, str(row.cells.get("type", "")))


def _bus(node: str, behind: dict[str, Switch]) -> str:
    return str(behind[node].node) if node in behind else node


def _switches_by_auxiliary_node(nodes: list[Row], switches: list[Row]) -> dict[str, Switch]:
    """One with several switches stays a node."""
    counts = Counter(row.text(key) for row in switches for key in _ENDS)
    auxiliary = {row.name for row in nodes if row.cells.get("type") == "auxiliary" and counts[row.name] == 1}
    pairs = ((row, row.text(one), row.text(other)) for row in switches for one, other in (_ENDS, _ENDS[::-1]))
    return {node: _switch(row, bus) for row, node, bus in pairs if node in auxiliary and bus not in auxiliary}
