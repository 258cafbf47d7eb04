"""EPANET's junctions, reservoirs and tanks."""

import statistics
from collections import defaultdict
from typing import Any

from ....checks import shown
from ....runtime.notices import warn
from .sections import Sections, number_in, option

_KINDS = {"JUNCTIONS": "junction", "RESERVOIRS": "reservoir", "TANKS": "tank"}


def nodes_of(sections: Sections) -> list[dict[str, Any]]:
    demands = _mean_demands(sections)
    places = {
        words[0]: {"x": number_in(line, words, 1), "y": number_in(line, words, 2)}
        for line, words in sections["COORDINATES"]
    }
    return [
        {"id": words[0], "demand": demands.get(words[0], 0.0) if kind == "junction" else 0.0, "kind": kind}
        | {"elevation": number_in(line, words, 1)}
        | places.get(words[0], {})
        for section, kind in _KINDS.items()
        for line, words in sections[section]
    ]


def _mean_demands(sections: Sections) -> dict[str, float]:
    """Each base demand times the mean of its pattern. Those under [DEMANDS] take the place of a junction's own."""
    factors: dict[str, list[float]] = defaultdict(list)
    for line, words in sections["PATTERNS"]:
        factors[words[0]] += [number_in(line, words, column) for column in range(1, len(words))]
    means = {name: statistics.fmean(own or [1.0]) for name, own in factors.items()}
    default = means.get(found[1][1] if (found := option(sections, "PATT")) else "1", 1.0)
    multiplier = number_in(*found, 2) if (found := option(sections, r"DEMA\w* MULT")) else 1.0

    def mean(line: int, words: list[str], column: int) -> float:
        if (pattern := "".join(words[column + 1 : column + 2])) and pattern not in means:
            warn(f"line {line}: there is no pattern {shown(pattern)}, so the default one is taken")
        return multiplier * number_in(line, words, column) * means.get(pattern, default)

    known, listed = {words[0] for section in _KINDS for _, words in sections[section]}, defaultdict[str, float](float)
    for line, words in sections["DEMANDS"]:
        if words[0] in known:
            listed[words[0]] += mean(line, words, 1)
        else:
            warn(f"line {line}: {shown(words[0])} is no junction, so this demand is not read")
    return {words[0]: mean(line, words, 2) for line, words in sections["JUNCTIONS"]} | listed
