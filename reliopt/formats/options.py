"""What a user can say about how to read a file."""

import codecs
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

from .. import checks
from ..checks import Id
from ..errors import InputError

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
NODE_ROLES = ("node", "demand", "longitude", "latitude", "x", "y", "load")
_PAIR_ROLES = ("volume", "guarantee")
ROLES = (*LINK_ROLES, "one_of", "replaces", "risks", "weight", *NODE_ROLES, *_PAIR_ROLES)
MATRIX_ROLES = ("cost", "length", "reliability", "failure", "weight")
KM_PER_UNIT = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "ft": 0.0003048}
COORDINATES = ("degrees", *KM_PER_UNIT)
_MOST_SNAP_METRES = 100_000  # further apart, the globe is no longer flat enough


class _Columns(dict[str, str]):
    """Those `of_pairs` are kept apart, since the links may have a column of the same name."""

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__((role, name) for role, name in given.items() if role not in _PAIR_ROLES)
        self.of_pairs = {role: name for role, name in given.items() if role in _PAIR_ROLES}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `read`. docs/reference/files.md explains each."""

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
    snap: float | None = None
    outages_per_km: float | None = None
    repair: float | None = None
    switches: str | os.PathLike[str] | None = None
    switch_hours: float | None = None
    offer_switches: float | None = None
    offer_hours: float | None = None
    traffic: str | os.PathLike[str] | None = None
    guarantee: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.columns, _Columns):
            object.__setattr__(self, "columns", _Columns(self.columns))
        for name in ("reliability", "failure_per_km", "node_reliability", "guarantee"):
            if getattr(self, name) is not None:
                checks.number(getattr(self, name), f"--{name.replace('_', '-')}", 0, 1)
        for name in ("cost_per_km", "outages_per_km", "repair", "switch_hours", "offer_switches", "offer_hours"):
            if getattr(self, name) is not None:
                checks.number(getattr(self, name), f"--{name.replace('_', '-')}", 0)
        if self.switch_hours is not None and not self.has_switches:
            raise InputError("--switch-hours needs --switches or --offer-switches")
        if self.offer_hours is not None and self.offer_switches is None:
            raise InputError("--offer-hours needs --offer-switches COST")
        if "volume" in self.pair_columns and self.traffic is None:
            raise InputError("--column volume needs --traffic FILE, a table of pairs")
        if self.snap is not None:
            checks.number(self.snap, "--snap", 0, _MOST_SNAP_METRES)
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
    def pair_columns(self) -> dict[str, str]:
        return cast(_Columns, self.columns).of_pairs

    @property
    def needs_lengths(self) -> bool:
        return self.cost_per_km is not None or self.failure_per_km is not None or self.outages_per_km is not None

    @property
    def has_switches(self) -> bool:
        return self.switches is not None or self.offer_switches is not None

    @property
    def features(self) -> set[str]:
        """Those of version 3 that these flags ask for."""
        asks = {
            "rates": self.has_switches or self.outages_per_km is not None or self.repair is not None,
            "traffic": self.traffic is not None,
            "guarantees": self.guarantee is not None or "guarantee" in self.pair_columns,
        }
        return {name for name, is_asked in asks.items() if is_asked} | (
            {"load", "switches", "minimize"} if self.has_switches else set()
        )


@dataclass(frozen=True)
class Needs:
    """What a command does with a network. Doubt about anything else does not stop it."""

    probabilities: bool = True
    costs: bool = True
    names: bool = False  # of the attributes, which it writes out
