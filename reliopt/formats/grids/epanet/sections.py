"""The sections of an EPANET file, as lines of words."""

import re
from collections import defaultdict

from ....checks import shown
from ....errors import InputError
from ...contents import Declared

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_USED = "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS PATTERNS STATUS OPTIONS "
_USED += "COORDINATES VERTICES CONTROLS RULES TAGS"
_IDLE = "TITLE CURVES ENERGY QUALITY SOURCES REACTIONS MIXING TIMES REPORT LABELS BACKDROP ROUGHNESS LEAKAGE"
SECTIONS = Declared(_USED, _IDLE)
_SIGNIFICANT = 4  # letters of a section's name; EPANET looks at no more

Sections = dict[str, list[tuple[int, list[str]]]]


def sections_of(text: str) -> Sections:
    sections: Sections = defaultdict(list)
    name = ""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition(";")[0].strip()
        if line.startswith("["):
            name = line[1:].partition("]")[0].strip().upper()
            if name == "END":
                break
            name = next(
                (known for known in f"{_USED} {_IDLE}".split() if name[:_SIGNIFICANT] == known[:_SIGNIFICANT]), name
            )
        elif line:
            sections[name].append((number, [quoted or bare for quoted, bare in _WORD.findall(line)]))
    return sections


def option(sections: Sections, start: str) -> tuple[int, list[str]] | None:
    """The line that sets it. EPANET knows a keyword by how it begins."""
    found = [line for line in sections["OPTIONS"] if re.match(start, " ".join(line[1]).upper()) and line[1][1:]]
    return found[-1] if found else None


def number_in(line: int, words: list[str], column: int) -> float:
    try:
        return float(words[column]) if column < len(words) else 0.0
    except ValueError:
        raise InputError(f"line {line}: {shown(words[column])} is not a number") from None
