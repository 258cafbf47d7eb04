"""Files that list a link once in each direction, and files of directed arcs."""

from collections import Counter, defaultdict
from typing import Any

from ..checks import shown
from ..errors import InputError
from ..runtime.notices import warn
from .draft import Draft, Needs, ReadOptions


def is_mirrored(edges: list[dict[str, Any]]) -> bool:
    """Whether each link from u to v has one from v to u."""
    arcs = Counter((edge["source"], edge["target"]) for edge in edges if edge["source"] != edge["target"])
    return bool(arcs) and all(arcs.get((v, u)) == count for (u, v), count in arcs.items())


def undirected_edges(draft: Draft, options: ReadOptions, needs: Needs) -> list[dict[str, Any]]:
    if draft.parallel_by_design and not draft.directed:
        return draft.edges
    arcs = [edge for position, edge in enumerate(draft.edges) if position not in draft.two_way]
    mirrored = is_mirrored(arcs)
    if draft.directed and arcs and not mirrored and not options.undirected:
        raise InputError(
            "the network is directed, but links carry traffic both ways here; pass --undirected to read it so"
        )
    if options.keep_both or not (mirrored or draft.directed):
        if draft.directed and not options.undirected:
            warn("the network is directed; each arc is read as a link that carries traffic both ways")
        return draft.edges
    kept = _merge_opposites(draft, needs)
    if len(kept) < len(draft.edges):
        which = "every link is" if mirrored and not draft.two_way else "some links are"
        warn(
            f"{which} listed once in each direction, so {len(draft.edges)} entries are read as {len(kept)} undirected "
            "links; pass --keep-both if they are parallel links"
        )
    return kept


def _merge_opposites(draft: Draft, needs: Needs) -> list[dict[str, Any]]:
    waiting: dict[tuple, list[int]] = defaultdict(list)
    kept = []
    for position, edge in enumerate(draft.edges):
        u, v = edge["source"], edge["target"]
        values = (
            edge.get("reliability"),
            edge.get("failure"),
            edge.get("cost") if needs.costs else None,
            edge.get("existing", False),
        )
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
