"""Files that list a link once in each direction, and files of directed arcs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from ...checks import Id, shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, Needs, ReadOptions

_MOSTLY = 0.75  # of the entries have an opposite; few networks have so many doubled links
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
    kept = _merge_opposites(draft, needs)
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


def _merge_opposites(draft: Draft, needs: Needs) -> list[dict[str, Any]]:
    waiting: dict[tuple, list[int]] = defaultdict(list)
    kept = []
    for position, edge in enumerate(draft.edges):
        u, v = edge["source"], edge["target"]
        numbers = (edge.get("reliability"), edge.get("failure"), edge.get("cost") if needs.costs else None)
        values = (*map(_rounded, numbers), edge.get("existing", False))
        if position in draft.two_way:
            kept.append(edge)
        elif u != v and waiting.get((v, u, values)):
            waiting[v, u, values].pop()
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
    return kept


def _rounded(number: float | None) -> str | None:
    return None if number is None else f"{number:.{_DIGITS}g}"
