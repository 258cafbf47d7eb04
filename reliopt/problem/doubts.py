"""What a problem may state, but seldom means."""

from collections.abc import Iterable

from ..checks import shown
from ..runtime.notices import warn
from .model import Problem
from .parts import Link

_MOST_NAMED = 3


def warn_of_escaped_risks(problem: Problem, links: Iterable[Link]) -> None:
    """A replacement is in a risk only if the risk names it. So even an identical one seems to be a great gain."""
    replacing = [link for link in links if link.replaces is not None]
    escapes = []
    for risk in problem.risks if replacing else ():
        members = set(map(str, risk.links))
        escapes += [(link, risk) for link in replacing if str(link.replaces) in members and str(link.id) not in members]
    if escapes:
        named = [
            f"{shown(link.id)} replaces {shown(link.replaces)}, but is not in its risk {shown(risk.id)}"
            for link, risk in escapes[:_MOST_NAMED]
        ]
        rest = [f"and {len(escapes) - _MOST_NAMED:,} more"] * (len(escapes) > _MOST_NAMED)
        warn(f"{'; '.join(named + rest)}. It counts as safe from that risk; if it is not, list it in the risk too")
