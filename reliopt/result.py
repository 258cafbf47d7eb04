"""What solving and evaluating return."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from . import checks
from .checks import Id
from .errors import InputError
from .problem import Problem, design_network
from .version import RESULT_FORMAT

if TYPE_CHECKING:
    import networkx as nx

STATUSES = ("optimal", "feasible", "infeasible", "time_limit", "work_limit", "memory_limit", "interrupted")
EXACT = 1e-9  # a value that is certain to this, relatively, is called exact


class Progress(NamedTuple):
    """The state of a search. `incumbent` and `bound` are in terms of the result's objective."""

    seconds: float
    incumbent: float | None
    bound: float | None
    gap: float | None


class SubsolverAccount(NamedTuple):
    """What a subsolver spent, and how often it improved the incumbent and the bound."""

    name: str
    work: float
    seconds: float
    designs: int
    bounds: int


class Importance(NamedTuple):
    """`derivative` is ∂R/∂p. `share` is the fraction of 1 − R that would vanish if this link never failed."""

    link: Id
    derivative: float
    share: float


class Cause(NamedTuple):
    """The importance of a risk or of a failing node."""

    id: Id
    derivative: float
    share: float


class Availability(NamedTuple):
    """The probability that a node reaches a working source."""

    node: Id
    reliability: float
    unreliability: float


class PairAvailability(NamedTuple):
    """The probability that the two ends of some traffic are connected."""

    source: Id
    target: Id
    reliability: float
    unreliability: float


class Guarantee(NamedTuple):
    """What is promised to a pair, or with no `source` to a customer, and what it gets.

    `kept` is None where certain bounds cannot tell. In a result, a guarantee `binds` if it is the one that would be
    broken furthest without one of the links that are bought.
    """

    source: Id | None
    target: Id
    min_reliability: float
    reliability: float
    unreliability: float
    kept: bool | None
    binds: bool = False


class NodeOutages(NamedTuple):
    """A node's interruptions and hours without supply, in a year."""

    node: Id
    frequency: float
    hours: float


class Fault(NamedTuple):
    """What the faults of one "link" or "node" add to the frequency and the hours."""

    kind: str
    id: Id
    frequency: float
    hours: float


@dataclass(frozen=True)
class Outages:
    """In a year, and averaged over the demand. With switches these are SAIFI, SAIDI, energy not supplied and CAIDI.

    `energy` needs loads, and `duration` some interruption. `nodes` and the worst `faults` come with switches only.
    """

    frequency: float
    hours: float
    energy: float | None
    duration: float | None
    nodes: tuple[NodeOutages, ...] = field(default=(), repr=False)
    faults: tuple[Fault, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {key: [row._asdict() for row in getattr(self, key)] for key in ("nodes", "faults")}


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The reliability of a network: exact, unless `standard_error` is set.

    1 − R certainly lies within `unreliability_bounds`. `importance` is sorted by falling share, and `importance_error`
    is the largest error in a share: certain, or a standard error where R is an estimate. If R is 0, `cut_off` has the
    nodes that cannot reach the rest. With sources, it has the customers that reach none, and `availability` has every
    node but the sources, worst first. `outages` is there if all that fails has a rate. With traffic, `pairs` has
    every pair, worst first. `guarantees` begins with the broken ones.
    """

    reliability: float
    unreliability: float
    log_reliability: float | None
    node_count: int
    edge_count: int
    importance: tuple[Importance, ...] | None = None
    unreliability_bounds: tuple[float, float] | None = None
    standard_error: float | None = None
    importance_error: float | None = None
    cut_off: tuple[Id, ...] = ()
    risk_importance: tuple[Cause, ...] | None = None
    node_importance: tuple[Cause, ...] | None = None
    availability: tuple[Availability, ...] | None = None
    outages: Outages | None = None
    pairs: tuple[PairAvailability, ...] | None = field(default=None, repr=False)
    guarantees: tuple[Guarantee, ...] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"format_version": RESULT_FORMAT}
        entry |= {item.name: getattr(self, item.name) for item in fields(self)}
        for key in ("importance", "risk_importance", "node_importance", "availability", *_OWN_ROWS):
            entry[key] = _as_dicts(entry[key])
        entry["cut_off"], entry["unreliability_bounds"] = list(self.cut_off), _as_list(self.unreliability_bounds)
        return entry | {"outages": self.outages and self.outages.to_dict()}


@dataclass(frozen=True, kw_only=True)
class Result:
    """A design and what is proven about it. docs/reference/files.md describes each field."""

    status: str
    edges: tuple[Id, ...] | None
    reliability: float | None
    unreliability: float | None
    log_reliability: float | None
    cost: float | None
    bound: float | None
    log_bound: float | None
    gap: float | None
    objective: str
    method: str
    seconds: float
    unreliability_bounds: tuple[float, float] | None = None
    standard_error: float | None = None
    reason: str | None = None
    switches: tuple[Id, ...] | None = None
    outages: Outages | None = None
    pairs: tuple[PairAvailability, ...] | None = field(default=None, repr=False)
    guarantees: tuple[Guarantee, ...] | None = field(default=None, repr=False)
    work: float | None = None
    subsolvers: tuple[SubsolverAccount, ...] = field(default=(), repr=False)
    nodes: int = 0
    cuts: Mapping[str, int] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    versions: Mapping[str, str] = field(default_factory=dict, repr=False)
    problem: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Every field but the problem, as strict JSON values."""
        entry = {item.name: getattr(self, item.name) for item in fields(self) if item.name != "problem"}
        entry["edges"], entry["switches"] = _as_list(self.edges), _as_list(self.switches)
        entry["outages"] = self.outages and self.outages.to_dict()
        entry["unreliability_bounds"] = _as_list(self.unreliability_bounds)
        entry |= {key: _as_dicts(entry[key]) for key in ("trace", "subsolvers", *_OWN_ROWS)}
        return {"format_version": RESULT_FORMAT} | entry

    def to_networkx(self) -> nx.MultiGraph:
        """The design as a graph on all nodes. Each edge's key is its link id."""
        return built_network(self).to_networkx()


@dataclass(frozen=True, kw_only=True)
class Tradeoff:
    """Designs in order of rising cost and reliability.

    `resolution` is 0 for the whole curve. Otherwise, for any budget, some listed design is as reliable as the
    best affordable one and exceeds the budget by at most `resolution`. Both hold when `status` is "optimal".
    """

    status: str
    points: tuple[Result, ...]
    resolution: float
    reason: str | None = None
    work: float | None = None

    def to_dict(self) -> dict[str, Any]:
        keys: tuple[str, ...] = ("cost", "reliability", "unreliability", "log_reliability", "status", "method", "edges")
        keys += ("unreliability_bounds", "standard_error", "switches")
        totals = [p.outages and {k: v for k, v in vars(p.outages).items() if type(v) is not tuple} for p in self.points]
        return {
            "format_version": RESULT_FORMAT,
            "status": self.status,
            "resolution": self.resolution,
            "reason": self.reason,
            "work": self.work,
            "points": [
                {key: getattr(point, key) for key in keys} | {"outages": own}
                for point, own in zip(self.points, totals, strict=True)
            ],
        }


_ROWS_OF_OUTAGES: dict[str, Any] = {"nodes": NodeOutages, "faults": Fault}
_OWN_ROWS: dict[str, Any] = {"pairs": PairAvailability, "guarantees": Guarantee}


def _as_dicts(rows: tuple[Any, ...] | None) -> list[dict[str, Any]] | None:
    return None if rows is None else [row._asdict() for row in rows]


def _as_list(values: tuple[Any, ...] | None) -> list[Any] | None:
    return None if values is None else list(values)


def design_ids(result: Result) -> tuple[Id, ...]:
    return (*(result.edges or ()), *(result.switches or ()))


def built_network(result: Result) -> Problem:
    if result.edges is None:
        raise InputError(f"this result has no design; its status is {result.status}")
    return design_network(result.problem, design_ids(result))


def result_from_dict(entry: Mapping[str, Any], problem: Problem) -> Result:
    checks.format_version(entry.get("format_version", 1), RESULT_FORMAT, "result")
    values = {item.name: entry[item.name] for item in fields(Result) if item.name in entry and item.name != "problem"}
    try:
        values["edges"] = None if entry["edges"] is None else tuple(entry["edges"])
        if values["edges"] is not None:  # results from before the bounds were all exact
            values["unreliability_bounds"] = tuple(entry.get("unreliability_bounds") or [entry["unreliability"]] * 2)
        values["trace"] = tuple(Progress(**point) for point in entry.get("trace", ()))
        values["subsolvers"] = tuple(SubsolverAccount(**row) for row in entry.get("subsolvers", ()))
        values["switches"] = None if entry.get("switches") is None else tuple(entry["switches"])
        for key, kind in _OWN_ROWS.items():
            values[key] = None if entry.get(key) is None else tuple(kind(**row) for row in entry[key])
        if outages := entry.get("outages"):
            rows = {key: tuple(kind(**row) for row in outages[key]) for key, kind in _ROWS_OF_OUTAGES.items()}
            values["outages"] = Outages(**outages | rows)
        return Result(**values, problem=problem)
    except (TypeError, KeyError) as error:
        raise InputError(f"this is not a complete result: {error}") from None


def probabilities(loss: float) -> tuple[float, float]:
    """R and 1 − R from the loss −log R. That one number holds both to full relative precision."""
    return math.exp(-loss), -math.expm1(-loss) + 0.0
