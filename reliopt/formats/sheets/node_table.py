"""What a table of nodes adds to a draft."""

from typing import Any

from ...checks import Id, shown, suggestion
from ...errors import InputError
from ...problem.geometry import geographic_position
from ...problem.switching import LOAD_UNIT
from ...runtime.notices import warn
from ..draft import BY_LOAD, Draft, some
from ..meaning.cells import Unreadable, name_of, names_in, parse_flag
from ..meaning.names import Finder
from ..meaning.numbers import Numbers
from ..meaning.roles import Column
from ..meaning.spelling import Spelling
from ..meaning.units import LENGTH
from ..meaning.vocabulary import LOAD, NODES, PROBABILITIES
from ..options import KM_PER_UNIT, ReadOptions
from ..sheets.side_tables import SideTable

_NOT_NUMBERS = ("node", "label", "source", "terminal", "risks")


def add_node_table(draft: Draft, table: SideTable, options: ReadOptions) -> None:
    """The draft's nodes must be listed. A row is matched by id or by label, and is otherwise a further node."""
    assert draft.nodes is not None
    nodes, rows = {node["id"]: node for node in draft.nodes}, [row for _, row in table.rows]
    finder, spelling = Finder(nodes, ids_first=True), Spelling(options, "row")
    numeric = {role: column for role, column in table.columns.items() if role not in _NOT_NUMBERS}
    numbers, found = (
        Numbers(numeric, rows, options.decimal, table.header.sheet.decimal, NODES | {"load": LOAD}),
        dict[Id, int](),
    )
    marked: dict[str, list[Id]] = {role: [] for role in ("source", "terminal") if role in table.columns}
    for number, row in table.rows:
        name = spelling.node(row.pop("node"), number)
        try:
            node = nodes[finder.find(name, "nodes")] if finder.knows(name) else {"id": name}
            if found.setdefault(node["id"], number) != number:
                raise InputError(f"row {found[node['id']]} has the node {shown(name)} too")
            for role, names in marked.items():
                names += [node["id"]] * parse_flag(row.pop(table.columns[role].key))
            _describe(node, row, table.columns, numbers, "rates" in draft.asked)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
        draft.nodes += [node] * (node["id"] not in nodes)
    _warn_of_mismatches(
        [name for name in found if name not in nodes],
        [name for name in nodes if name not in found],
        options,
        bool(nodes),
    )
    for role, names in marked.items():
        if names:
            draft.graph[f"{role}s"] = names
    draft.asked |= {"sources"} if marked.get("source") else set()
    draft.asked |= {"node reliability"} if numeric.keys() & {*PROBABILITIES, "mttr"} else set()
    units = {table.columns[axis].unit.above.get(LENGTH) for axis in "xy" if axis in table.columns}
    draft.coordinates = next((unit for unit, km in KM_PER_UNIT.items() if units == {km}), draft.coordinates)
    if "load" in numeric:
        draft.load_unit = numeric["load"].unit.text
        draft.graph.pop(LOAD_UNIT, None)
    draft.known_node_keys |= {*table.header.headings, *(f"other_{key}" for key in table.header.headings)}
    draft.notes += [table.note] + [BY_LOAD] * ("load" in numeric and "demand" not in numeric)


def _describe(
    node: dict[str, Any], row: dict[str, Any], columns: dict[str, Column], numbers: Numbers, as_rate: bool
) -> None:
    if chances := numbers.failure_of(row, as_rate):
        for key in (*PROBABILITIES, *("outages", "repair") * as_rate):
            node.pop(key, None)
    for role in ("longitude", "latitude", "x", "y", "demand", "load", "label", "risks"):
        if role in columns and (cell := row.pop(columns[role].key)) != "":
            node[role] = (
                name_of(cell, role)
                if role == "label"
                else names_in(cell, role)
                if role == "risks"
                else numbers.named(role, cell)
            )
        elif role in ("demand", "load") and role in columns:
            node[role] = 0.0  # beside numbers, an empty cell means none, and not the default of 1
    node.update({"demand": node["load"]} if "load" in columns and "demand" not in columns else {})
    if {"longitude", "latitude"} <= columns.keys() & node.keys() and not geographic_position(node):
        raise InputError(f"{node.get('longitude')}, {node.get('latitude')} is no longitude and latitude in degrees")
    others = {key: value for key, value in row.items() if value != "" and not isinstance(value, Unreadable)}
    node.update(
        {f"other_{key}" if key in ("id", "demand", *PROBABILITIES) else key: value for key, value in others.items()}
        | chances
    )


def _warn_of_mismatches(added: list[Id], unlisted: list[Id], options: ReadOptions, has_links: bool) -> None:
    if added and has_links and (unlisted or options.candidates is None):
        warn(f"no link ends at {some([shown(name) + suggestion(name, unlisted) for name in added[:3]] + added[3:])}")
    if unlisted:
        warn(f"there is no row for {some(list(map(shown, unlisted)))}")
