"""Each link's probability, cost and state, from the file's values or the user's defaults."""

import math
from decimal import Decimal
from typing import Any

from .. import checks
from ..checks import Id, shown
from ..errors import InputError
from ..limits import MAX_COLUMNS
from ..problem.geometry import geographic_position, great_circle_km
from ..problem.parts import up_and_down
from ..runtime.notices import warn
from . import cells
from .columns import HOURS, KM, PERCENT, VALUE_ROLES, assign_roles, warn_of_near_misses
from .draft import Draft, ReadOptions

_PROBABILITIES = ("reliability", "failure")


class LinkValues:
    """Rewrites a draft's edges in the problem file's own keys."""

    def __init__(self, draft: Draft, options: ReadOptions, nodes: dict[Id, dict[str, Any]]) -> None:
        self.options, self.nodes = options, nodes
        headings = list(dict.fromkeys(key for edge in draft.edges for key in edge))
        if len(headings) > MAX_COLUMNS:
            raise InputError(f"the links have {len(headings):,} different attributes; the limit is {MAX_COLUMNS:,}")
        self.columns = assign_roles(headings, options.columns, VALUE_ROLES)
        warn_of_near_misses(headings, self.columns)
        texts = (
            (value, role in _PROBABILITIES)
            for role, column in self.columns.items()
            for edge in draft.edges
            if role != "existing" and isinstance(value := edge.get(column.key), str)
        )
        self.mark = options.decimal or cells.decimal_mark(texts, draft.default_decimal)
        self.own_costs = 0

    def rewrite(self, edge: dict[str, Any], need_probability: bool) -> None:
        given = {role: edge.pop(column.key) for role, column in self.columns.items() if column.key in edge}
        for role in ("cost", "existing", *_PROBABILITIES):
            if role in edge:  # the user gave this role to another column
                edge[f"other_{role}"] = edge.pop(role)
        values: dict[str, Any] = {}
        for role, value in given.items():
            try:
                if role == "existing":
                    values[role] = cells.parse_flag(value)
                elif value is not None and value != "":
                    values[role] = self._number(role, value)
            except InputError as error:
                if role != "length" or self.options.cost_per_km is not None or self.options.failure_per_km is not None:
                    raise InputError(f"{self.columns[role].key}: {error}") from None
                edge[self.columns[role].key] = value  # a length that nothing needs
        edge.update(values)
        if "reliability" not in edge and "failure" not in edge:
            self._fill_probability(edge, need_probability)
        elif "reliability" in edge and "failure" in edge:
            up_and_down(edge["reliability"], edge["failure"])
        self.own_costs += "cost" in edge
        if "cost" not in edge and not edge.get("existing"):
            if self.options.cost_per_km is not None:
                edge["cost"] = self.options.cost_per_km * self._length(edge)
            elif "cost" in given:
                raise InputError("the cost is empty; enter it (0 if the link is free), or pass --cost-per-km")

    def _number(self, role: str, value: Any) -> float:
        unit, probability = self.columns[role].unit, role in _PROBABILITIES
        percent = probability and unit in PERCENT
        if isinstance(value, str):
            exact = cells.parse_number(value, self.mark, probability)
            if value.rstrip().endswith(("%", "％")):
                if not probability:
                    raise InputError(f"{shown(value)} is a percentage")
                return checks.number(float(cells.shifted_point(exact, -2)), "the value", 0, 1)
            value = float(exact)
        value = checks.number(value, "the value", 0)
        if percent:
            if role == "reliability" and 0 < value <= 1:
                raise InputError(f"{value} stands under a percent heading but looks like a fraction; add a % sign")
            value = float(cells.shifted_point(Decimal(repr(value)), -2))
        if probability and value > 1:
            hint = f"; if it is a percentage, write {value:.15g}%" if value <= 100 and not percent else ""
            raise InputError(f"{value:.15g} is not a probability between 0 and 1{hint}")
        if probability and unit in (*HOURS, "ppm", "‰"):
            raise InputError(f"the unit {shown(unit)} is not that of a probability")
        if unit and role in ("length", "mtbf", "mttr"):
            sizes = KM if role == "length" else HOURS
            if unit not in sizes:
                raise InputError(f"unknown unit {shown(unit)}; use {'km, m or mi' if sizes is KM else 'h, d or y'}")
            value *= sizes[unit]
        return value

    def _fill_probability(self, edge: dict[str, Any], needed: bool) -> None:
        options = self.options
        if "mtbf" in edge or "mttr" in edge:
            if "mtbf" not in edge or "mttr" not in edge or edge["mtbf"] + edge["mttr"] == 0:
                raise InputError("MTBF and MTTR must both be given, and not both be zero")
            if bool(self.columns["mtbf"].unit) != bool(self.columns["mttr"].unit):
                raise InputError("only one of the MTBF and MTTR headings has a unit; give both one, as in MTTR (h)")
            edge["failure"] = edge["mttr"] / (edge["mtbf"] + edge["mttr"])
        elif options.failure_per_km is not None and (
            options.reliability is None or self._known_length(edge) is not None
        ):
            length, rate = self._length(edge), options.failure_per_km
            edge["failure"] = -math.expm1(length * math.log1p(-rate)) if rate < 1 else float(length > 0)
        elif options.reliability is not None:
            edge["reliability"] = options.reliability
        elif needed:
            raise InputError(
                "the link has no reliability or failure probability; give one in the file, "
                "or pass --reliability P or --failure-per-km F"
            )

    def _known_length(self, edge: dict[str, Any]) -> float | None:
        if "length" in edge:
            return edge["length"]
        one, other = (geographic_position(self.nodes[edge[end]]) for end in ("source", "target"))
        return great_circle_km(one, other) if one and other else None

    def _length(self, edge: dict[str, Any]) -> float:
        length = self._known_length(edge)
        if length is None:
            lost = next(edge[end] for end in ("source", "target") if not geographic_position(self.nodes[edge[end]]))
            raise InputError(f"the link has no length, and the node {shown(lost)} has no longitude and latitude")
        return length

    def warn_of_defaults(self, draft: Draft) -> None:
        if self.own_costs and self.options.cost_per_km is not None:
            warn(f"{self.own_costs} links keep the cost that the file gives; --cost-per-km only fills in missing costs")
        elif self.own_costs and not draft.parallel_by_design:
            for position, edge in enumerate(draft.edges):
                if "cost" not in edge and not edge.get("existing"):
                    return warn(f"{draft.place(position)}: links without a cost are given the cost 1")
