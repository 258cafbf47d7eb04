"""Which column or attribute plays which role. It needs one of the role's names, and a unit that fits."""

import functools
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ...checks import shown, suggestion
from ...errors import InputError
from ...runtime.notices import warn
from .headings import Heading, parse_heading
from .units import LENGTH, MONEY, NO_UNIT, POWER, TIME, Unit, parse_unit
from .vocabulary import LINKS, NODES, OWNERS, RISKS, SWITCHES, Role

Roles = Mapping[str, Role]

_PER_LENGTH, _SPELLED_OUT = 1000, 100  # what each adds to a rank; the lowest rank gets the role


class Column(NamedTuple):
    """One that is not `is_plain` has a longer name than the role's own, or is per km."""

    key: str
    unit: Unit = NO_UNIT
    is_plain: bool = True


def fits(role: str, unit: Unit, roles: Roles) -> bool:
    """Only links have a length, by which a quantity per km can be multiplied."""
    test = roles[role].fits
    if roles is LINKS and role != "length":
        unit = unit._replace(below={kind: size for kind, size in unit.below.items() if kind != LENGTH})
    elif unit.above.keys() == {TIME, LENGTH}:
        return False
    return test is None or test(unit)


def _as_meant(heading: Heading, role: str) -> Unit:
    """Without brackets, a slash may be missing, as in "cost_eur_km", or only set off the unit: "Length / m"."""
    unit = heading.unit
    if not heading.is_bare:
        return unit
    if not unit.above and list(unit.below) == [{"length": LENGTH, "mtbf": TIME, "mttr": TIME}.get(role)]:
        return parse_unit(unit.text.lstrip("/")) or unit
    is_price = role == "cost" and re.search("cost|price|capex", heading.name) and unit.text != "m"  # m for millions
    if (is_price or role == "outages") and LENGTH in unit.above and not unit.below:
        below = parse_unit(
            "/" + " ".join(word for word in unit.text.split() if MONEY not in (parse_unit(word) or unit).above)
        )
        return below or unit
    return unit


def _rank(heading: Heading, role: str, roles: Roles) -> int | None:
    known, unit = roles[role], _as_meant(heading, role)
    names = known.names.split()
    if known.fits is None:
        has_quantity = any(kind != TIME for kind in unit.above) or unit.below
        if heading.whole in names and (role == "existing" or heading.whole != heading.name or not has_quantity):
            return _place(heading.whole, role, names, roles)
        return _SPELLED_OUT if known.spellings and re.fullmatch(known.spellings, heading.whole) else None
    if not fits(role, unit, roles):
        return None
    may_be_power = roles is not LINKS or heading.remark or re.search(r"p\.?u", unit.text)
    if heading.name in ("p", "q") and may_be_power:
        return None
    extra = _PER_LENGTH * unit.is_per_length
    if heading.name in names:
        return _place(heading.name, role, names, roles) + extra
    core = "".join(word for word in heading.words if word not in OWNERS)
    is_spelled = (core in names and len(core) > 1) or (known.spellings and re.fullmatch(known.spellings, core))
    is_measured = known.measured and unit.text and re.fullmatch(known.measured, core)
    if is_measured and (unit.is_per_length if role == "cost" else unit.above or unit.below or role == "failure"):
        return _SPELLED_OUT + extra + 1
    return _SPELLED_OUT + extra if is_spelled else None


def _place(name: str, role: str, names: list[str], roles: Roles) -> int:
    """Among links, only the role's own name goes before the others."""
    return int(name != role) if roles is LINKS else names.index(name)


def _is_named(heading: str, name: str) -> bool:
    return name.casefold().split() == heading.casefold().split()


def role_of(heading: str, chosen: Mapping[str, str], roles: Roles = LINKS) -> str | None:
    """Of one heading on its own. `chosen` is the user's own mapping."""
    for given, name in chosen.items():
        if _is_named(heading, name):
            return given
    role = _own_role(heading, next(iter(roles)))
    return None if role in chosen else role


@functools.lru_cache(maxsize=4096)
def _own_role(heading: str, first_role: str) -> str | None:
    """Every cell of a file's first rows is tried as a heading, several times. A vocabulary goes by its first role."""
    roles, parsed = (
        next(roles for roles in (LINKS, NODES, RISKS, SWITCHES) if first_role == next(iter(roles))),
        parse_heading(heading),
    )
    is_text = re.search(r"[^\W\d]", heading)
    return next((role for role in roles if _rank(parsed, role, roles) is not None), None) if is_text else None


def assign_roles(
    headings: Iterable[str],
    chosen: Mapping[str, str],
    wanted: Collection[str],
    unneeded: Collection[str] = (),
    roles: Roles = LINKS,
) -> dict[str, Column]:
    """The column of each wanted role that has one. An `unneeded` role in doubt gets none."""
    headings, found = list(headings), dict[str, Column]()
    free = [heading for heading in headings if not any(_is_named(heading, name) for name in chosen.values())]
    for role in (role for role in roles if role in wanted):
        if role in chosen:
            found[role] = _named_column(headings, role, chosen[role], roles)
            continue
        ranks = {key: rank for key in free if (rank := _rank(parse_heading(key), role, roles)) is not None}
        if ranks and (key := _best(role, ranks, role in unneeded, roles)) is not None:
            found[role] = Column(key, _unit_of(key, role, roles), ranks[key] < _SPELLED_OUT)
            free.remove(key)
    return dict(sorted(found.items(), key=lambda entry: headings.index(entry[1].key)))


def _best(role: str, ranks: dict[str, int], is_unneeded: bool, roles: Roles) -> str | None:
    best = [key for key, rank in ranks.items() if rank == min(ranks.values())]
    is_name = role in ("id", "node", "label", "risk")
    if len(best) > 1 and is_unneeded:
        return None
    if len(best) > 1 and not is_name and (roles is LINKS or ranks[best[0]] >= _SPELLED_OUT):
        both = " and ".join(map(shown, best[:2]))
        raise InputError(f"both {both} could be the {role}; choose with --column {role}=NAME")
    if len(ranks) > 1 and not is_name and not is_unneeded:
        warn(f"of {', '.join(map(shown, ranks))}, the {role} is taken from {shown(best[0])}; --column changes that")
    return best[0]


def _unit_of(key: str, role: str, roles: Roles) -> Unit:
    """A heading such as "miles" is its own unit. Where a unit is expected, a remark may be one that we do not know."""
    heading = parse_heading(key)
    if (
        role in ("length", "hours")
        and not heading.unit.text
        and (own := parse_heading(f"in {heading.name}").unit).above
    ):
        return own
    if role in ("length", "mtbf", "mttr", "hours") and heading.remark and not heading.unit.text:
        return Unit(heading.remark, {"unknown": 1})
    return _as_meant(heading, role) if roles[role].fits else NO_UNIT


def _named_column(headings: list[str], role: str, name: str, roles: Roles) -> Column:
    """Naming a column does not change its unit."""
    keys = [heading for heading in headings if _is_named(heading, name)]
    if not keys:
        raise InputError(f"--column {role}: there is no column {shown(name)}{suggestion(name, headings)}")
    if len(keys) > 1 and name not in keys:
        raise InputError(f"--column {role}: both {shown(keys[0])} and {shown(keys[1])} have that name")
    key = name if name in keys else keys[0]
    unit = _as_meant(parse_heading(key), role)
    is_yearly_money = role == "cost" and unit.has([MONEY], [TIME, LENGTH])  # the budget is then a yearly one too
    if not fits(role, unit, roles) and not is_yearly_money:
        kind = "a power" if POWER in unit.above else f"in {unit.text}"
        raise InputError(f"--column {role}: {shown(key)} is {kind}, but the {role} is {roles[role].needs}")
    return Column(key, _unit_of(key, role, roles))
