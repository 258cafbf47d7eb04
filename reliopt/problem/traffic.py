"""Traffic between pairs of nodes, and the guarantees given to pairs or to customers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import checks
from ..checks import Id, shown
from ..errors import InputError
from ..limits import MAX_MAGNITUDE, MAX_PAIRS

_USUAL_KEYS = {"source", "target", "volume"}


class Pair(NamedTuple):
    """The traffic between two nodes, in both directions. `min_reliability` is a guarantee; 0 promises nothing."""

    source: Id
    target: Id
    volume: float = 1.0
    min_reliability: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self[: 3 if self.min_reliability is None else 4], strict=False))


def pair_of(entry: Any, position: int) -> Pair:
    if isinstance(entry, Pair):
        return entry
    if type(entry) is dict and entry.keys() == _USUAL_KEYS and None not in entry.values():  # for speed alone
        return Pair(**entry)
    if isinstance(entry, tuple | list) and 2 <= len(entry) <= len(Pair._fields):
        return Pair(*entry)
    if not isinstance(entry, Mapping) or entry.get("source") is None or entry.get("target") is None:
        raise InputError(f"traffic, pair {position}: it must have a source and a target, but is {shown(entry)}")
    if unknown := [key for key in entry if key not in (*Pair._fields, "id", "name")]:
        hint = checks.suggestion(unknown[0], Pair._fields) or f"; a pair has {', '.join(Pair._fields)}"
        raise InputError(f"traffic, pair {position}: unknown field {shown(unknown[0])}{hint}")
    return Pair(**{key: entry[key] for key in Pair._fields if entry.get(key) is not None})


class _Checked(tuple[Pair, ...]):
    """Traffic that has been checked against these `nodes`. A million pairs should not be checked for each copy."""

    nodes: tuple[Id, ...] = ()


def checked_traffic(given: Any, nodes: Sequence[Id]) -> tuple[Pair, ...]:
    """Entries for the same two nodes become one: their volumes add up, and the stricter guarantee holds."""
    if isinstance(given, _Checked) and given.nodes == tuple(nodes):
        return given
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"traffic must be a list of pairs, not {shown(given)}")
    known, pairs = dict.fromkeys(nodes), dict[tuple[Id, Id], Pair]()
    for position, entry in enumerate(given, 1):
        pair = _checked_pair(pair_of(entry, position), position, known)
        ends = (pair.target, pair.source) if (pair.target, pair.source) in pairs else (pair.source, pair.target)
        if earlier := pairs.get(ends):
            promises = [one.min_reliability for one in (earlier, pair) if one.min_reliability is not None]
            pair = Pair(*ends, earlier.volume + pair.volume, max(promises, default=None))
        pairs[ends] = pair
    if len(pairs) > MAX_PAIRS:
        raise InputError(f"the traffic has {len(pairs):,} pairs; the limit is {MAX_PAIRS:,}")
    if not any(pair.volume for pair in pairs.values()):
        raise InputError("no pair of the traffic has a positive volume; leave the traffic out to count connection")
    checked = _Checked(pairs.values())
    checked.nodes = tuple(nodes)
    return checked


def _checked_pair(pair: Pair, position: int, known: Mapping[Id, None]) -> Pair:
    try:
        source, target = checks.identifier(pair.source, "source"), checks.identifier(pair.target, "target")
        for end in (source, target):
            if end not in known:
                raise InputError(f"unknown node {shown(end)}{checks.suggestion(end, known)}")
        if source == target:
            raise InputError(f"both its ends are {shown(source)}, so it needs no link; leave it out")
        promise = None if pair.min_reliability is None else checks.number(pair.min_reliability, "min_reliability", 0, 1)
        return Pair(source, target, checks.number(pair.volume, "volume", 0, MAX_MAGNITUDE), promise)
    except InputError as error:
        raise InputError(f"traffic, pair {position}: {error}") from None


def has_guarantees(fields: Mapping[str, Any]) -> bool:
    return any(fields["guarantees"].values()) or any(pair.min_reliability for pair in fields["traffic"] or ())


def check_what_is_counted(fields: Mapping[str, Any]) -> None:
    """That traffic stands alone, and that a node with a guarantee is a customer."""
    for other in ("switches", "sources", "terminals") if fields["traffic"] is not None else ():
        if fields[other] is not None:
            raise InputError(f"traffic and {other} exclude each other: traffic counts the pairs that are connected")
    for node in fields["guarantees"]:
        if not fields["sources"]:
            raise InputError(f"node {shown(node)} has a guarantee, but there is no source; name one with --sources")
        if node in fields["sources"]:
            raise InputError(f"node {shown(node)} is a source, so it cannot have a guarantee")
        if fields["switches"] is not None:
            raise InputError(f"node {shown(node)}: guarantees are not kept with switches; leave one of the two out")
