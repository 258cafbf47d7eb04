"""A design problem: a multigraph of links that fail independently, and what a design must satisfy."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from .. import checks
from ..checks import Id, shown
from ..errors import InputError
from ..limits import MAX_LINKS, MAX_MAGNITUDE, MAX_NODES
from .graphs import document_of_graph, graph_of_document, tuple_name
from .node_link import Document, document_of, fields_of
from .parts import Constraint, Link, Risk, failure_at
from .references import (
    check_customers,
    check_replacements,
    checked_amounts,
    checked_node_rates,
    checked_nodes,
    checked_risks,
)
from .switching import Switch, check_counting, checked_switches
from .traffic import Pair, check_what_is_counted, checked_traffic, has_guarantees
from .versions import FEATURES, settle_version

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, repr=False)
class Problem:
    """Choose links so that the terminals most likely stay connected, within the budget and the constraints.

    With `min_reliability`, choose the cheapest links that reach it instead. `nodes` defaults to the ends of
    the links, and `terminals` to all nodes. `sequence` is the composition sequence of a generated instance.

    With `sources`, reliability is the expected share of the `demands` (by default 1 a node) that reaches one.
    `node_failures` has the probability that a node is down, and `risks` take several links or nodes down at once.

    With `switches`, even an empty list, outages are counted one fault at a time, and `minimize` says which figure
    counts: "hours", "frequency" or "energy". `node_rates` has a node's (outages a year, hours to repair), and `loads`
    its load.

    With `traffic`, reliability is the expected share of the volume whose two ends are connected. A pair's own
    `min_reliability` is a guarantee, and `guarantees` has those of the customers of `sources`. No design may break one.
    With guarantees and no budget, choose the cheapest links that keep them.
    """

    links: Sequence[Link]
    _: KW_ONLY
    nodes: Sequence[Id] = ()
    budget: float | None = None
    constraints: Sequence[Constraint] = ()
    terminals: Sequence[Id] | None = None
    min_reliability: float | None = None
    name: str = ""
    sequence: Sequence[tuple[str, int, int]] | None = None
    node_attributes: Mapping[Id, Mapping[str, Any]] = field(default_factory=dict)
    attributes: Mapping[str, Any] = field(default_factory=dict)
    sources: Sequence[Id] | None = None
    demands: Mapping[Id, float] = field(default_factory=dict)
    node_failures: Mapping[Id, float] = field(default_factory=dict)
    risks: Sequence[Risk] = ()
    switches: Sequence[Switch] | None = None
    node_rates: Mapping[Id, tuple[float, float]] = field(default_factory=dict)
    loads: Mapping[Id, float] = field(default_factory=dict)
    minimize: str = "hours"
    traffic: Sequence[Pair] | None = None
    guarantees: Mapping[Id, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        put = object.__setattr__
        put(self, "links", tuple(self.links))
        put(self, "constraints", tuple(self.constraints))
        if len(self.links) > MAX_LINKS:
            raise InputError(f"the network has {len(self.links):,} links; the limit is {MAX_LINKS:,}")
        self._check_link_ids()
        put(self, "nodes", self._checked_nodes())
        if self.budget is not None:
            put(self, "budget", checks.number(self.budget, "budget", 0))
        if self.min_reliability is not None:
            put(self, "min_reliability", checks.number(self.min_reliability, "min_reliability", 0, 1))
        if self.terminals is not None:
            put(self, "terminals", checked_nodes(self.terminals, self.nodes, "terminals", "to connect all nodes"))
        if self.sequence is not None:
            put(self, "sequence", _checked_sequence(self.sequence))
        check_replacements(self.links)
        put(self, "risks", checked_risks(self.risks, self.links, self.nodes))
        put(self, "demands", checked_amounts(self.demands, self.nodes, "demand", MAX_MAGNITUDE))
        put(self, "node_failures", checked_amounts(self.node_failures, self.nodes, "failure", 1))
        if self.sources is not None:
            put(self, "sources", checked_nodes(self.sources, self.nodes, "sources", "to count connection instead"))
            check_customers(self.nodes, self.sources or (), self.terminals, self.demands)
        put(self, "loads", checked_amounts(self.loads, self.nodes, "load", MAX_MAGNITUDE))
        put(self, "node_rates", checked_node_rates(self.node_rates, self.nodes))
        put(self, "node_failures", {**self.node_failures, **{v: failure_at(*r) for v, r in self.node_rates.items()}})
        if self.traffic is not None:
            put(self, "traffic", checked_traffic(self.traffic, self.nodes))
        put(self, "guarantees", checked_amounts(self.guarantees, self.nodes, "guarantee", 1))
        check_what_is_counted(vars(self))
        check_counting(vars(self))

    def __repr__(self) -> str:
        sizes = f"{checks.counted(len(self.nodes), 'node')}, {checks.counted(len(self.links), 'link')}"
        return f"<Problem {self.name!r}: {sizes}, budget {self.budget}>"

    def _check_link_ids(self) -> None:
        ids: set[str] = set()
        for link in self.links:
            if not isinstance(link, Link):
                raise InputError(f"links must be Link objects, not {shown(link)}")
            if str(link.id) in ids:
                raise InputError(f"two links have the id {shown(link.id)}")
            ids.add(str(link.id))
        if self.switches is not None:
            object.__setattr__(self, "switches", checked_switches(self.switches, self.links))
            ids.update(str(switch.id) for switch in self.switches)
        for position, row in enumerate(self.constraints, 1):
            if not isinstance(row, Constraint):
                raise InputError(f"constraints must be Constraint objects, not {shown(row)}")
            for name in row.coefficients:
                if name not in ids:
                    hint = checks.suggestion(name, ids)
                    raise InputError(f"constraint {shown(row.name or position)}: unknown link {shown(name)}{hint}")

    def _checked_nodes(self) -> tuple[Id, ...]:
        nodes: dict[Id, None] = {}
        for node in self.nodes:
            if checks.identifier(node, "a node's id") in nodes:
                raise InputError(f"two nodes have the id {shown(node)}")
            nodes[checks.identifier(node, "a node's id")] = None
        listed = bool(nodes)
        for link in self.links:
            for end in (link.source, link.target):
                if listed and end not in nodes:
                    raise InputError(f"link {shown(link.id)}: unknown node {shown(end)}{checks.suggestion(end, nodes)}")
                nodes[end] = None
        if not nodes:
            raise InputError("the network has no nodes")
        if len(nodes) > MAX_NODES:
            raise InputError(f"the network has {len(nodes):,} nodes; the limit is {MAX_NODES:,}")
        return tuple(nodes)

    def replace(self, **changes: Any) -> Problem:
        """A copy with some fields changed, as in `problem.replace(budget=9)`."""
        if "links" in changes:
            changes.setdefault("sequence", None)
        return dataclasses.replace(self, **changes)

    @classmethod
    def from_networkx(cls, graph: nx.Graph, *, reliability: float | None = None, **fields: Any) -> Problem:
        """Take an undirected graph whose edges carry `reliability` or `failure`, and maybe `id`, `cost`, `existing`.

        `reliability` serves the edges that have neither. Other keywords, such as `budget`, override `graph.graph`.
        `replaces`, `sources`, `risks` and the nodes' `demand` and `reliability` count if `graph.graph` has
        `format_version` 2; the keyword `sources` is enough for the demands. Rates, loads, switches, traffic and
        guarantees need version 3.
        """
        document = document_of_graph(graph, reliability)
        for key in {"terminals", "sources"} & set(fields):
            if isinstance(fields[key], list | tuple | set):
                fields[key] = [tuple_name(node) for node in fields[key]]
        if isinstance(traffic := fields.get("traffic"), list | tuple):
            fields["traffic"] = [(*map(tuple_name, p[:2]), *p[2:]) if isinstance(p, tuple) else p for p in traffic]
        if isinstance(fields.get("guarantees"), Mapping):
            fields["guarantees"] = {tuple_name(node): promise for node, promise in fields["guarantees"].items()}
        asked = {"demand"} if fields.get("sources") is not None else set()
        advice = 'set graph.graph["format_version"] = {}'
        settle_version(document, asked, lambda name: advice.format(FEATURES[name].version), overridden=fields)
        return cls(**{**fields_of(document), **({"sequence": None} if "links" in fields else {}), **fields})

    def to_networkx(self) -> nx.MultiGraph:
        """The whole network. Each edge's key is its link id."""
        return graph_of_document(problem_to_dict(self))


def items_of(problem: Problem) -> tuple[Link | Switch, ...]:
    """All that a design may hold."""
    return (*problem.links, *(problem.switches or ()))


def gives_guarantees(problem: Problem) -> bool:
    return has_guarantees(vars(problem))


def seeks_least_cost(problem: Problem) -> bool:
    return problem.min_reliability is not None or (problem.budget is None and gives_guarantees(problem))


def problem_from_dict(document: Mapping[str, Any]) -> Problem:
    return Problem(**fields_of(document))


def problem_to_dict(problem: Problem) -> Document:
    return document_of(vars(problem))


def _checked_sequence(steps: Any) -> tuple[tuple[str, int, int], ...]:
    if not isinstance(steps, list | tuple):
        raise InputError(f"sequence must be a list of steps, not {shown(steps)}")
    for position, step in enumerate(steps, 1):
        shaped = isinstance(step, list | tuple) and len(step) == 3 and step[0] in ("series", "parallel")
        if not (shaped and type(step[1]) is int and type(step[2]) is int):
            raise InputError(f'sequence, step {position}: expected ["series" or "parallel", j, k], not {shown(step)}')
    return tuple((kind, j, k) for kind, j, k in steps)


def link_positions(problem: Problem, ids: Iterable[Id]) -> list[int]:
    """Where the links with these ids stand in `problem.links`. The ids of switches are passed over."""
    if isinstance(ids, str):
        raise InputError(f"a design is a list of link ids, not the single string {shown(ids)}")
    index = {str(link.id): position for position, link in enumerate(problem.links)}
    switches = {str(switch.id) for switch in problem.switches or ()}
    try:
        return sorted({index[str(link)] for link in ids if str(link) not in switches})
    except KeyError as error:
        unknown = error.args[0]
        raise InputError(
            f"the design has an unknown link {shown(unknown)}{checks.suggestion(unknown, index)}"
        ) from None


def built_positions(problem: Problem, ids: Iterable[Id] | None) -> list[int]:
    """Where the links with these ids stand, with the existing links that they do not retire.

    Without ids, everything is built; of several replacements of one link, that is the most reliable.
    """
    links = problem.links
    chosen = range(len(links)) if ids is None else link_positions(problem, ids)
    retiring: dict[str, int] = {}
    replacing = [at for at in chosen if links[at].replaces is not None]
    for position in sorted(replacing, key=lambda at: (links[at].failure, -links[at].reliability)):
        first = retiring.setdefault(str(links[position].replaces), position)
        if first != position and ids is not None:
            both = f"{shown(links[first].id)} and {shown(links[position].id)}"
            raise InputError(f"the design has {both}, but both replace {shown(links[first].replaces)}")
    kept = (at for at, link in enumerate(links) if link.existing and not (retiring and str(link.id) in retiring))
    return sorted(
        {*kept, *retiring.values(), *(at for at in chosen if links[at].replaces is None and not links[at].existing)}
    )


def built_switches(problem: Problem, ids: Iterable[Id] | None, links: list[int]) -> list[int]:
    """Where the switches with these ids stand, with the existing ones, as far as these links carry them."""
    chosen = None if ids is None else set(map(str, ids))
    carriers = {
        str(name) for at in links for name in (problem.links[at].id, problem.links[at].replaces) if name is not None
    }
    return [
        at
        for at, switch in enumerate(problem.switches or ())
        if (chosen is None or switch.existing or str(switch.id) in chosen) and str(switch.link) in carriers
    ]


def design_network(problem: Problem, ids: Iterable[Id]) -> Problem:
    """The network that a design builds, with nothing left to choose."""
    positions = built_positions(problem, ids := list(ids))
    links, switches = [problem.links[position] for position in positions], problem.switches
    if switches is not None:
        heirs = {str(link.replaces): link.id for link in links if link.replaces is not None}
        kept = (switches[at] for at in built_switches(problem, ids, positions))
        switches = [dataclasses.replace(one, link=heirs.get(str(one.link), one.link)) for one in kept]
    links = [link if link.replaces is None else dataclasses.replace(link, replaces=None) for link in links]
    built = {str(link.id) for link in links}
    risks = [dataclasses.replace(risk, links=[e for e in risk.links if str(e) in built]) for risk in problem.risks]
    return problem.replace(
        links=links, budget=None, constraints=(), min_reliability=None, risks=risks, switches=switches
    )


def node_name(problem: Problem, node: Id) -> str:
    attributes = problem.node_attributes.get(node, {})
    return str(attributes.get("label") or attributes.get("name") or node)


def pair_name(problem: Problem, source: Id | None, target: Id) -> str:
    """Without a source, it is a customer's."""
    return " - ".join(node_name(problem, node) for node in (source, target) if node is not None)
