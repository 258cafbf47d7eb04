"""What a problem is made of: links, shared risks and linear rows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .. import checks
from ..checks import Id, shown
from ..errors import InputError

HOURS_PER_YEAR = 8760  # as outage statistics count them
SENSES = ("<=", "=", ">=")
LINK_FIELDS = frozenset({"id", "source", "target", "reliability", "failure", "cost", "existing"})


@dataclass(frozen=True, slots=True, init=False)
class Link:
    """A link that is up with probability `reliability`. Give that or `failure`, which keeps more digits.

    Or give its `outages` a year and the hours to `repair` one. Building it retires the existing link that it
    `replaces`, if any.
    """

    id: Id
    source: Id
    target: Id
    reliability: float
    failure: float
    cost: float
    existing: bool
    attributes: Mapping[str, Any]
    replaces: Id | None
    outages: float | None
    repair: float | None

    def __init__(
        self,
        id: Id,
        source: Id,
        target: Id,
        reliability: float | None = None,
        *,
        failure: float | None = None,
        cost: float = 1.0,
        existing: bool = False,
        attributes: Mapping[str, Any] | None = None,
        replaces: Id | None = None,
        outages: float | None = None,
        repair: float | None = None,
    ) -> None:
        put = object.__setattr__
        put(self, "id", checks.identifier(id, "a link's id"))
        try:
            put(self, "source", checks.identifier(source, "source"))
            put(self, "target", checks.identifier(target, "target"))
            if outages is not None or repair is not None:
                outages, repair = checked_rate(outages, repair)
                reliability, failure = None, failure_at(outages, repair, reliability, failure)
            up, down = up_and_down(reliability, failure)
            put(self, "cost", checks.number(cost, "cost", 0))
            put(self, "replaces", None if replaces is None else checks.identifier(replaces, "replaces"))
            if existing not in (True, False):
                raise InputError(f"existing must be true or false, not {shown(existing)}")
        except InputError as error:
            raise InputError(f"link {shown(id)}: {error}") from None
        put(self, "reliability", up)
        put(self, "failure", down)
        put(self, "outages", outages)
        put(self, "repair", repair)
        put(self, "existing", bool(existing))
        put(self, "attributes", dict(attributes or ()))

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"id": self.id, "source": self.source, "target": self.target}
        if self.outages is not None:
            entry.update(outages=self.outages, repair=self.repair)
        elif 1 - self.reliability == self.failure:
            entry["reliability"] = self.reliability
        elif 1 - self.failure == self.reliability:
            entry["failure"] = self.failure
        else:
            entry.update(reliability=self.reliability, failure=self.failure)
        entry["cost"] = self.cost
        if self.existing:
            entry["existing"] = True
        entry |= {key: value for key, value in self.attributes.items() if key not in LINK_FIELDS}
        return entry if self.replaces is None else entry | {"replaces": self.replaces}


def checked_rate(outages: Any, repair: Any) -> tuple[float, float]:
    if outages is None or (repair is None and outages != 0):
        raise InputError("it needs both its outages a year and the hours to repair one")
    return checks.number(outages, "outages", 0), checks.number(0 if repair is None else repair, "repair", 0)


def failure_at(outages: float, repair: float, reliability: float | None = None, failure: float | None = None) -> float:
    """The share of the time that something is down. A probability that is stated as well must agree."""
    down = outages * repair / (HOURS_PER_YEAR + outages * repair)
    if (reliability, failure) != (None, None) and abs(
        up_and_down(reliability, failure)[1] - down
    ) > 1e-9 * down + 1e-15:
        raise InputError(f"its rate gives the failure probability {down:.12g}, but another is stated; give only one")
    return down


def up_and_down(reliability: float | None, failure: float | None) -> tuple[float, float]:
    if reliability is None and failure is None:
        raise InputError("it has neither a reliability nor a failure probability")
    if failure is None:
        up = checks.number(reliability, "reliability", 0, 1)
        return up, 1 - up
    down = checks.number(failure, "failure", 0, 1)
    if reliability is None:
        return 1 - down, down
    up = checks.number(reliability, "reliability", 0, 1)
    if abs(up + down - 1) > 1e-12:
        raise InputError(f"reliability {up} and failure {down} do not add up to 1; give only one of them")
    return (1 - down, down) if down < up else (up, 1 - up)


@dataclass(frozen=True, init=False)
class Risk:
    """An event with probability `failure`, independent of all else, that takes down these links and nodes together.

    Like a link, it may have `outages` and `repair` instead.
    """

    id: Id
    failure: float
    links: Sequence[Id]
    nodes: Sequence[Id]
    outages: float | None
    repair: float | None

    def __init__(
        self,
        id: Id,
        failure: float | None = None,
        links: Sequence[Id] = (),
        nodes: Sequence[Id] = (),
        *,
        outages: float | None = None,
        repair: float | None = None,
    ) -> None:
        put = object.__setattr__
        put(self, "id", checks.identifier(id, "a risk's id"))
        try:
            if outages is not None or repair is not None:
                outages, repair = checked_rate(outages, repair)
                failure = failure_at(outages, repair, None, failure)
            put(self, "failure", checks.number(failure, "failure", 0, 1))
            put(self, "links", listed_ids(links, "links", "link"))
            put(self, "nodes", listed_ids(nodes, "nodes", "node"))
        except InputError as error:
            raise InputError(f"risk {shown(id)}: {error}") from None
        put(self, "outages", outages)
        put(self, "repair", repair)

    def to_dict(self) -> dict[str, Any]:
        chance = {"failure": self.failure} if self.outages is None else {"outages": self.outages, "repair": self.repair}
        return {"id": self.id, **chance, "links": list(self.links), "nodes": list(self.nodes)}


def listed_ids(given: Any, what: str, kind: str) -> tuple[Id, ...]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of {kind} ids, not {shown(given)}")
    return tuple(dict.fromkeys(checks.identifier(name, f"{what}: an id") for name in given))


@dataclass(frozen=True)
class Constraint:
    """A linear row over the links and switches, by id. One that is in the design counts as 1, any other as 0."""

    coefficients: Mapping[Id, float]
    sense: str
    rhs: float
    name: str = ""

    def __post_init__(self) -> None:
        what = f"constraint {shown(self.name)}" if self.name else "constraint"
        if self.sense not in SENSES:
            raise InputError(f"{what}: sense must be one of {', '.join(SENSES)}, not {shown(self.sense)}")
        if not isinstance(self.coefficients, Mapping):
            raise InputError(f"{what}: coefficients must map link ids to numbers, not {shown(self.coefficients)}")
        values = {
            str(link): checks.number(value, f"{what}: the coefficient of {shown(link)}")
            for link, value in self.coefficients.items()
        }
        if len(values) < len(self.coefficients):
            raise InputError(f"{what}: a link has two coefficients")
        object.__setattr__(self, "coefficients", values)
        object.__setattr__(self, "rhs", checks.number(self.rhs, f"{what}: rhs"))
        object.__setattr__(self, "name", str(self.name))
