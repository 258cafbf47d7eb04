"""Switches from a table or from a grid model, and those that --offer-switches adds."""

import re
from collections import Counter
from typing import Any

from ...checks import counted, shown, suggestion
from ...errors import InputError
from ...problem.node_link import link_ids
from ...problem.versions import version_of
from ...runtime.notices import warn
from ..draft import BY_LOAD, Draft, some
from ..meaning.cells import name_of, parse_flag
from ..meaning.names import Finder, Nodes
from ..meaning.numbers import Numbers
from ..meaning.vocabulary import SWITCHES
from ..options import ReadOptions
from ..sheets.side_tables import SideTable

OWN_SWITCHES = "auto"
_CREW_HOURS = 1.0  # as in the test systems of the trade
_AT_ONCE = ("cb", "breaker", "circuitbreaker", "recloser", "autorecloser", "acr", "fuse", "fused", "cutout", "valve")
_BY_HAND: tuple[str, ...] = (
    "switch",
    "disconnector",
    "disconnect",
    "isolator",
    "sectionalizer",
    "sectionaliser",
    "manual",
    "remote",
)
_BY_HAND += ("tie", "nop", "open", "closed", "load", "break", "loadbreak", "air", "line", "bus", "normally", "coupler")
_BY_HAND += ("ls", "lbs", "ds", "abs", "rcs", "no", "nc", "control", "controlled", "operated", "gang")
_TIE = re.compile(r"(?i)\b(tie|nop|normally.open)\b")
_STATES = {"open": True, "no": True, "nop": True, "closed": False, "nc": False, "": False}

Entry = dict[str, Any]


def take_from_model(draft: Draft, options: ReadOptions) -> None:
    """A grid model's loads, which it gives as demands until a table has the customers; and its switches, if asked."""
    if options.has_switches and draft.own_sources is not None:
        for node in draft.nodes or ():
            node.update({"load": node["demand"]} if "demand" in node and "load" not in node else {})
        draft.notes += [BY_LOAD] * (options.nodes is None)
    if options.switches == OWN_SWITCHES:
        _take_own_switches(draft, options)
    elif options.has_switches and draft.switches:
        warn(f"the model's own switches ({len(draft.switches):,}) do not count without --switches {OWN_SWITCHES}")


def take_as_built(draft: Draft) -> None:
    """For --existing: the file's own switches, before any are added from a table or offered."""
    switches = draft.graph.get("switches") if "switches" in draft.asked else None
    for entry in switches if isinstance(switches, list) else ():
        if isinstance(entry, dict):
            entry["existing"] = True


def _take_own_switches(draft: Draft, options: ReadOptions) -> None:
    """With the links that they keep open. A model describes what is built."""
    if draft.own_sources is None:
        if not isinstance(draft.graph.get("switches"), list):
            raise InputError(f"--switches {OWN_SWITCHES}: this file has no switches; give a table of them")
        return
    for edge in draft.open_links:
        draft.add(len(draft.edges) + 1, edge)
    for edge in () if draft.has_own_offers else draft.edges:
        edge["existing"] = True
    draft.notes = [note for note in draft.notes if not note.startswith("left out, with an open switch")]
    draft.notes += [f"further links, behind an open switch: {len(draft.open_links):,}"] * bool(draft.open_links)
    if not draft.switches:
        warn("this model has no switches, so each fault puts out all that is connected to it")
    links = {edge["id"] for edge in draft.edges if "id" in edge}  # a coupler may have the name of its switch
    draft.graph["switches"] = [
        {"id": one.id + " (switch)" * (one.id in links), "link": one.link, "node": one.node, "open": one.is_open}
        | {"existing": True, "kind": one.kind}
        for one in draft.switches
    ]
    _fill_in_hours(draft, draft.graph["switches"], options)


def add_switch_table(draft: Draft, table: SideTable, name: str, options: ReadOptions) -> list[tuple[str, Entry]]:
    """Returns the new switches with their places, for `place_switches`."""
    numeric = {role: column for role, column in table.columns.items() if role in ("hours", "cost")}
    numbers = Numbers(numeric, (row for _, row in table.rows), options.decimal, table.header.sheet.decimal, SWITCHES)
    if "node" not in table.columns:
        raise InputError(f"row {table.header.number}: a column node must say at which end of its link each switch is")
    listed = []
    for number, row in table.rows:
        cells = {role: row[role if role == table.key else column.key] for role, column in table.columns.items()}
        try:
            listed.append((f"{name}: row {number}", {"id": f"switch {number}"} | _entry(cells, numbers)))
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    draft.notes.append(
        table.note + f"; hours in {numbers.units_of('hours', 'h')}" if "hours" in numeric else table.note
    )
    _fill_in_hours(draft, [entry for _, entry in listed], options)
    own = draft.graph.get("switches") if version_of({"graph": draft.graph}) > 2 else None
    draft.graph["switches"] = (own if isinstance(own, list) else []) + [entry for _, entry in listed]
    return listed


def _entry(cells: Entry, numbers: Numbers) -> Entry:
    """Without a column that says so, a switch exists unless it has a cost."""
    given = {role: cell for role, cell in cells.items() if cell != ""}
    entry: Entry = {role: name_of(given[role], role) for role in ("id", "link", "node", "kind") if role in given}
    entry |= {role: numbers.named(role, given[role]) for role in ("hours", "cost") if role in given}
    if "node" not in entry:
        raise InputError("the switch has no node")
    entry["existing"] = parse_flag(cells["existing"]) if "existing" in cells else "cost" not in given
    if "cost" in cells and "cost" not in given and not entry["existing"]:
        raise InputError("the cost is empty; enter it (0 if the switch is free)")
    return entry | {"open": _is_open(given, entry.get("kind", ""))}


def _is_open(given: Entry, kind: str) -> bool:
    if "state" in given:
        if (word := re.sub(r"normally|\W", "", str(given["state"]).lower())) not in _STATES:
            raise InputError(f"the state {shown(given['state'])} is neither open nor closed")
        return _STATES[word]
    if "closed" in given:
        return not parse_flag(given["closed"])
    return parse_flag(given["open"]) if "open" in given else bool(_TIE.search(kind.replace("_", " ")))


def _switch_hours(options: ReadOptions) -> float:
    return _CREW_HOURS if options.switch_hours is None else options.switch_hours


def _words(kind: str) -> list[str]:
    known = (*_AT_ONCE, *_BY_HAND)
    return [
        word[:-1] if word.removesuffix("s") in known and word not in known else word
        for word in re.findall(r"[^\W\d_]+", kind.lower())
    ]


def _fill_in_hours(draft: Draft, entries: list[Entry], options: ReadOptions) -> None:
    kinds: dict[bool, Counter[str]] = {True: Counter(), False: Counter()}
    unknown: dict[str, str] = {}
    for entry in (entry for entry in entries if "hours" not in entry):
        is_breaker = not set(_AT_ONCE).isdisjoint(words := _words(kind := entry.get("kind", "")))
        if not is_breaker and (strange := [word for word in words if word not in _BY_HAND]):
            unknown[kind] = suggestion(strange[0], _AT_ONCE + _BY_HAND)
        entry["hours"] = 0.0 if is_breaker else _switch_hours(options)
        kinds[is_breaker]["open " * entry["open"] + (kind or "of no kind")] += 1
    if unknown:
        warn(
            f"a switch of the unknown kind {some([shown(kind) + hint for kind, hint in unknown.items()])} is taken as "
            f"worked by hand, in {_switch_hours(options):g} h; call it breaker, recloser, fuse or valve if it acts at "
            "once, or give its hours"
        )
    times = {True: "at once", False: f"in {_switch_hours(options):g} h, which --switch-hours sets"}
    for is_breaker, own in kinds.items():
        listed = some([f"{count:,} {kind}" for kind, count in own.most_common()], 6)
        draft.notes += [f"switches that operate {times[is_breaker]}: {listed}"] * bool(own)


def find_switch_nodes(draft: Draft, finder: Finder) -> None:
    """In some formats the ids of nodes have become text."""
    switches = draft.graph.get("switches")
    for entry in switches if isinstance(switches, list) else ():
        if isinstance(entry, dict) and finder.knows(entry.get("node")):
            entry["node"] = finder.find(entry["node"], f"switch {shown(entry.get('id'))}")


def place_switches(draft: Draft, listed: list[tuple[str, Entry]], edges: list[Entry], nodes: Nodes) -> None:
    """Find the links and nodes that a table names. Of a link that was cut into pieces, it is the piece at the node."""
    links, finder = dict(zip(map(str, link_ids(edges)), edges, strict=True)), Finder(nodes, ids_first=True)
    for place, entry in listed:
        entry["node"], name = finder.find(entry["node"], place), entry["link"]
        pieces = [str(piece) for piece in draft.successors.get(name, [name]) if str(piece) in links]
        if not pieces:
            hint = (
                suggestion(name, links)
                if any("id" in edge for edge in edges)
                else "; name the links with --column id=NAME"
            )
            raise InputError(f"{place}: unknown link {shown(name)}{hint}")
        touching = [one for one in pieces if entry["node"] in (links[one]["source"], links[one]["target"])]
        if len(touching) != 1:
            cause = "has several circuits; name one" if touching else f"does not touch the node {shown(entry['node'])}"
            raise InputError(f"{place}: the link {shown(name)} {cause}")
        entry["link"] = touching[0]


def offer_switches(draft: Draft, edges: list[Entry], options: ReadOptions) -> None:
    """At each end that has none; or with --offer-hours, none as quick."""
    switches = draft.graph.setdefault("switches", [])
    if not isinstance(switches, list):
        return
    hours = _switch_hours(options) if options.offer_hours is None else options.offer_hours
    own, before = [one for one in switches if isinstance(one, dict)], len(switches)
    taken = {str(one.get("id")) for one in own} | set(map(str, link_ids(edges)))
    served = {
        (str(one.get("link")), str(one.get("node")))
        for one in own
        if options.offer_hours is None or (isinstance(one.get("hours"), int | float) and one["hours"] <= hours)
    }
    for edge, link in zip(edges, link_ids(edges), strict=True):
        is_replacement = "replaces" in draft.asked and edge.get("replaces") is not None
        for node in () if is_replacement else dict.fromkeys((edge["source"], edge["target"])):
            if (str(link), str(node)) not in served:
                name = f"{link} at {node}"
                while name in taken:
                    name += "_"
                taken.add(name)
                switches.append(
                    {"id": name, "link": link, "node": node, "hours": hours, "cost": options.offer_switches}
                )
    places = counted(len(switches) - before, "place")
    draft.notes.append(f"--offer-switches offers one of {hours:g} h at {places}; --offer-hours sets the time")
