"""A study's results.csv, split by instance class."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reliopt.settings import PAPER_METHODS

from .instances import class_name

Row = dict[str, Any]

SOLVERS = (*PAPER_METHODS, "scip")
OUR_METHODS = ("dp", "lagrangian", "frontier")
RELAXED = PAPER_METHODS[:2]
_TEXT = ("instance", "method", "status", "objective", "reason", "method_used", "problem", "run")


class Study:
    def __init__(self, path: Path) -> None:
        with path.open(encoding="utf-8-sig", newline="") as file:
            self.rows: list[Row] = [
                {key: cell if key in _TEXT else float(cell) if cell else None for key, cell in row.items()}
                for row in csv.DictReader(file)
            ]
        self.optimum = {row["instance"]: row["reliability"] for row in self.rows if row["method"] == "dp"}
        self.time_limit = max(row["time_limit"] for row in self.rows)

    def _class(self, edges: int, alpha: float, method: str) -> Iterator[Row]:
        name = class_name(edges, alpha)
        return (row for row in self.rows if row["method"] == method and Path(row["instance"]).parent.name == name)

    def runs(self, edges: int, alpha: float, method: str) -> list[Row]:
        """Without the instances that have no connected design."""
        return [row for row in self._class(edges, alpha, method) if self.optimum[row["instance"]] is not None]

    def infeasible(self, edges: int, alpha: float) -> int:
        return sum(row["status"] == "infeasible" for row in self._class(edges, alpha, "dp"))

    def caption(self, edges: int, alpha: float) -> str:
        apart = f", {count} infeasible apart" if (count := self.infeasible(edges, alpha)) else ""
        return f"|E| = {edges}, α = {alpha} ({len(self.runs(edges, alpha, 'dp'))} instances{apart})"
