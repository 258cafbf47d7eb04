"""The attributes of the nodes and of the network that nothing has read, and those that had to change their names."""

from collections.abc import Collection

from ...checks import shown
from ...problem.node_link import GRAPH_FIELDS, Document
from ...problem.versions import keys_in
from ...version import PROBLEM_FORMAT
from ..contents import Declared, Unread, unread_columns, unread_parts
from ..draft import Draft, keys_of, some

# Those of later versions count, or else get a warning of their own.
_OF_NODES = Declared(
    "id label name x y pos lon(g|gitude)? lng lat(itude)? terminal risks "
    + " ".join(f"(other_)?{key}" for key in keys_in("nodes", PROBLEM_FORMAT))
)
_OF_THE_NETWORK = Declared(
    " ".join(
        [
            *GRAPH_FIELDS,
            *keys_in("graph", PROBLEM_FORMAT),
            "other_sources edge_default crs created_with demands load_unit",
        ]
    )
)


def unread_attributes(draft: Draft, document: Document) -> list[Unread]:
    columns = unread_columns("the nodes", document["nodes"], _OF_NODES)
    fields = unread_parts("network's attribute", (key for key in draft.graph if draft.graph[key]), _OF_THE_NETWORK)
    return [column for column in columns if column.name not in draft.known_node_keys] + fields


def attribute_names(draft: Draft) -> set[str]:
    return set(keys_of([*draft.edges, *(draft.nodes or ())]))


def renaming_notes(draft: Draft, before: Collection[str]) -> list[str]:
    """`before` are the names that the attributes had when the reader was done."""
    new = {key.removeprefix("other_") for key in attribute_names(draft) - set(before) if key.startswith("other_")}
    renamed = [f"{shown(key)} as {shown(f'other_{key}')}" for key in sorted(new & set(before) | draft.renamed)]
    return [f"kept under another name, since it does not count as that: {some(renamed, 8)}"] * bool(renamed)
