"""Switches, and what a problem needs for its outages to be counted with them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .. import checks
from ..checks import Id, shown
from ..errors import InputError
from .parts import Link

FIGURE_NAMES = {"hours": "SAIDI", "frequency": "SAIFI", "energy": "energy not supplied"}
LOAD_UNIT = "load_unit"  # an attribute of the network, which only names the unit
_FIELDS = ("id", "link", "node", "hours", "open", "cost", "existing")


@dataclass(frozen=True, slots=True)
class Switch:
    """It sits where `link` meets `node`, and takes `hours` to operate: 0 for a breaker, a fuse or a valve.

    `open` means normally open. A switch is in a design only while its link is, or a replacement of that link.
    """

    id: Id
    link: Id
    node: Id
    hours: float
    _: KW_ONLY
    open: bool = False
    cost: float = 1.0
    existing: bool = False

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "id", checks.identifier(self.id, "a switch's id"))
        try:
            put(self, "link", checks.identifier(self.link, "link"))
            put(self, "node", checks.identifier(self.node, "node"))
            put(self, "hours", checks.number(self.hours, "hours", 0))
            put(self, "cost", checks.number(self.cost, "cost", 0))
            for flag in ("open", "existing"):
                if (value := getattr(self, flag)) not in (True, False):
                    raise InputError(f"{flag} must be true or false, not {shown(value)}")
                put(self, flag, bool(value))
        except InputError as error:
            raise InputError(f"switch {shown(self.id)}: {error}") from None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key in _FIELDS if (value := getattr(self, key)) is not False}


def energy_unit(attributes: Mapping[str, Any]) -> str:
    """That of the loads, times hours."""
    unit = str(attributes.get(LOAD_UNIT) or "load")
    powers = {name.lower(): f"{name}h" for name in ("W", "kW", "MW", "GW", "VA", "kVA", "MVA")}
    return powers.get(unit.lower(), f"{unit} × hours")


def switch_of(entry: Any, position: int) -> Switch:
    """From a problem file. An unknown key is refused, since "normally_open" would otherwise leave a tie closed."""
    if isinstance(entry, Switch):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(f"switch {position} must be an object with a link, a node and hours, not {shown(entry)}")
    values: dict[str, Any] = {"id": f"switch {position}"} | {
        key: value for key, value in entry.items() if value is not None
    }
    if missing := [key for key in _FIELDS[1:4] if key not in values]:
        raise InputError(f"switch {shown(values['id'])} has no {missing[0]}")
    if unknown := [key for key in values if key not in (*_FIELDS, "kind", "label", "name", "note")]:
        raise InputError(f"switch {shown(values['id'])}: unknown field {shown(unknown[0])}; use {', '.join(_FIELDS)}")
    return Switch(**{key: values[key] for key in _FIELDS if key in values})


def checked_switches(given: Any, own_links: Sequence[Link]) -> tuple[Switch, ...]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"switches must be a list of Switch objects, not {shown(given)}")
    switches, links, seen = tuple(given), {str(link.id): link for link in own_links}, set()
    for switch in switches:
        if not isinstance(switch, Switch):
            raise InputError(f"switches must be Switch objects, not {shown(switch)}")
        if (name := str(switch.id)) in seen or name in links:
            raise InputError(f"{'two switches' if name in seen else 'a link and a switch'} have the id {shown(name)}")
        seen.add(name)
        if (link := links.get(str(switch.link))) is None:
            hint = checks.suggestion(switch.link, links)
            raise InputError(f"switch {shown(switch.id)}: unknown link {shown(switch.link)}{hint}")
        if switch.node not in (link.source, link.target):
            raise InputError(
                f"switch {shown(switch.id)}: the link {shown(link.id)} does not touch the node {shown(switch.node)}; "
                f"it joins {shown(link.source)} and {shown(link.target)}"
            )
    return switches


def check_counting(fields: Mapping[str, Any]) -> None:
    """That `minimize` has something to count, and that all which fails beside switches has a rate."""
    if fields["minimize"] not in tuple(FIGURE_NAMES):
        raise InputError(f"minimize must be one of {', '.join(FIGURE_NAMES)}, not {shown(fields['minimize'])}")
    if fields["switches"] is None:
        if fields["minimize"] != "hours":
            raise InputError(f"least {fields['minimize']} is sought only with switches; give them, or an empty list")
        return
    if not fields["sources"]:
        raise InputError("switches need sources, from which the other nodes are supplied; name them with --sources")
    if fields["risks"]:
        raise InputError(
            f"risk {shown(fields['risks'][0].id)}: with switches, faults come one at a time; leave risks out"
        )
    if fields["minimize"] == "energy" and not fields["loads"]:
        raise InputError("least energy is sought, but no node has a load")
    _check_rates(fields)
    ends = {str(link.id): {link.source, link.target} for link in fields["links"] if link.existing}
    for link in fields["links"]:
        if link.replaces is not None and ends[str(link.replaces)] != {link.source, link.target}:
            raise InputError(
                f"link {shown(link.id)} takes over the switches of {shown(link.replaces)}, so it needs the same ends"
            )


def _check_rates(fields: Mapping[str, Any]) -> None:
    needed = "has no rate, which switches need; give its outages a year and hours to repair"
    for link in fields["links"]:
        if link.failure and link.outages is None:
            raise InputError(f"link {shown(link.id)} {needed}, or pass --outages-per-km R and --repair HOURS")
    for node, failure in fields["node_failures"].items():
        if failure and node not in fields["node_rates"]:
            raise InputError(f"node {shown(node)} can fail, but {needed}")
