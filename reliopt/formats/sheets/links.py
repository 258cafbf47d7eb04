"""Tables with one link per row."""

import re
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...problem.versions import version_of
from ..draft import Draft
from ..meaning.cells import name_of, parse_flag
from ..meaning.ends import ENDS, best_ends, end_pairs
from ..meaning.names import ids_or_labels
from ..meaning.one_way import read_directions
from ..meaning.roles import assign_roles, role_of
from ..meaning.spelling import Spelling
from ..options import ReadOptions
from .headers import Header
from .records import records
from .strays import warn_of_phases, warn_of_strays
from .tiers import with_both_tiers

_NODE_COLUMN = re.compile(r"(source|from|target|to)[ ._](.+)", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d{1,15}([.,]\d+)?")


def draft_of(header: Header, options: ReadOptions) -> Draft:
    ends = best_ends(end_pairs(header.headings, options.columns), header.headings, options.columns)
    chosen = {**options.columns, **ends}
    top, header = header.number, with_both_tiers(header, chosen, ends.values())
    roles = assign_roles(header.headings, chosen, (*ENDS, "id", "one_of"))
    renamed = {column.key: role for role, column in roles.items()}
    keys = [renamed.get(name, f"other_{name}" if name in roles else name) for name in header.headings]
    used = ", ".join(f"{role.replace('_', ' ')} from {shown(column.key)}" for role, column in roles.items())
    draft = Draft(
        "row", notes=[f"the header is {header.sheet.place(top)}" + ", with units below" * (top != header.number), used]
    )
    draft.renamed = {name for name in header.headings if name in roles and name not in renamed}
    nodes = _Nodes(options, keys)
    for number, edge in records(header, keys, list(ENDS), nodes.by_id.__contains__):
        try:
            for key in {*ENDS, "id", "one_of"} & edge.keys():
                edge[key] = name_of(edge[key], key.replace("_", " "))
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
        if not edge.get("id"):
            edge.pop("id", None)
        nodes.take(number, edge)
        draft.add(number, edge)
    if not draft.edges:
        raise InputError(f"row {header.number}: there are no links under this header")
    if "id" in roles and roles["id"].key.lower() != "id":
        ids_or_labels(draft.edges)
    draft.nodes = list(nodes.by_id.values())
    if "terminal" in nodes.marked:
        draft.graph["terminals"] = nodes.marked["terminal"]
    _read_version(draft, nodes)
    read_directions(draft)
    warn_of_strays(draft)
    warn_of_phases(draft)
    return draft


def _read_version(draft: Draft, nodes: "_Nodes") -> None:
    """A table that we wrote says in a column if it is past version 1."""
    if "format_version" in draft.edges[0] and str(version := draft.edges[0]["format_version"]).isdigit():
        for edge in draft.edges:
            del edge["format_version"]
        draft.graph["format_version"] = version
    marks = {name: node.get("supplies", "no") for name, node in nodes.by_id.items()}
    if version_of({"graph": draft.graph}) > 1 and any("supplies" in node for node in nodes.by_id.values()):
        draft.graph["sources"] = [name for name, node in nodes.by_id.items() if parse_flag(node.pop("supplies", ""))]
    elif set(marks.values()) == {"yes", "no"}:
        draft.own_sources = [name for name, node in nodes.by_id.items() if node.pop("supplies", "") == "yes"]


class _Nodes:
    """The nodes that the rows name, with what columns such as source_latitude say about them."""

    def __init__(self, options: ReadOptions, keys: list[str]) -> None:
        self.by_id: dict[str, dict[str, Any]] = {}
        self._spelling = Spelling(options, "row")
        self._columns = [
            (key, "source" if match[1].lower() in ("source", "from") else "target", match[2])
            for key in keys
            if (match := _NODE_COLUMN.fullmatch(key)) and match[2] != "id" and not role_of(key, options.columns)
        ]
        self.marked: dict[str, list[str]] = {name: [] for _, _, name in self._columns if name == "terminal"}

    def take(self, number: int, edge: dict[str, Any]) -> None:
        for end in ENDS:
            edge[end] = name = self._spelling.node(edge[end], number)
            if name not in self.by_id:
                self.by_id[name] = {"id": name}
        for key, end, attribute in self._columns:
            value, node = edge.pop(key), self.by_id[edge[end]]
            if attribute in self.marked:
                try:
                    self.marked[attribute] += [edge[end]] * parse_flag(value)
                except InputError as error:
                    raise InputError(f"row {number}: {key}: {error}") from None
            elif value != "":
                if attribute.lower() in ("longitude", "lon", "lng", "latitude", "lat", "x", "y"):
                    value = float(str(value).replace(",", ".")) if _NUMBER.fullmatch(str(value)) else value
                if node.setdefault(attribute, value) != value:
                    edge[key] = value  # it differs from link to link, like a port, so it is the link's
