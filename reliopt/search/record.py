"""What a search did, apart from what it found: counts, notes and the trace."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ..result import Progress

_TRACE_SPACING = 1.1  # a bound alone enters the trace once the run is this much older, so the trace stays short


@dataclass
class Record:
    method: str
    reason: str | None = None
    nodes: int = 0
    cuts: Counter[str] = field(default_factory=Counter)
    details: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    trace: list[Progress] = field(default_factory=list)

    def add_point(self, point: Progress, final: bool) -> None:
        last = self.trace[-1] if self.trace else None
        if last is None:
            self.trace.append(point)
        elif point[1:] != last[1:]:
            due = final or point.incumbent != last.incumbent or point.seconds > _TRACE_SPACING * last.seconds
            self.trace += [point] * due
