"""The formats with a line "p ...": PACE, DIMACS and RelNet."""

from typing import Any

from ...checks import counted, shown
from ...errors import InputError
from ...limits import MAX_NODES
from ..draft import Draft


def parse(text: str) -> Draft:
    draft = Draft()
    relnet, promised, header_line = False, None, None
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0] == "c" or words[0][0] in "#%":
            continue
        try:
            if words[0] == "p" and header_line is None:
                header_line, relnet = number, words[1:] == ["g"]
                promised = None if relnet else _read_header(words, draft)
            elif header_line is None:
                raise InputError('expected a line such as "p tw 8 12" first')
            elif words[0] == "T":
                draft.graph.setdefault("terminals", []).extend(map(whole, words[1:]))
            else:
                draft.directed |= words[0] == "a"
                draft.add(number, _link(words, relnet))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if header_line is None:
        raise InputError('there is no line such as "p tw 8 12"')
    pairs = {(edge["source"], edge["target"]) for edge in draft.edges}
    both_ways = promised == len(draft.edges) / 2 and all((v, u) in pairs for u, v in pairs)
    if promised not in (None, len(draft.edges)) and not both_ways:
        raise InputError(
            f"line {header_line} promises {counted(promised, 'link')}, but the file has {len(draft.edges)}"
        )
    return draft


def whole(word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise InputError(f"expected a whole number, not {shown(word)}")
    return int(word)


def numbered_nodes(count: str) -> list[dict[str, Any]]:
    if whole(count) > MAX_NODES:
        raise InputError(f"{count} nodes; the limit is {MAX_NODES:,}")
    return [{"id": node} for node in range(1, int(count) + 1)]


def _read_header(words: list[str], draft: Draft) -> int:
    if len(words) != 4:
        raise InputError('expected "p KIND NODES LINKS"')
    draft.nodes = numbered_nodes(words[2])
    return whole(words[3])


def _link(words: list[str], relnet: bool) -> dict[str, Any]:
    values = words[1:] if words[0] in ("e", "a") else words
    if len(values) not in (2, 3):
        raise InputError(f"expected two nodes and at most one number, not {shown(' '.join(words))}")
    third = {"reliability" if relnet else "weight": values[2]} if len(values) == 3 else {}
    return {"source": whole(values[0]), "target": whole(values[1]), **third}
