"""The column "one of": of the links that share a value there, at most one may be in a design."""

from collections import Counter
from typing import Any

from ...checks import shown
from ...problem.node_link import link_ids
from ...runtime.notices import warn
from ..draft import Draft, some

_NO_GROUP = {"", "-", "–", "n/a", "nan", "no", "none", "false"}


def group_of(edge: dict[str, Any]) -> str | None:
    return None if str(edge.get("one_of")).lower() in _NO_GROUP else str(edge["one_of"])


def read_groups(draft: Draft, edges: list[dict[str, Any]]) -> None:
    """`edges` are those of the draft that were kept."""
    values = Counter(str(edge["one_of"]) for edge in edges if edge.get("one_of") not in (None, ""))
    if shared := [shown(value) for value, count in values.items() if count > 1 and value.lower() in _NO_GROUP]:
        warn(f'{some(shared)} under "one of" is read as no group; if it is a group, give it another name')
    if rows := at_most_one_rows(edges) if values else []:
        draft.graph["constraints"] = rows
        sizes = [f"{shown(row['name'])} ({len(row['coefficients'])})" for row in rows]
        draft.notes.append(f"at most one link of each group: {some(sizes)}")
        if any(row["name"] == "0" and len(row["coefficients"]) > 1 for row in rows):
            warn('the links with 0 under "one of" are read as a group; leave the cell empty for a link in no group')


def at_most_one_rows(edges: list[dict[str, Any]]) -> list[dict[str, Any]]:
    groups: dict[str, dict[str, int]] = {}
    for edge, name in zip(edges, link_ids(edges), strict=True):
        if (group := group_of(edge)) is not None:
            groups.setdefault(group, {})[str(name)] = 1
    return [{"name": name, "coefficients": links, "sense": "<=", "rhs": 1} for name, links in groups.items()]
