"""Which column or attribute plays which role, and in what unit."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ...checks import shown, suggestion
from ...errors import InputError
from ...runtime.notices import warn
from .units import HOURS, KM, PERCENT

_ENDS = "{0},{0}node,{0}site,{0}city,{0}id,node{0}"
_NAMES = {
    "source": _ENDS.format("source") + "," + _ENDS.format("from") + ",src,origin,start,u,a,node1,nodea,sitea,aend,enda",
    "target": _ENDS.format("target") + "," + _ENDS.format("to") + ",dst,dest,destination,end,v,b,node2,nodeb,siteb,"
    "bend,zend,endb",
    "id": "id,linkid,edgeid,link,edge,name,linkname",
    "reliability": "reliability,availability,avail,uptime,p,linkreliability,linkavailability",
    "failure": "failure,unavailability,unreliability,failureprobability,probabilityoffailure,q",
    "mtbf": "mtbf,mttf",
    "mttr": "mttr",
    "cost": "cost,costs,price,capex,buildcost,linkcost",
    "length": "length,distance,dist,km",
    "one_of": "oneof,atmostone,atmostoneof",
    "replaces": "replaces,replacementof,upgradeof,upgrades",
    "risks": "risks,risk,sharedrisk,sharedrisks,riskgroup,riskgroups,srlg,srlgs",
    "existing": "existing,exists,built,installed,alreadybuilt",
}
_ROLE_OF = {name: role for role, names in _NAMES.items() for name in names.split(",")}
# These count only together, and only where nothing else gives a probability.
_OUTAGES = re.compile(r"(perm(anent)?|forced)?(out(age)?|failure|fault)(rate|frequency|s)?(peryear|peryr|pa)?|lambda")
_REPAIR = re.compile(r"(mean|average|outage)?(duration|repair(time|duration)?|timetorepair|restorationtime)")
_PER_YEAR = re.compile(r"|(1|f|occ|outages|failures)? ?(/|per )(a|y|yr|year|annum)")
REPEATED = re.compile(r" #\d+$")  # what sets a heading apart from an earlier one of the same name
_UNIT_WORDS = {*HOURS, *KM, *PERCENT, "eur", "usd", "gbp", "chf", "keur", "kusd", "€", "$", "£"}
VALUE_ROLES = ("reliability", "failure", "mtbf", "mttr", "outages", "cost", "length", "existing")


class Column(NamedTuple):
    key: str
    unit: str


def split_heading(heading: str) -> tuple[str, str]:
    """ "Length (km)" and "length_km" are both ("length", "km")."""
    text, unit = heading[:200].casefold(), ""
    if bracket := re.search(r"[(\[]([^()\[\]]*)[)\]]", text):
        text, unit = text.replace(bracket[0], " "), bracket[1].strip().removeprefix("in ")
    words = re.findall(r"[^\W_]+|[%€$£]", text)
    if not unit and len(words) > 1 and words[-1] in _UNIT_WORDS:
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" else words
    return "".join(words), unit


def role_of(heading: str, chosen: Mapping[str, str]) -> str | None:
    for given, name in chosen.items():
        if name.casefold().split() == heading.casefold().split():
            return given
    name, unit = split_heading(REPEATED.sub("", heading))
    role = _ROLE_OF.get(name)
    if role not in VALUE_ROLES and unit in _UNIT_WORDS:  # such as "From y"
        return None
    is_rate = "/" in unit or "per " in unit  # such as Cost (EUR/km)
    return None if role in chosen or (is_rate and role != "existing") else role


def outage_columns(headings: Iterable[str]) -> dict[str, str]:
    """The headings that look like outages per year, and like a repair time, where there is one of each kind."""
    found: dict[str, list[str]] = {"outages": [], "mttr": []}
    for heading in headings:
        name, unit = split_heading(re.sub(r"(?i) ?(/|per )(yr|year)$", " (/year)", heading))
        is_rate = _OUTAGES.fullmatch(name) and _PER_YEAR.fullmatch(unit) and (unit or name not in _ROLE_OF)
        found["outages"] += [heading] * bool(is_rate)
        found["mttr"] += [heading] * bool(_REPAIR.fullmatch(name) or name == "mttr")
    return {role: keys[0] for role, keys in found.items() if len(keys) == 1}


def assign_roles(
    headings: Iterable[str], chosen: Mapping[str, str], roles: Collection[str], unneeded: Collection[str] = ()
) -> dict[str, Column]:
    """The column of each role that has one.

    `chosen` is the user's own mapping. An `unneeded` role in doubt gets none.
    """
    headings = list(headings)
    candidates: dict[str, list[str]] = {}
    for heading in headings:
        if (role := role_of(heading, chosen)) and role in roles:
            candidates.setdefault(role, []).append(heading)
    for role, name in chosen.items():
        if role in roles and role not in candidates:
            raise InputError(f"--column {role}: there is no column {shown(name)}{suggestion(name, headings)}")
    found = {}
    for role, keys in candidates.items():
        plain = [key for key in keys if split_heading(REPEATED.sub("", key))[0] == role] or keys
        if len(plain) > 1 and role in unneeded:
            continue
        if len(plain) > 1 and role != "id":
            both = " and ".join(map(shown, plain[:2]))
            raise InputError(f"both {both} could be the {role}; choose with --column {role}=NAME")
        if len(keys) > 1 and role not in ("id", *unneeded):
            warn(f"of {', '.join(map(shown, keys))}, the {role} is taken from {shown(plain[0])}; --column changes that")
        found[role] = Column(plain[0], split_heading(REPEATED.sub("", plain[0]))[1])
    return found


def warn_of_near_misses(headings: Iterable[str], found: Mapping[str, Column], roles: Iterable[str]) -> None:
    """A misspelt cost or existing column would otherwise fall back to its default unnoticed."""
    used = {column.key for column in found.values()}
    for heading in headings:
        for role in roles:
            name = split_heading(heading)[0]
            near = role in name or difflib.SequenceMatcher(None, name, role).ratio() >= 0.75
            if near and heading not in used and (role not in found or role not in name):
                suggest_column(heading, role)


def suggest_column(heading: str, role: str) -> None:
    warn(f'{shown(heading)} is not read; if it gives "{role}", pass --column "{role}={heading}"')
