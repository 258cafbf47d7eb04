"""A network as a file states it, before names and numbers are interpreted, and the options for reading it."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .. import checks
from ..errors import InputError
from ..limits import MAX_LINKS

FORMATS = ("json", "csv", "xlsx", "gml", "graphml", "sndlib", "sndlib-xml", "dimacs", "edges")
ROLES = ("source", "target", "id", "reliability", "failure", "mtbf", "mttr", "cost", "length", "existing", "one_of")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `read`. docs/files.md explains each."""

    reliability: float | None = None
    failure_per_km: float | None = None
    cost_per_km: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    format: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    keep_both: bool = False
    keep_case: bool = False
    undirected: bool = False

    def __post_init__(self) -> None:
        for name in ("reliability", "failure_per_km"):
            if getattr(self, name) is not None:
                checks.number(getattr(self, name), f"--{name.replace('_', '-')}", 0, 1)
        if self.cost_per_km is not None:
            checks.number(self.cost_per_km, "--cost-per-km", 0)
        for role in self.columns:
            if role not in ROLES:
                raise InputError(f"--column: unknown role {checks.shown(role)}; the roles are {', '.join(ROLES)}")
        if self.format not in (None, *FORMATS):
            raise InputError(f"unknown format {checks.shown(self.format)}; the formats are {', '.join(FORMATS)}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be . or , and not {checks.shown(self.decimal)}")
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {checks.shown(self.encoding)}; try cp1250 or utf-16") from None


@dataclass
class Draft:
    """`edges` have "source", "target" and the file's other keys. `nodes` have "id"; None means the edges' ends."""

    place_word: str = "line"
    graph: dict[str, Any] = field(default_factory=dict)
    nodes: list[dict[str, Any]] | None = None
    edges: list[dict[str, Any]] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    directed: bool = False
    parallel_by_design: bool = False  # the file declares that every entry is a link of its own
    default_decimal: str | None = "."  # how to read 1.234 when nothing else in the file tells

    def add(self, place: int, edge: dict[str, Any]) -> None:
        if len(self.edges) >= MAX_LINKS:
            raise InputError(f"{self.place_word} {place}: too many links; the limit is {MAX_LINKS:,}")
        self.edges.append(edge)
        self.places.append(place)

    def place(self, position: int) -> str:
        edge = self.edges[position]
        name = f" (link {checks.shown(edge['id'])})" if edge.get("id") not in (None, "") else ""
        return f"{self.place_word} {self.places[position]}{name}"
