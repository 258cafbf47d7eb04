"""Finding nodes by the names that a user gives them."""

from collections.abc import Iterable, Mapping
from typing import Any

from ... import checks
from ...checks import Id, shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, some

Nodes = dict[Id, dict[str, Any]]


def ids_or_labels(edges: list[dict[str, Any]]) -> None:
    """Where a format's ids need not be unique and are not, keep them as labels."""
    ids = [str(edge["id"]) for edge in edges if "id" in edge]
    if len(set(ids)) < len(ids):
        for edge in edges:
            if "id" in edge:
                edge.setdefault("label", edge.pop("id"))


def leave_out_groups(draft: Draft, groups: list[dict[str, Any]]) -> None:
    """A drawing program's boxes around nodes are no nodes, unless a link ends at one."""
    ends = {str(edge.get(end)) for edge in draft.edges for end in ("source", "target")} if groups else set()
    linked = [shown(group.get("label", group.get("id"))) for group in groups if str(group.get("id")) in ends]
    boxes = {id(group) for group in groups if str(group.get("id")) not in ends}
    draft.nodes = [node for node in draft.nodes or () if id(node) not in boxes]
    draft.notes += [f"{len(boxes)} group box{'es are' if len(boxes) > 1 else ' is'} left out"] * bool(boxes)
    if linked:
        warn(f"links end at the group {some(linked)}, so it is read as a node, with no link to the nodes in it")


class Finder:
    """By id, by the id's text, or by a label that only one node has. "id:" or "label:" before a name says which."""

    def __init__(self, nodes: Mapping[Id, Mapping[str, Any]], ids_first: bool = False) -> None:
        self._nodes, self._ids_first = nodes, ids_first
        self._by_text = {str(node): node for node in nodes}
        self._by_label: dict[str, list[Id]] = {}
        for node, attributes in nodes.items():
            if (label := attributes.get("label") or attributes.get("name")) is not None:
                self._by_label.setdefault(str(label), []).append(node)

    def knows(self, name: Any) -> bool:
        return str(name) in self._by_text or str(name) in self._by_label

    def find(self, name: Any, what: str) -> Id:
        text, kind = str(checks.identifier(name, f"{what}: a node")), ""
        if not self.knows(text) and text.startswith(("id:", "label:")):
            kind, _, text = text.partition(":")
        by_id = (
            [name if name in self._nodes else self._by_text[text]] if text in self._by_text and kind != "label" else []
        )
        by_label = self._by_label.get(text, []) if kind != "id" else []
        if by_id and (self._ids_first or not by_label or by_id[0] in by_label):
            return by_id[0]
        if by_id:
            raise InputError(
                f"{what}: {shown(text)} is the id of one node and the label of the node {shown(by_label[0])}; "
                f"say which, as in --{what} id:{text} or --{what} label:{text}"
            )
        if len(by_label) > 1:
            raise InputError(f"{what}: the nodes {shown(by_label)} all have the label {shown(text)}; give an id")
        if not by_label:
            raise InputError(
                f"{what}: unknown node {shown(name)}{checks.suggestion(text, [*self._by_text, *self._by_label])}"
            )
        return by_label[0]

    def find_typed(self, texts: Iterable[Any], what: str) -> list[Id]:
        """A text is one name if a node has it, and otherwise several with commas between."""
        lists = (
            [text] if self.knows(text) or not isinstance(text, str) else map(str.strip, text.split(","))
            for text in texts
        )
        return [self.find(name, what) for names in lists for name in names]
