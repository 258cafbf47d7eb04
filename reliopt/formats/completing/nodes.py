"""The sources, and what the nodes' attributes say of their demand and their own reliability."""

from dataclasses import replace

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, keys_of
from ..meaning.names import Finder, Nodes
from ..meaning.numbers import Numbers, usable_chances
from ..meaning.roles import Column, assign_roles
from ..meaning.unread import has_numbers, warn_of_lookalikes
from ..meaning.vocabulary import CHANCES, LOAD, NODES, PROBABILITIES
from ..options import ReadOptions

OWN_SOURCES = "auto"


def settle_sources(draft: Draft, nodes: Nodes, options: ReadOptions, finder: Finder) -> None:
    """The flag goes before the file. Sources, wherever they come from, ask for the demands."""
    if options.sources is None and options.has_switches and draft.own_sources and not draft.graph.get("sources"):
        options = replace(options, sources=[OWN_SOURCES])
    if options.sources is not None:
        _take_back_what_was_set_aside(draft, nodes)
        if list(options.sources) == [OWN_SOURCES] and not finder.knows(OWN_SOURCES):
            if not (own := draft.own_sources or draft.graph.get("sources")):
                raise InputError(f"--sources {OWN_SOURCES}: this file names no sources")
            draft.graph["sources"] = own
        else:
            draft.graph["sources"] = finder.find_typed(options.sources, "sources")
        draft.asked.add("sources")
        if draft.graph.pop("terminals", None) is not None:
            warn("--sources takes the place of the file's terminals")
    if "sources" in draft.asked and draft.graph.get("sources"):
        if draft.doubt_of_demands:
            raise InputError(draft.doubt_of_demands)
        draft.asked.add("demand")


def _take_back_what_was_set_aside(draft: Draft, nodes: Nodes) -> None:
    """As when a grid model was converted with risks, but without --sources."""
    if "other_sources" in draft.graph and not draft.graph.get("sources") and "format_version" in draft.graph:
        draft.graph["sources"] = draft.graph.pop("other_sources")
        for node in nodes.values():
            node.update({"demand": node.pop("other_demand")} if "other_demand" in node and "demand" not in node else {})


def read_node_numbers(draft: Draft, nodes: Nodes, options: ReadOptions) -> None:
    """Put the demands and probabilities that count under the problem file's keys."""
    draft.asked |= set() if options.node_reliability is None else {"node reliability"}
    draft.asked |= {"node rates"} if {"rates", "node reliability"} <= draft.asked else set()
    promised = options.pair_columns.get("guarantee", "").casefold()
    headings = [key for key in keys_of(nodes.values()) if isinstance(key, str) and key.casefold() != promised]
    columns = _chance_columns(draft, nodes, headings) | _demand_column(draft, nodes, headings, options)
    columns |= {"load": Column("load")} if "load" in draft.asked and "load" in headings else {}
    numbers = Numbers(columns, nodes.values(), options.decimal, draft.default_decimal, NODES | {"load": LOAD})
    for name, node in nodes.items() if columns else ():
        try:
            node.update(numbers.failure_of(node, "node rates" in draft.asked))
            cells = {role: node.get(columns[role].key) for role in ("demand", "load") if role in columns}
            for role in cells:
                node.pop(columns[role].key, None)
            node.update({role: numbers.named(role, cell) for role, cell in cells.items() if cell not in (None, "")})
        except InputError as error:
            raise InputError(f"node {shown(name)}: {error}") from None
    if used := [
        f"{role} from {shown(column.key)}" for role, column in columns.items() if column.key not in (role, "repair")
    ]:
        draft.notes.append(f"the nodes' {', '.join(used)}")
    _fill_in(draft, nodes, options)


def _chance_columns(draft: Draft, nodes: Nodes, headings: list[str]) -> dict[str, Column]:
    own = {role: Column(role) for role in PROBABILITIES if role in headings}
    is_asked = "node reliability" in draft.asked
    if (
        "node rates" in draft.asked
        and "outages" in headings
        and ("repair" in headings or "format_version" in draft.graph)
    ):
        own |= {"outages": Column("outages"), "mttr": Column("repair")}
    if own or "format_version" in draft.graph:
        return own if is_asked else {}
    found = usable_chances(assign_roles(headings, {}, CHANCES, () if is_asked else CHANCES, NODES), {})
    if not is_asked and (keys := [one.key for one in found.values() if _has_numbers(one.key, nodes)]):
        draft.known_node_keys.update(one.key for one in found.values())
        warn(f"the nodes' {shown(keys[0])} plays no part; to have it count, pass --node-reliability 1")
    return found if is_asked else {}


def _has_numbers(key: str, nodes: Nodes) -> bool:
    return has_numbers(node.get(key) for node in nodes.values())


def _demand_column(draft: Draft, nodes: Nodes, headings: list[str], options: ReadOptions) -> dict[str, Column]:
    chosen = {role: name for role, name in options.columns.items() if role == "demand" and options.nodes is None}
    if "demand" not in draft.asked:
        return {}
    if "demand" in headings and chosen.get("demand") not in headings:
        return {"demand": Column("demand")}
    if "format_version" in draft.graph and not chosen:
        return {}
    # In a graph, "load" is often a centrality or a utilisation.
    candidates = [key for key in headings if key != "load" or chosen or draft.place_word == "feature"]
    found = assign_roles(candidates, chosen, ["demand"], roles=NODES)
    if not found and options.nodes is None:
        draft.known_node_keys |= warn_of_lookalikes(headings, list(nodes.values()), ["demand"], NODES)
    return found


def _fill_in(draft: Draft, nodes: Nodes, options: ReadOptions) -> None:
    if "demand" in draft.asked and isinstance(sources := draft.graph.get("sources"), list):
        without = sum("demand" not in node for name, node in nodes.items()) - sum(
            "demand" not in nodes[name] for name in set(sources)
        )
        draft.notes += [f"nodes without a demand of their own ({without:,}) count 1 each"] * bool(without and sources)
    if options.node_reliability is not None:
        stated = (*PROBABILITIES, *["outages"] * ("node rates" in draft.asked))
        lacking = [node for node in nodes.values() if all(node.get(key) in (None, "") for key in stated)]
        for node in lacking:
            node["reliability"] = options.node_reliability
        if not lacking:
            warn("--node-reliability applies to no node, since each has its own")
