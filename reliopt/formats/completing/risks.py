"""Shared risks from a table of their probabilities, and from the names of risks on links and nodes."""

from collections.abc import Iterable
from typing import Any

from ...checks import shown, suggestion
from ...errors import InputError
from ...problem.node_link import link_ids
from ...runtime.notices import warn
from ..draft import Draft, keys_of, some
from ..meaning.cells import names_in
from ..meaning.names import Finder, Nodes
from ..meaning.numbers import Numbers
from ..meaning.roles import assign_roles
from ..meaning.vocabulary import RISKS
from ..options import ReadOptions
from ..sheets.side_tables import SideTable

_MEMBERS = "links", "nodes", "members"  # the last may be either


def listed_risks(table: SideTable, options: ReadOptions, as_rates: bool) -> list[dict[str, Any]]:
    numeric = {role: column for role, column in table.columns.items() if role not in ("risk", *_MEMBERS)}
    numbers = Numbers(numeric, (row for _, row in table.rows), options.decimal, table.header.sheet.decimal, RISKS)
    risks = dict[str, Any]()
    for number, row in table.rows:
        try:
            if row["risk"] in risks:
                raise InputError("an earlier row has that name too")
            if not (chances := numbers.failure_of(row, as_rates)):
                raise InputError("it has no probability")
            members = {
                key: names_in(row[table.columns[key].key], key) if key in table.columns else [] for key in _MEMBERS
            }
        except InputError as error:
            raise InputError(f"row {number} (risk {shown(row['risk'])}): {error}") from None
        risks[row["risk"]] = {"id": row["risk"], **chances, **members}
        risks[row["risk"]]["unread"] = {key: str(row[key]) for key in table.unread}
    return list(risks.values())


def attach_risks(draft: Draft, edges: list[dict[str, Any]], nodes: Nodes, options: ReadOptions) -> None:
    """Put each link and node that names risks into them. `edges` are those of the draft that were kept."""
    headings = keys_of(edges)
    column = assign_roles(headings, options.columns, ["risks"], [] if options.risks else ["risks"]).get("risks")
    named_on_nodes = any(node.get("risks") for node in nodes.values()) and bool(options.nodes or options.risks)
    if options.risks is None:
        if "risks" in options.columns:
            raise InputError("--column risks needs --risks FILE, a table of the risks' probabilities")
        if named_on_nodes or (column and any(edge.get(column.key) for edge in edges)):
            warn(
                f"{shown(column.key if column else 'risks')} is not read; to have it count, pass --risks FILE "
                f"with each risk's probability"
            )
            draft.used_keys.update([column.key] if column else [])
        return
    risks = {str(risk["id"]): risk for risk in draft.graph["risks"] if isinstance(risk, dict) and "id" in risk}
    _sort_members(draft, risks.values(), edges, nodes)
    position_of = {id(edge): position for position, edge in enumerate(draft.edges)}
    for edge, name in zip(edges if column else (), link_ids(edges), strict=False):
        if column and (cell := edge.pop(column.key, None)):
            _join(risks, cell, "links", name, draft.place(position_of[id(edge)]))
    for name, node in nodes.items():
        _join(risks, node.pop("risks", None), "nodes", name, f"node {shown(name)}")
    draft.notes += [f"the links' risks from {shown(column.key)}"] if column else []
    if idle := [shown(name) for name, risk in risks.items() if not risk.get("links") and not risk.get("nodes")]:
        warn(f'no link or node is in the risk {some(idle)}; name it in a column "risks", or list its links beside it')


def _sort_members(draft: Draft, risks: Iterable[dict[str, Any]], edges: list[dict[str, Any]], nodes: Nodes) -> None:
    """Tell links from nodes where one column has both, and follow links that were merged or cut."""
    links, finder, overlooked = {*map(str, link_ids(edges)), *draft.successors}, Finder(nodes), set()
    for risk in risks:
        for name in risk.pop("members", ()):
            if (name in links) == finder.knows(name):
                cause = (
                    "both a link and a node; list it under links or nodes" if name in links else "no link and no node"
                )
                hint = "" if name in links else suggestion(name, [*sorted(links), *nodes])
                raise InputError(f"risk {shown(risk['id'])}: {shown(name)} is {cause}{hint}")
            risk["links" if name in links else "nodes"].append(name)
        for key, cell in risk.pop("unread", {}).items():
            names = names_in(cell, key)
            overlooked |= {key} if names and all(name in links or finder.knows(name) for name in names) else set()
        if isinstance(risk.get("links"), list):
            risk["links"] = [link for name in risk["links"] for link in draft.successors.get(str(name), [name])]
    for key in sorted(overlooked):
        warn(f'the risks\' {shown(key)} is not read; if it lists what they take down, call it "links" or "nodes"')


def _join(risks: dict[str, dict[str, Any]], cell: Any, kind: str, member: Any, place: str) -> None:
    try:
        for name in [cell] if isinstance(cell, str) and cell in risks else names_in(cell, "risks"):
            if name not in risks:
                raise InputError(
                    f"the risk {shown(name)} has no probability in the table of risks{suggestion(name, risks)}"
                )
            risks[name].setdefault(kind, []).append(member)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def find_risk_nodes(draft: Draft, finder: Finder) -> None:
    risks = draft.graph.get("risks")
    for risk in risks if isinstance(risks, list) else ():
        if isinstance(risk, dict) and isinstance(risk.get("nodes"), list):
            risk["nodes"] = [finder.find(name, f"risk {shown(risk.get('id'))}") for name in risk["nodes"]]
