"""SteinLib's STP files, and those of PACE 2018. A link's weight is its cost."""

from ...checks import shown
from ...errors import InputError
from ..contents import Declared, Unread
from ..draft import Draft
from .dimacs import numbered_nodes, whole

_SECTIONS = Declared("graph terminals coordinates", "comments? treedecomposition")


def parse(text: str) -> Draft:
    draft, section, promised = Draft(parallel_by_design=True), "", {}
    for number, line in enumerate(text.split("\n"), 1):
        key, *words = line.partition("#")[0].split() or [""]
        try:
            if key.lower() in ("section", "end"):
                section = "".join(words).lower()
                if section and _SECTIONS.others([section]):
                    draft.unread.append(Unread("section", " ".join(words), effect="the problem is solved without it"))
            elif (
                section in ("graph", "terminals")
                and key.lower() in ("nodes", "edges", "arcs", "terminals")
                and len(words) == 1
            ):
                promised[key.lower()] = whole(words[0])
                draft.nodes = numbered_nodes(words[0]) if key.lower() == "nodes" else draft.nodes
            elif key and section in ("graph", "terminals"):
                _read_entry(draft, number, key.lower(), words)
            elif (
                section == "coordinates"
                and key.lower() == "dd"
                and len(words) == 3
                and 0 < whole(words[0]) <= len(draft.nodes or ())
            ):
                (draft.nodes or [])[whole(words[0]) - 1].update(x=words[1], y=words[2])
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if draft.nodes is None:
        raise InputError('there is no "SECTION Graph" with a line such as "Nodes 4"')
    found = {
        "edges": len(draft.edges),
        "arcs": len(draft.edges),
        "terminals": len(set(draft.graph.get("terminals", ()))),
    }
    for what, count in found.items():
        if promised.get(what, count) != count:
            raise InputError(f"the file promises {promised[what]} {what}, but has {count}")
    return draft


def _read_entry(draft: Draft, number: int, key: str, words: list[str]) -> None:
    if key in ("e", "a") and len(words) == 3:
        draft.directed |= key == "a"
        draft.add(number, {"source": whole(words[0]), "target": whole(words[1]), "cost": words[2]})
    elif key in ("t", "root") and len(words) == 1:
        draft.graph.setdefault("terminals", []).append(whole(words[0]))
    else:
        raise InputError(f'expected a line such as "E 1 2 5" or "T 1", not {shown(" ".join([key.upper(), *words]))}')
