"""The figures of a design with switches, as utilities report them."""

import math
from typing import Any

import numpy as np

from ...problem import Problem, built_switches
from ...problem.parts import HOURS_PER_YEAR
from ...result import Availability, Cause, Evaluation, Fault, Importance, NodeOutages, Outages
from .layout import Topology, layout_of, loads_of, shares_of_demand
from .zones import count

_WORST_FAULTS = 10


def design_of(problem: Problem, ids: Any, links: list[int]) -> np.ndarray:
    """`links` are the positions of the links that these ids build."""
    design = np.zeros(len(problem.links) + len(problem.switches or ()), bool)
    design[links + [len(problem.links) + at for at in built_switches(problem, ids, links)]] = True
    return design


def probability_fields(hours: float) -> dict[str, Any]:
    """R is the share of the year with supply. Faults so frequent that their hours fill the year leave none."""
    down = min(hours / HOURS_PER_YEAR, 1.0)
    return {
        "reliability": 1 - down,
        "unreliability": down,
        "log_reliability": math.log1p(-down) + 0.0 if down < 1 else None,
        "unreliability_bounds": (down, down),
    }


class Counter:
    """For any design of one problem."""

    def __init__(self, problem: Problem, layout: Topology | None = None) -> None:
        self._problem, self._layout = problem, layout or layout_of(problem)
        self._shares, self._loads = shares_of_demand(problem, self._layout), loads_of(problem, self._layout)
        self._customers = np.flatnonzero((self._shares > 0) | (self._loads > 0))

    def outages(self, design: np.ndarray) -> Outages:
        return self._counted(design)[0]

    def _counted(self, design: np.ndarray) -> tuple[Outages, np.ndarray, np.ndarray, np.ndarray]:
        """And the hours that each part causes, those that each node suffers, and whether each is normally supplied."""
        problem, shares = self._problem, self._shares
        interrupting, frequency, is_supplied = count(self._layout, design, shares, True)
        caused, interrupted, _ = count(self._layout, design, shares, False)
        hours = np.where(is_supplied, interrupted, HOURS_PER_YEAR)
        customers = self._customers[np.argsort(-hours[self._customers], kind="stable")]
        names = [problem.nodes[node] for node in customers.tolist()]
        worst = np.argsort(-caused, kind="stable")[: min(_WORST_FAULTS, np.count_nonzero(caused))].tolist()
        average = float(shares @ frequency)
        found = Outages(
            frequency=average,
            hours=float(shares @ hours),
            energy=float(self._loads @ hours) if problem.loads else None,
            duration=float(shares @ interrupted) / average if average else None,
            nodes=tuple(map(NodeOutages, names, frequency[customers].tolist(), hours[customers].tolist())),
            faults=tuple(Fault(*self._named(part), float(interrupting[part]), float(caused[part])) for part in worst),
        )
        return found, caused, hours, is_supplied

    def _named(self, part: int) -> tuple[str, Any]:
        nodes = self._problem.nodes
        return ("node", nodes[part]) if part < len(nodes) else ("link", self._problem.links[part - len(nodes)].id)

    def evaluation(self, design: np.ndarray, importance: bool) -> Evaluation:
        problem, (outages, caused, hours, is_supplied) = self._problem, self._counted(design)
        links, others = np.flatnonzero(design[: len(problem.links)]).tolist(), np.flatnonzero(~self._layout.is_source)
        others = others[np.argsort(-hours[others], kind="stable")]
        down, names = np.minimum(hours[others] / HOURS_PER_YEAR, 1.0), [problem.nodes[v] for v in others.tolist()]
        return Evaluation(
            **probability_fields(outages.hours),
            node_count=len(problem.nodes),
            edge_count=len(links),
            cut_off=tuple(problem.nodes[node] for node in self._customers[~is_supplied[self._customers]].tolist()),
            availability=tuple(map(Availability, names, (1 - down).tolist(), down.tolist())),
            outages=outages,
            **(self._rankings(links, caused.tolist(), outages.hours) if importance else {}),
        )

    def _rankings(self, links: list[int], caused: list[float], hours: float) -> dict[str, Any]:
        """The derivative is the R that a part's faults cost, over its probability of being down."""
        problem, first_link = self._problem, len(self._problem.nodes)

        def ranked(kind: Any, rows: list[tuple[Any, float, float]]) -> tuple[Any, ...]:
            made = [kind(name, own / HOURS_PER_YEAR / (down or 1.0), own / (hours or 1.0)) for name, own, down in rows]
            return tuple(sorted(made, key=lambda row: -row.share))

        failing = ((at, node) for at, node in enumerate(problem.nodes) if node in problem.node_failures)
        of_links = [(problem.links[at].id, caused[first_link + at], problem.links[at].failure) for at in links]
        return {
            "importance": ranked(Importance, of_links),
            "node_importance": ranked(Cause, [(v, caused[at], problem.node_failures[v]) for at, v in failing]),
            "risk_importance": (),
            "importance_error": 0.0,
        }
