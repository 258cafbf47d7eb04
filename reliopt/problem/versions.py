"""What versions 2 and 3 of the problem format add, and how the same attributes keep meaning nothing in older ones.

A version keeps unknown attributes and ignores them. So they count only where the user asks. A document that gets a
higher version for one of them has the others renamed, or they would begin to count too.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

from .. import checks
from ..runtime.notices import warn
from ..version import PROBLEM_FORMAT


class Feature(NamedTuple):
    """Something that can be asked for: the version that has it, where it stands in a document, and its keys."""

    version: int
    place: str
    keys: tuple[str, ...]


FEATURES = {
    "sources": Feature(2, "graph", ("sources",)),
    "risks": Feature(2, "graph", ("risks",)),
    "replaces": Feature(2, "edges", ("replaces",)),
    "demand": Feature(2, "nodes", ("demand",)),
    "node reliability": Feature(2, "nodes", ("reliability", "failure")),
    "rates": Feature(3, "edges", ("outages", "repair")),
    "node rates": Feature(3, "nodes", ("outages", "repair")),
    "load": Feature(3, "nodes", ("load",)),
    "switches": Feature(3, "graph", ("switches",)),
    "minimize": Feature(3, "graph", ("minimize",)),
    "traffic": Feature(3, "graph", ("traffic",)),
    "guarantees": Feature(3, "nodes", ("min_reliability",)),
}
_OWNERS = {"graph": "network's", "edges": "links'", "nodes": "nodes'"}


def version_of(document: Mapping[str, Any]) -> int:
    return checks.format_version(document["graph"].get("format_version", 1), PROBLEM_FORMAT, "problem")


def features_of(version: int) -> set[str]:
    return {name for name, feature in FEATURES.items() if feature.version <= version}


def keys_in(place: str, version: int) -> set[str]:
    """Those that this version reads, and version 1 does not."""
    return {key for one in FEATURES.values() if one.place == place and one.version <= version for key in one.keys}


def _entries(document: Mapping[str, Any], feature: Feature) -> Iterator[tuple[dict[str, Any], str]]:
    entries = [document["graph"]] if feature.place == "graph" else document[feature.place]
    return ((entry, key) for key in feature.keys for entry in entries if key in entry)


def settle_version(
    document: dict[str, Any], asked: Collection[str], advice: Callable[[str], str], overridden: Collection[str] = ()
) -> None:
    """Let the `asked` features count, and warn of the others, with `advice` on how to have each read."""
    own = version_of(document)
    version = max([own, *(FEATURES[name].version for name in asked)])
    for name, feature in FEATURES.items():
        unread = [] if name in asked or feature.version <= own else list(_entries(document, feature))
        if name not in overridden and (key := next((k for e, k in unread if _is_given(k, e[k])), None)):
            warn(f"the {_OWNERS[feature.place]} {checks.shown(key)} plays no part; to have it count, {advice(name)}")
        for entry, key in unread if feature.version <= version else ():
            entry[f"other_{key}"] = entry.pop(key)
    if version > own:
        document["graph"]["format_version"] = version


def _is_given(key: str, value: Any) -> bool:
    return value is not None and (key == "switches" or not (isinstance(value, str | list) and not value))


def set_aside(entry: Mapping[str, Any], taken: Collection[str]) -> dict[str, Any]:
    """Plain attributes, under names that are not read."""
    return {f"other_{key}" if key in taken else key: value for key, value in entry.items()}
