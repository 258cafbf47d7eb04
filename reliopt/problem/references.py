"""Checks of the parts of a problem that name its nodes and links."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .. import checks
from ..checks import Id, shown
from ..errors import InputError
from .parts import Link, Risk, checked_rate, listed_ids


def _check_known(names: Iterable[Id], known: Any, what: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{what} {shown(name)}{checks.suggestion(name, known)}")


def checked_nodes(given: Any, nodes: Sequence[Id], what: str, if_absent: str) -> tuple[Id, ...]:
    names = listed_ids(given, what, "node")
    if not names:
        raise InputError(f"{what} is empty; leave it out {if_absent}")
    _check_known(names, dict.fromkeys(nodes), f"{what}: unknown node")
    return names


def checked_amounts(given: Any, nodes: Sequence[Id], what: str, most: float) -> dict[Id, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"each {what} must be given by node id, in a mapping, not as {shown(given)}")
    _check_known(given, dict.fromkeys(nodes) if given else (), f"a {what} is given for the unknown node")
    return {
        checks.identifier(node, "a node's id"): checks.number(value, f"node {shown(node)}: {what}", 0, most)
        for node, value in given.items()
    }


def check_customers(nodes: Sequence[Id], sources: Sequence[Id], terminals: Any, demands: Mapping[Id, float]) -> None:
    if terminals is not None:
        raise InputError("sources and terminals exclude each other: one counts served demand, the other connection")
    if not any(demands.get(node, 1) > 0 for node in set(nodes) - set(sources)):
        raise InputError("no node but the sources has a positive demand, so there is nothing to serve")


def checked_risks(risks: Any, links: Sequence[Link], nodes: Sequence[Id]) -> tuple[Risk, ...]:
    if isinstance(risks, str | Mapping) or not isinstance(risks, Iterable):
        raise InputError(f"risks must be a list of Risk objects, not {shown(risks)}")
    risks, seen = tuple(risks), set()
    link_ids, node_ids = (dict.fromkeys(str(link.id) for link in links), dict.fromkeys(nodes)) if risks else ((), ())
    for risk in risks:
        if not isinstance(risk, Risk):
            raise InputError(f"risks must be Risk objects, not {shown(risk)}")
        if str(risk.id) in seen:
            raise InputError(f"two risks have the id {shown(risk.id)}")
        seen.add(str(risk.id))
        _check_known(map(str, risk.links), link_ids, f"risk {shown(risk.id)}: unknown link")
        _check_known(risk.nodes, node_ids, f"risk {shown(risk.id)}: unknown node")
    return risks


def check_replacements(links: Sequence[Link]) -> None:
    replacing = [link for link in links if link.replaces is not None]
    by_id = {str(link.id): link for link in links} if replacing else {}
    for link in replacing:
        _check_known([str(link.replaces)], by_id, f"link {shown(link.id)}: it replaces the unknown link")
        if link.existing or not by_id[str(link.replaces)].existing:
            cause = "it exists itself" if link.existing else "that link does not exist yet"
            raise InputError(f"link {shown(link.id)} cannot replace {shown(link.replaces)}: {cause}")


def checked_node_rates(given: Any, nodes: Sequence[Id]) -> dict[Id, tuple[float, float]]:
    if not isinstance(given, Mapping):
        raise InputError(f"each node's rate must be given by node id, in a mapping, not as {shown(given)}")
    _check_known(given, dict.fromkeys(nodes) if given else (), "a rate is given for the unknown node")
    rates = {}
    for node, rate in given.items():
        try:
            if not isinstance(rate, list | tuple) or len(rate) != 2:
                raise InputError(f"a rate is a pair of outages a year and hours to repair, not {shown(rate)}")
            rates[checks.identifier(node, "a node's id")] = checked_rate(*rate)
        except InputError as error:
            raise InputError(f"node {shown(node)}: {error}") from None
    return rates
