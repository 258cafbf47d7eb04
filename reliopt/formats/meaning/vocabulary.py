"""The roles that a column can have: their names, and the dimensions that fit them."""

import re
from collections.abc import Callable
from typing import NamedTuple

from .units import ANGLE, LENGTH, TIME, Unit


class Role(NamedTuple):
    """`names` are its plain names, run together. `spellings` matches further ones, once the words that only say whose
    quantity it is have been dropped. The `measured` ones count only with a unit.

    A role that `fits` some units holds quantities. The test is of the unit without any "per km".
    """

    names: str
    spellings: str = ""
    measured: str = ""
    fits: Callable[[Unit], bool] | None = None
    needs: str = ""  # says in a message what would fit


def _is_probability(unit: Unit) -> bool:
    """A number, or a share of the time."""
    return unit.scale <= 1 and unit.above.keys() == unit.below.keys() and unit.has([TIME], [TIME])


def _is_time(unit: Unit) -> bool:
    return unit.has([TIME]) and (bool(unit.above) or unit.scale == 1)


def _is_rate(unit: Unit) -> bool:
    return unit.has((), [TIME]) and (bool(unit.below) or unit.scale == 1)


def _is_coordinate(unit: Unit) -> bool:
    return unit.has([LENGTH, ANGLE]) and unit.scale == 1


def _is_demand(unit: Unit) -> bool:
    return not re.search("var|%", unit.text) and LENGTH not in unit.below


def _is_load(unit: Unit) -> bool:
    return _is_demand(unit) and (bool(unit.above) or unit.scale == 1)


# Words that say whose quantity it is, or how it was found.
_OWNERS_WORDS = (
    "link edge line cable pipe span route fibre fiber circuit segment section branch road street duct conduit node "
    "site bus substation station equipment component element asset risk event total mean average avg estimated est "
    "expected actual measured nominal assumed historical observed overall the of its"
)
OWNERS = set(_OWNERS_WORDS.split())
_FAULT = "(out|outage|failure|fail|fault|break|burst|cut|interruption|trip)"
_PROBABILITY = "(probability|prob|chance|likelihood)"
_ENDS = "{0} {0}node {0}site {0}city {0}id node{0}"

CHANCES = {
    "reliability": Role(
        "reliability availability avail uptime p linkreliability linkavailability",
        f"availabili|reliabilit|(up|survival|success|working){_PROBABILITY}|{_PROBABILITY}(up|survival|success|working)",
        fits=_is_probability,
        needs="a probability",
    ),
    "failure": Role(
        "failure unavailability unreliability failureprobability probabilityoffailure q",
        f"unavailabi|unreliabil|unavail|pof|(failure|outage){_PROBABILITY}|{_PROBABILITY}(failure|outage|down)",
        "downtime|u|outage(time|duration)?",
        _is_probability,
        "a probability, or a time per year",
    ),
    "outages": Role(
        "",
        f"(perm|permanent|forced|sustained|unplanned|number|no)?{_FAULT}(rate|frequency|freq|s)|lambda|λ",
        f"(perm|permanent|forced)?{_FAULT}|frequency|rate",
        _is_rate,
        "a number per year",
    ),
    "mtbf": Role(
        "mtbf mttf mut",
        f"(operating)?time(between|to|before){_FAULT}s?|mtbo|returnperiod",
        fits=lambda unit: _is_time(unit) or (unit.above.keys() == {TIME, LENGTH} and not unit.below),
        needs="a time",
    ),
    "mttr": Role(
        "mttr meandowntime averagedowntime avgdowntime",
        f"{_FAULT}?duration|(repair|restoration|restore|recovery)(time|duration)?|timeto(repair|restore|recover|recovery)|mdt",
        f"r|{_FAULT}time",
        _is_time,
        "a time",
    ),
}
LINKS = {
    "source": Role(f"{_ENDS.format('source')} {_ENDS.format('from')} src origin start u a node1 nodea sitea aend enda"),
    "target": Role(
        f"{_ENDS.format('target')} {_ENDS.format('to')} dst dest destination end v b node2 nodeb siteb bend zend endb"
    ),
    "id": Role("id linkid edgeid link edge name linkname"),
    **CHANCES,
    "cost": Role(
        "cost costs price capex buildcost linkcost",
        "(build|building|construction|installation|investment|capital)(costs?|price)|investment",
        "(unit|specific)(costs?|price)|k?(eur|usd|gbp|chf|€|£|[$])",
        fits=lambda unit: not unit.below,
        needs="an amount, or an amount per km",
    ),
    "length": Role(
        "length distance dist km",
        "len|miles|mileage|kilomet(er|re)s|met(er|re)s",
        "l|",
        lambda unit: unit.has([LENGTH]) and (bool(unit.above) or unit.scale == 1),
        "a length",
    ),
    "existing": Role("existing exists built installed alreadybuilt"),
    "one_of": Role("oneof atmostone atmostoneof"),
    "replaces": Role("replaces replacementof upgradeof upgrades"),
    "risks": Role("risks risk sharedrisk sharedrisks riskgroup riskgroups srlg srlgs"),
}
_AMOUNTS = "(peak|max|maximum|base|active|served|connected|electric|power|water|number|num|no|n|count)*"
# In these two, a role's names come likeliest first.
NODES = {
    "node": Role(
        "id nodeid siteid busid busi node site bus name nodename sitename busname "
        "city town place station location label",
        "(substation|station|junction|village|pop|device|router)(id|name)?",
    ),
    "label": Role("label name nodename sitename busname city town"),
    "longitude": Role("longitude lon lng long", fits=_is_coordinate, needs="an angle"),
    "latitude": Role("latitude lat", fits=_is_coordinate, needs="an angle"),
    "x": Role("x easting xcoord xcoordinate", fits=_is_coordinate, needs="a coordinate"),
    "y": Role("y northing ycoord ycoordinate", fits=_is_coordinate, needs="a coordinate"),
    "demand": Role(
        "demand load mwload loadmw pd customers households homes population",
        f"{_AMOUNTS}(demand|load|consumption|customers?|households?|homes|premises|subscribers?|consumers?|users|"
        f"population|inhabitants|residents|people|connections){_AMOUNTS}",
        "peak|peakpower",
        _is_demand,
        "an amount",
    ),
    "source": Role("source issource supply supplies"),
    "terminal": Role("terminal isterminal"),
    "risks": Role("risks risk sharedrisks srlg"),
    **CHANCES,
}
# Where energy is counted, a load is not the number of customers. It has its pick of the columns first.
LOAD = Role(
    "load mwload loadmw pd", f"{_AMOUNTS}(load|consumption){_AMOUNTS}", f"{_AMOUNTS}(demand)?", _is_load, "a power"
)
SWITCHES = {
    "link": Role("link linkid onlink line lineid edge branch section pipe cable element segment"),
    "node": Role("node nodeid atnode bus busid at end junction site location"),
    "id": Role("id switchid switch name switchname device"),
    "kind": Role("kind type switchtype devicetype"),
    "hours": Role(
        "hours time minutes mins seconds",
        "(switching|switch|operating|operation|isolation)(time|hours|duration)?",
        "",
        _is_time,
        "a time",
    ),
    "open": Role("open normallyopen isopen"),
    "closed": Role("closed normallyclosed isclosed"),
    "state": Role("state status normalstate normalstatus position normalposition"),
    "cost": LINKS["cost"],
    "existing": LINKS["existing"],
}
TRAFFIC = {
    "volume": Role(
        "volume traffic demand demandvalue bandwidth trips flow amount weight gbps mbps",
        "(peak|max|busy|hour|offered|daily|data|num|number)*(traffic|demand|volume|bandwidth|throughput|bitrate|rate|"
        "trips|flow|load|erlangs?|[kmgt]bps|[kmgt]bit)+(value)?",
        fits=_is_demand,
        needs="an amount",
    )
}
_LEAST = "(min|minimum|least|required|target|guaranteed?|promised|contracted|contract|sla|slo)"
_MOST = "(max|maximum|allowed|permitted|limit|sla)"
GUARANTEES = {
    "reliability": CHANCES["reliability"]._replace(
        names="minreliability guarantee guaranteed sla slo",
        spellings=f"{_LEAST}+(availability|reliability|uptime)|(availability|reliability|uptime){_LEAST}+",
    ),
    "failure": CHANCES["failure"]._replace(
        names="maxfailure",
        spellings=f"{_MOST}+(unavailability|unreliability)|(unavailability|unreliability){_MOST}+",
        measured=f"{_MOST}+(downtime|outage)|(downtime|outage){_MOST}+",
    ),
}
_STRUCK = "(affected|affects|impacted|hit|down|lost|failed|member|shared|taken|takes|list|ids?|names?)*"
RISKS = {
    "risk": Role("id riskid risk name riskname sharedrisk srlg event", "hazard|threat|scenario|riskgroup"),
    **CHANCES,
    "failure": CHANCES["failure"]._replace(names=f"probability chance likelihood prob {CHANCES['failure'].names}"),
    "links": Role(
        "links edges", f"{_STRUCK}(link|edge|line|cable|span|pipe|circuit|segment|branche?|route)s?{_STRUCK}"
    ),
    "nodes": Role("nodes sites", f"{_STRUCK}(node|site|buse?|substation|station|location|pop|junction)s?{_STRUCK}"),
    "members": Role("members", f"{_STRUCK}(elements|assets|components|members|affects|affected|down){_STRUCK}"),
}
VALUE_ROLES = (*CHANCES, "cost", "length", "existing")
PROBABILITIES = ("reliability", "failure")
