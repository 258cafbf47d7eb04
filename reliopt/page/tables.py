"""The tables of one design. A row begins with the nodes, the link or the risk that it points at.

A heading may have a unit after a bar. The values are in that unit, and the script words them accordingly.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from ..checks import Id
from ..problem import Problem
from ..result import Evaluation, Guarantee
from ..wording import MINUTES_PER_YEAR, UP, figure

Table = dict[str, Any]

_VISIBLE_SHARE, _VISIBLE_ERROR = 5e-5, 1e-3  # a smaller share would show as 0.00 %
_DOWNTIME, _SHARE = "Downtime|minutes a year", "Share of the downtime|%"
_STATES = {True: "kept", False: "BROKEN", None: "in doubt"}


class Tables:
    """`nodes` and `links` give the page's numbers for ids. Each table has the `most` rows at most."""

    def __init__(self, problem: Problem, nodes: Mapping[Id, int], links: Mapping[Id, int], most: int) -> None:
        self._problem, self._nodes, self._links, self._most = problem, nodes, links, most

    def of(self, found: Evaluation, guarantees: Sequence[Guarantee] | None) -> list[Table]:
        own = self._pairs(found) if found.pairs else self._customers(found)
        tables = self._guarantees(guarantees or found.guarantees or ()), own, self._weakest(found), self._causes(found)
        return [table for table in tables if table["rows"]]

    def _table(
        self, key: str, title: str, columns: list[str], rows: list[list[Any]], count: int | None = None
    ) -> Table:
        kept = [[float(f"{x:.6g}") if isinstance(x, float) else x for x in row] for row in rows[: self._most]]
        return {"key": key, "title": title, "columns": columns, "rows": kept, "count": count or len(rows)}

    def _ends(self, *nodes: Id | None) -> dict[str, list[int]]:
        return {"nodes": [self._nodes[node] for node in nodes if node is not None]}

    def _pairs(self, found: Evaluation) -> Table:
        volumes, pairs = {pair[:2]: pair.volume for pair in self._problem.traffic or ()}, found.pairs or ()
        rows = [
            [self._ends(u, v), volumes[u, v], down, down * MINUTES_PER_YEAR] for u, v, _, down in pairs[: self._most]
        ]
        return self._table(
            "pairs", "Worst-served pairs", ["Pair", "Volume", "Unavailability", _DOWNTIME], rows, len(pairs)
        )

    def _customers(self, found: Evaluation) -> Table:
        demands = self._problem.demands
        if self._problem.switches is not None and found.outages:
            columns, own = ["Outages a year", "Hours a year"], [tuple(row) for row in found.outages.nodes]
        else:
            served = (row for row in found.availability or () if demands.get(row.node, 1) > 0)
            columns, own = ["Unavailability", _DOWNTIME], [(v, down, down * MINUTES_PER_YEAR) for v, _, down in served]
        rows = [[self._ends(node), demands.get(node, 1), *figures] for node, *figures in own]  # type: ignore[arg-type]
        return self._table("customers", "Worst-served customers", ["Customer", "Demand", *columns], rows)

    def _guarantees(self, found: Sequence[Guarantee]) -> Table:
        rows = [
            [
                self._ends(u, v),
                "binds" if binds else _STATES[kept],
                (1 - promised) * MINUTES_PER_YEAR,
                down * MINUTES_PER_YEAR,
            ]
            for u, v, promised, _, down, kept, binds in found[: self._most]
        ]
        columns = ["Customer" if self._problem.sources else "Pair", "State", "Allowed|minutes a year", _DOWNTIME]
        table = self._table("guarantees", "Guarantees", columns, rows, len(found))
        return table | {"note": "A guarantee binds if a link is bought to keep it." * any(row.binds for row in found)}

    def _weakest(self, found: Evaluation) -> Table:
        weak = (row for row in found.importance or () if row.share > _VISIBLE_SHARE)
        rows = [[{"link": self._links[row.link]}, 100 * row.share] for row in weak]
        note, error = (
            "The share of the downtime that would go if this link never failed.",
            found.importance_error or 0.0,
        )
        note += f" Each may be off by {figure(100 * error, 2, UP)} points." * (error > _VISIBLE_ERROR)
        return self._table("weakest", "Weakest links", ["Link", _SHARE], rows) | {"note": note}

    def _causes(self, found: Evaluation) -> Table:
        risks = {risk.id: number for number, risk in enumerate(self._problem.risks)}
        rows: list[list[Any]] = [[{"risk": risks[row.id]}, 100 * row.share] for row in found.risk_importance or ()]
        rows += [[self._ends(row.id), 100 * row.share] for row in found.node_importance or ()]
        rows = sorted((row for row in rows if row[1] > 100 * _VISIBLE_SHARE), key=lambda row: -row[1])
        return self._table("causes", "Worst risks and nodes", ["Risk or node", _SHARE], rows)
