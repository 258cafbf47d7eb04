"""Files that list a link once in each direction, and files of directed arcs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from ...checks import Id, shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, keys_of
from ..meaning.cells import names_in
from ..meaning.groups import group_of
from ..meaning.roles import role_of
from ..options import Needs, ReadOptions

_MOSTLY = 0.75  # of the entries have an opposite; few networks have so many doubled links
_TELLING = "one_of", "risks"  # among equal parallel links, these say which rows belong together
_DIGITS = 12  # a length that is summed from the other end differs after these


def _arcs(edges: Iterable[dict[str, Any]]) -> Counter[tuple[Id, Id]]:
    return Counter((edge["source"], edge["target"]) for edge in edges if edge["source"] != edge["target"])


def is_mirrored(edges: Iterable[dict[str, Any]]) -> bool:
    return _is_mirrored(_arcs(edges))


def _is_mirrored(arcs: Counter[tuple[Id, Id]]) -> bool:
    """Whether each link from u to v has one from v to u."""
    return bool(arcs) and all(arcs.get((v, u)) == count for (u, v), count in arcs.items())


def _is_mostly_mirrored(arcs: Counter[tuple[Id, Id]]) -> bool:
    return sum(min(count, arcs.get((v, u), 0)) for (u, v), count in arcs.items()) > _MOSTLY * arcs.total()


def undirected_edges(draft: Draft, options: ReadOptions, needs: Needs) -> list[dict[str, Any]]:
    if draft.parallel_by_design and not draft.directed:
        return draft.edges
    if is_mirrored(draft.edges[position] for position in draft.two_way):
        draft.two_way = set()  # as OSMnx has it: a two-way street is two rows all the same
    arcs = _arcs(edge for position, edge in enumerate(draft.edges) if position not in draft.two_way)
    mirrored = _is_mirrored(arcs)
    if draft.directed and arcs and not mirrored and not options.undirected:
        raise InputError(
            "the network is directed, but links carry traffic both ways here; pass --undirected to read it so"
        )
    if options.keep_both or not (mirrored or draft.directed or (options.undirected and _is_mostly_mirrored(arcs))):
        if draft.directed and not options.undirected:
            warn("the network is directed; each arc is read as a link that carries traffic both ways")
        elif not options.keep_both:
            _report_parallels(draft, arcs)
        return draft.edges
    kept = _merge_opposites(draft, options, needs)
    if len(kept) < len(draft.edges):
        which = "every link is" if mirrored and not draft.two_way else "some links are"
        warn(
            f"{which} listed once in each direction, so {len(draft.edges)} entries are read as {len(kept)} undirected "
            "links; pass --keep-both if they are parallel links"
        )
    return kept


def _report_parallels(draft: Draft, arcs: Counter[tuple[Id, Id]]) -> None:
    opposed_pairs = sum((v, u) in arcs for u, v in arcs) // 2
    if opposed_pairs and _is_mostly_mirrored(arcs):
        lone = next(
            at for at, e in enumerate(draft.edges) if arcs[e["source"], e["target"]] > arcs[e["target"], e["source"]]
        )
        warn(
            f"most links are listed in both directions, but {draft.place(lone)} is not, so they are read as parallel "
            "links; pass --undirected to pair them up, or --keep-both if they are parallel"
        )
    elif repeats := arcs.total() - len(arcs) + opposed_pairs:
        draft.notes.append(f"parallel links, between nodes that an earlier link joins too: {repeats:,}")


def _merge_opposites(draft: Draft, options: ReadOptions, needs: Needs) -> list[dict[str, Any]]:
    waiting: dict[tuple, list[int]] = defaultdict(list)
    kept, risks = [], [key for key in keys_of(draft.edges) if role_of(key, options.columns) == "risks"]
    for position, edge in enumerate(draft.edges):
        u, v = edge["source"], edge["target"]
        numbers = (edge.get("reliability"), edge.get("failure"), edge.get("cost") if needs.costs else None)
        numbers += (edge.get("outages"), edge.get("repair")) if "rates" in draft.asked else ()  # type: ignore[assignment]
        values = (*map(_rounded, numbers), edge.get("existing", False))
        if position in draft.two_way:
            kept.append(edge)
        elif u != v and (opposites := waiting.get((v, u, values))):
            alike = [at for at in opposites if not _conflict(draft.edges[at], edge)]
            same = [at for at in alike if all(draft.edges[at].get(key) == edge.get(key) for key in _TELLING)]
            opposites.remove(other := (same or alike or opposites)[-1 if same else 0])
            if key := _conflict(draft.edges[other], edge):
                raise InputError(
                    f"{draft.place(other)} and {draft.place(position)} are the two directions of one link, but they "
                    f"differ in {shown(key.replace('_', ' '))}; make them equal, or pass --keep-both for parallel links"
                )
            _take_over(draft, draft.edges[other], edge, risks)
        else:
            waiting[u, v, values].append(position)
            kept.append(edge)
    lonely = {(u, v): positions[0] for (u, v, _), positions in waiting.items() if positions and u != v}
    for (u, v), position in lonely.items():
        if (v, u) in lonely:
            raise InputError(
                f"{draft.place(position)} and {draft.place(lonely[v, u])} are the two directions between {shown(u)} "
                f"and {shown(v)}, but their values differ; make them equal, or pass --keep-both for parallel links"
            )
    for edge in kept if "replaces" in draft.asked else ():
        _follow_replacement(draft, edge)
    return kept


def _follow_replacement(draft: Draft, edge: dict[str, Any]) -> None:
    given = edge.get("replaces", [])
    names = given if isinstance(given, list) else [given]
    old = list(dict.fromkeys(draft.successors.get(str(name), [name])[0] for name in names))
    if len(old) > 1:
        raise InputError(
            f"the two directions of the link {shown(edge.get('id'))} differ in what they replace: {shown(old)}"
        )
    edge.update({"replaces": old[0]} if old else {})


def _conflict(one: dict[str, Any], other: dict[str, Any]) -> str | None:
    if None not in (groups := {group_of(one), group_of(other)}) and len(groups) > 1:
        return "one_of"
    return None


def _take_over(draft: Draft, kept: dict[str, Any], dropped: dict[str, Any], risks: list[str]) -> None:
    """What either row says counts."""
    for key in risks:
        if kept.get(key) not in (None, "", dropped.get(key)):
            kept[key] = list(dict.fromkeys(names_in(kept[key], key) + names_in(dropped.get(key), key)))
    kept.update({key: value for key, value in dropped.items() if kept.get(key) in (None, "")})
    kept.update({"one_of": dropped["one_of"]} if group_of(dropped) else {})
    if dropped.get("id") not in (None, kept.get("id")):
        draft.successors[str(dropped["id"])] = [kept["id"]]
    if "replaces" in draft.asked and dropped.get("replaces") not in (None, kept.get("replaces")):
        kept["replaces"] = [kept["replaces"], dropped["replaces"]]  # they may be the two rows of one link


def _rounded(number: float | None) -> str | None:
    return None if number is None else f"{number:.{_DIGITS}g}"
