"""What version 2 of the problem format adds, and how the same attributes keep meaning nothing in version 1.

Version 1 keeps unknown attributes and ignores them. So they count only where the user asks. A document that becomes
version 2 for one of them has the others renamed, or they would begin to count too.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from .. import checks
from ..runtime.notices import warn
from ..version import PROBLEM_FORMAT

# For each thing that can be asked for: where it stands in a document, and under which keys.
FEATURES = {
    "sources": ("graph", ("sources",)),
    "risks": ("graph", ("risks",)),
    "replaces": ("edges", ("replaces",)),
    "demand": ("nodes", ("demand",)),
    "node reliability": ("nodes", ("reliability", "failure")),
}
_OWNERS = {"graph": "network's", "edges": "links'", "nodes": "nodes'"}


def version_of(document: Mapping[str, Any]) -> int:
    return checks.format_version(document["graph"].get("format_version", 1), PROBLEM_FORMAT, "problem")


def _entries(document: Mapping[str, Any], feature: str) -> Iterator[tuple[dict[str, Any], str]]:
    place, keys = FEATURES[feature]
    entries = [document["graph"]] if place == "graph" else document[place]
    return ((entry, key) for key in keys for entry in entries if key in entry)


def settle_version(
    document: dict[str, Any], asked: Collection[str], advice: Callable[[str], str], overridden: Collection[str] = ()
) -> None:
    """Let the `asked` features count, and warn of the others, with `advice` on how to have each read."""
    if version_of(document) > 1:
        return
    for feature in FEATURES:
        unread = [] if feature in asked else list(_entries(document, feature))
        if feature not in overridden and (key := next((k for e, k in unread if _is_given(e[k])), None)):
            warn(
                f"the {_OWNERS[FEATURES[feature][0]]} {checks.shown(key)} plays no part; to have it count, "
                f"{advice(feature)}"
            )
        for entry, key in unread if asked else ():
            entry[f"other_{key}"] = entry.pop(key)
    if asked:
        document["graph"]["format_version"] = PROBLEM_FORMAT


def _is_given(value: Any) -> bool:
    return value is not None and not (isinstance(value, str | list) and not value)


def set_aside(entry: Mapping[str, Any], place: str) -> dict[str, Any]:
    """Plain attributes, under names that version 2 does not read."""
    taken = {key for where, keys in FEATURES.values() if where == place for key in keys}
    return {f"other_{key}" if key in taken else key: value for key, value in entry.items()}
