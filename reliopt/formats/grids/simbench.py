"""SimBench's folder of CSV files. The auxiliary node between a branch and its switch is folded into the bus."""

from collections import Counter

from ..draft import Draft, Switch
from ..options import ReadOptions
from ..text.archives import Bundle
from .folders import Row, rows_of
from .grid import Grid, added_by_the_user, warn_of_windings

_BRANCHES = (
    ("Line.csv", "line", "nodeA", "nodeB"),
    ("Transformer.csv", "transformer", "nodeHV", "nodeLV"),
    ("Transformer3W.csv", "transformer", "nodeHV", "nodeMV"),
    ("Transformer3W.csv", "transformer", "nodeHV", "nodeLV"),
)
_ENDS = "nodeA", "nodeB"


def is_folder(bundle: Bundle) -> bool:
    return bool(bundle.find("Node.csv") and bundle.find("Line.csv"))


def draft_of(bundle: Bundle, options: ReadOptions) -> Draft:
    grid, nodes = Grid(), list(rows_of(bundle, "Node.csv", options))
    switches = list(rows_of(bundle, "Switch.csv", options))
    behind = _switches_by_auxiliary_node(nodes, switches)
    places = {row.name: row.point() for row in rows_of(bundle, "Coordinates.csv", options)}
    for row in nodes:
        if row.name not in behind:
            grid.add_bus(row.place, row.name, True, None, places.get(row.cells.get("coordID", "")))
    for file, kind, *keys in _BRANCHES:
        for row in rows_of(bundle, file, options):
            name = f"{row.name}/{keys[1][-2:]}" if "3W" in file else row.name
            for switch in (behind[row.text(key)] for key in keys if row.text(key) in behind):
                grid.add_switch(switch._replace(link=name))
            one, other = (_bus(row.text(key), behind) for key in keys)
            length = {"length": row.number("length", 0)} if kind != "line" or "length" in row.cells else {}
            grid.add_branch(
                row.place, name, (one, other), True, added_by_the_user(row.cells, ()) | {"kind": kind} | length
            )
    warn_of_windings([row.name for row in rows_of(bundle, "Transformer3W.csv", options)])
    for row in switches:
        if not any(row.text(key) in behind for key in _ENDS):
            grid.add_coupler(row.place, _switch(row, row.text("nodeA")), row.text("nodeB"))
    for row in (row for file in ("ExternalNet.csv", "PowerPlant.csv") for row in rows_of(bundle, file, options)):
        grid.add_supply(row.place, _bus(row.text("node"), behind))
    for row in rows_of(bundle, "Load.csv", options):
        grid.add_load(row.place, _bus(row.text("node"), behind), row.number("pLoad", 0))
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
