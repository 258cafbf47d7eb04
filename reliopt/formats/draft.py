"""A network as a file states it, before names and numbers are interpreted, and the options for reading it."""

import codecs
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import checks
from ..checks import Id
from ..errors import InputError
from ..limits import MAX_LINKS

FORMATS: tuple[str, ...] = ("json", "csv", "xlsx", "gml", "graphml", "sndlib", "sndlib-xml", "dimacs", "edges")
FORMATS += ("xls", "ods", "geojson", "matpower", "epanet", "steinlib")
LINK_ROLES = (
    "source",
    "target",
    "id",
    "reliability",
    "failure",
    "mtbf",
    "mttr",
    "outages",
    "cost",
    "length",
    "existing",
)
NODE_ROLES = ("node", "demand", "longitude", "latitude", "x", "y")
ROLES = (*LINK_ROLES, "one_of", "replaces", "risks", "weight", *NODE_ROLES)
MATRIX_ROLES = ("cost", "length", "reliability", "failure", "weight")
KM_PER_UNIT = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "ft": 0.0003048}
COORDINATES = ("degrees", *KM_PER_UNIT)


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
    matrix: str | None = None
    length_unit: str | None = None
    existing: bool = False
    candidates: str | int | None = None
    coordinates: str | None = None
    route_factor: float | None = None
    nodes: str | os.PathLike[str] | None = None
    risks: str | os.PathLike[str] | None = None
    sources: Sequence[Id] | None = None
    node_reliability: float | None = None

    def __post_init__(self) -> None:
        for name in ("reliability", "failure_per_km", "node_reliability"):
            if getattr(self, name) is not None:
                checks.number(getattr(self, name), f"--{name.replace('_', '-')}", 0, 1)
        if self.cost_per_km is not None:
            checks.number(self.cost_per_km, "--cost-per-km", 0)
        if self.route_factor is not None:
            checks.number(self.route_factor, "--route-factor", 1)
        for role in self.columns:
            if role not in ROLES:
                raise InputError(f"--column: unknown role {checks.shown(role)}; the roles are {', '.join(ROLES)}")
        if self.format not in (None, *FORMATS):
            raise InputError(f"unknown format {checks.shown(self.format)}; the formats are {', '.join(FORMATS)}")
        for name, known in (
            ("matrix", MATRIX_ROLES),
            ("coordinates", COORDINATES),
            ("length_unit", tuple(KM_PER_UNIT)),
        ):
            if getattr(self, name) not in (None, *known):
                raise InputError(
                    f"--{name.replace('_', '-')} must be one of {', '.join(known)}, not "
                    f"{checks.shown(getattr(self, name))}"
                )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be . or , and not {checks.shown(self.decimal)}")
        count = str(self.candidates)
        if self.candidates not in (None, "all") and not (
            count.isascii() and count.isdigit() and 0 < len(count.lstrip("0")) < 9
        ):
            raise InputError(
                f"--candidates must be all, or a number of nearest nodes, not {checks.shown(self.candidates)}"
            )
        if isinstance(self.sources, str | int):
            object.__setattr__(self, "sources", [self.sources])
        try:
            if self.encoding is not None:
                "".encode(codecs.lookup(self.encoding).name)
        except (LookupError, UnicodeError):
            raise InputError(f"unknown encoding {checks.shown(self.encoding)}; try cp1250 or utf-16") from None

    @property
    def needs_lengths(self) -> bool:
        return self.cost_per_km is not None or self.failure_per_km is not None


@dataclass(frozen=True)
class Needs:
    """What a command does with a network. Doubt about anything else does not stop it."""

    probabilities: bool = True
    costs: bool = True


@dataclass
class Draft:
    """`edges` have "source", "target" and the file's other keys. `nodes` have "id"; None means the edges' ends."""

    place_word: str = "line"
    graph: dict[str, Any] = field(default_factory=dict)
    nodes: list[dict[str, Any]] | None = None
    edges: list[dict[str, Any]] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    directed: bool = False
    two_way: set[int] = field(default_factory=set)  # in a directed file, the positions of edges that are not
    parallel_by_design: bool = False  # the file declares that every entry is a link of its own
    names_are_ids: bool = False  # the file's terminals are ids, even where one is also another node's label
    default_decimal: str | None = "."  # how to read 1.234 when nothing else in the file tells
    length_unit: str = ""  # where the format, and not a heading, says so
    coordinates: str | None = None  # likewise what x and y are in
    own_sources: list[Id] | None = None  # those that the format knows of, for use on request
    probability_hint: str = ""  # how to have a column read as something other than the probability
    used_keys: set[str] = field(default_factory=set)  # of the edges, which were read but keep their names
    asked: set[str] = field(default_factory=set)  # the features of version 2 that count
    notes: list[str] = field(default_factory=list)  # what the reader chose or assumed, for the summary

    def add(self, place: int, edge: dict[str, Any]) -> None:
        if len(self.edges) >= MAX_LINKS:
            raise InputError(f"{self.place_word} {place}: too many links; the limit is {MAX_LINKS:,}")
        self.edges.append(edge)
        self.places.append(place)

    def place(self, position: int) -> str:
        edge = self.edges[position]
        name = f" (link {checks.shown(edge['id'])})" if edge.get("id") not in (None, "") else ""
        return f"{self.place_word} {self.places[position]}{name}"


def keys_of(entries: Iterable[Mapping[str, Any]]) -> list[str]:
    """Those that any of them has, in the file's order."""
    return list(dict.fromkeys(key for entry in entries for key in entry))


def some(items: Sequence[Any], most: int = 3) -> str:
    """The first few, for a message."""
    return ", ".join(map(str, items[:most])) + f" and {len(items) - most:,} more" * (len(items) > most)
