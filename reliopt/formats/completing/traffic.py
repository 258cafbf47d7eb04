"""The traffic that --traffic asks for, and the guarantees of pairs and customers."""

import itertools
import math
from typing import Any

from ... import checks
from ...checks import Id, counted, shown
from ...errors import InputError
from ...limits import MAX_PAIRS
from ...problem.traffic import Pair, checked_traffic, pair_of
from ...runtime.notices import warn
from ..draft import Draft, Flow, keys_of, some
from ..meaning.guarantees import Guarantees, guarantee_column
from ..meaning.names import Finder, Nodes
from ..options import ReadOptions

OWN_TRAFFIC, ALL_PAIRS = "auto", "all"


def own_flows(draft: Draft) -> list[Flow] | None:
    """The field of a problem file, or else the demands of SNDlib or TopoHub."""
    if (listed := draft.graph.get("traffic")) is None:
        return draft.own_traffic and draft.own_traffic()
    if not isinstance(listed, list):
        raise InputError(f"traffic must be a list of pairs, not {shown(listed)}")
    return [Flow(f"traffic, pair {number}", *pair_of(entry, number)) for number, entry in enumerate(listed, 1)]


def settle_traffic(draft: Draft, nodes: Nodes, options: ReadOptions, names_others: str | None) -> None:
    """A flag goes before the file. `names_others` is the one that asks for another measure, if any does."""
    graph, has_own = draft.graph, "traffic" in draft.asked and draft.graph.get("traffic") is not None
    if options.traffic is not None and names_others:
        raise InputError(f"--traffic and {names_others} exclude each other: each says what is to be counted")
    if has_own and names_others:
        warn(f"{names_others} takes the place of the file's traffic")
        del graph["traffic"]
    elif options.traffic is not None:
        for key in ("terminals", "sources"):
            if (key == "terminals" or key in draft.asked) and graph.pop(key, None):
                warn(f"--traffic takes the place of the file's {key}")
        graph["traffic"] = _with_guarantee(_asked_pairs(draft, nodes, options), options, draft)
    elif has_own:
        finder = Finder(nodes, ids_first=True)
        pairs = checked_traffic([_found(flow, finder) for flow in own_flows(draft) or ()], list(nodes))
        graph["traffic"] = _with_guarantee(pairs, options, draft)
    elif draft.own_traffic and not names_others:
        draft.notes.append(f"the file's demands are not counted; --traffic {OWN_TRAFFIC} counts them")


def _asked_pairs(draft: Draft, nodes: Nodes, options: ReadOptions) -> tuple[Pair, ...]:
    if options.traffic == ALL_PAIRS:
        if not 0 < (count := math.comb(len(nodes), 2)) <= MAX_PAIRS:
            raise InputError(f"--traffic {ALL_PAIRS} would make {count:,} pairs; it takes from 1 to {MAX_PAIRS:,}")
        return tuple(itertools.starmap(Pair, itertools.combinations(nodes, 2)))
    flows = own_flows(draft) if options.traffic == OWN_TRAFFIC else draft.traffic
    if not flows:
        where = "this file has no demands" if options.traffic == OWN_TRAFFIC else "it has no volume"
        raise InputError(f"--traffic {options.traffic}: {where}; --traffic {ALL_PAIRS} counts every pair alike")
    finder = Finder(nodes, ids_first=True)
    pairs = [_found(flow, finder) for flow in flows]
    if loops := [flow.place for flow, pair in zip(flows, pairs, strict=True) if pair.source == pair.target]:
        warn(f"traffic from a node to itself needs no link, and is left out: {some(loops)}")
    merged = checked_traffic([pair for pair in pairs if pair.source != pair.target], list(nodes))
    entries = len(pairs) - len(loops)
    added = f", from {entries:,} entries: those for the same two nodes add up" * (entries > len(merged))
    draft.notes.append(f"the traffic has {counted(len(merged), 'pair')}{added}")
    return merged


def _found(flow: Flow, finder: Finder) -> Pair:
    checks.number(flow.volume, f"{flow.place}: the volume", 0)
    return Pair(finder.find(flow.source, flow.place), finder.find(flow.target, flow.place), flow.volume, flow.promise)


def _with_guarantee(pairs: tuple[Pair, ...], options: ReadOptions, draft: Draft) -> list[dict[str, Any]]:
    if options.guarantee:
        _note_guarantee(draft, sum(pair.min_reliability is None for pair in pairs), "pair")
    filled = {"min_reliability": options.guarantee} if options.guarantee else {}
    return [entry if "min_reliability" in (entry := pair.to_dict()) else entry | filled for pair in pairs]


def _note_guarantee(draft: Draft, count: int, kind: str) -> None:
    if count:
        draft.notes.append(f"--guarantee goes to {counted(count, kind)}")
    else:
        warn(f"--guarantee applies to no {kind}, since each has its own")


def settle_guarantees(draft: Draft, nodes: Nodes, options: ReadOptions) -> None:
    """Those of the customers, once the sources and the demands are settled."""
    sources = draft.graph.get("sources") if "sources" in draft.asked else None
    headings = [key for key in keys_of(nodes.values()) if isinstance(key, str)]
    if not (isinstance(sources, list) and sources):
        return _without_sources(draft, nodes, options)
    is_own_file = "format_version" in draft.graph and "guarantee" not in options.pair_columns
    column = guarantee_column(
        [key for key in headings if key == "min_reliability" or not is_own_file or options.nodes], options
    )
    keys = [one.key for one in column.values()]
    if "guarantees" not in draft.asked:
        if keys and keys != ["min_reliability"]:  # which gets the warning of its version
            draft.known_node_keys.update(keys)
            warn(f"the nodes' {shown(keys[0])} plays no part; to have it count, pass --guarantee 0")
        return None
    guarantees, lacking = Guarantees(column, nodes.values(), options.decimal, draft.default_decimal), list[Id]()
    for name, node in nodes.items():
        try:
            promise = guarantees.take_from(node)
        except InputError as error:
            raise InputError(f"node {shown(name)}: {error}") from None
        node.pop("min_reliability", None)
        if name not in sources and promise is not None:
            node["min_reliability"] = promise
        elif name not in sources and node.get("demand", 1) != 0:
            lacking.append(name)
    draft.notes += [f"the nodes' guarantee from {shown(key)}" for key in keys if key != "min_reliability"]
    if options.guarantee:
        _note_guarantee(draft, len(lacking), "customer")
        for name in lacking:
            nodes[name]["min_reliability"] = options.guarantee
    return None


def _without_sources(draft: Draft, nodes: Nodes, options: ReadOptions) -> None:
    has_traffic = "traffic" in draft.asked and draft.graph.get("traffic") is not None
    if (options.guarantee is not None or "guarantee" in options.pair_columns) and not has_traffic:
        raise InputError(
            f"a guarantee is given to pairs or to customers; pass --traffic {ALL_PAIRS}, another traffic, or --sources"
        )
    promised = [node for node in nodes.values() if node.get("min_reliability") not in (None, "")]
    if promised and "guarantees" in draft.asked:
        warn('the nodes\' "min_reliability" plays no part without sources; name them with --sources')
    for node in promised if "guarantees" in draft.asked else ():
        node["other_min_reliability"] = node.pop("min_reliability")
