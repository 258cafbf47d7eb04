"""Each link's probability, cost and state, from the file's values or the user's defaults."""

import math
from collections import Counter
from typing import Any

from ...checks import counted, shown
from ...errors import InputError
from ...limits import MAX_COLUMNS
from ...problem.parts import up_and_down
from ...runtime.notices import warn
from ..draft import Draft, Needs, ReadOptions, keys_of, some
from ..meaning import cells
from ..meaning.numbers import PROBABILITIES, Numbers
from ..meaning.roles import VALUE_ROLES, Column, assign_roles, outage_columns, warn_of_near_misses
from .distances import Distances
from .lengths import apply_unit_column, check_lengths


class LinkValues:
    """Rewrites edges in the problem file's own keys."""

    def __init__(self, draft: Draft, options: ReadOptions, needs: Needs, distances: Distances) -> None:
        self._draft, self._options, self._needs, self._distances = draft, options, needs, distances
        headings = keys_of(draft.edges)
        if len(headings) > MAX_COLUMNS:
            raise InputError(f"the links have {len(headings):,} different attributes; the limit is {MAX_COLUMNS:,}")
        self._unneeded = set() if options.needs_lengths else {"length"}
        self._unneeded |= set() if needs.costs and not options.existing else {"cost"}
        self._columns = self._assign(headings)
        if "length" in self._columns:
            apply_unit_column(draft, headings, self._columns["length"])
        warn_of_near_misses(headings, self._columns, ("cost", "existing") if "cost" not in self._unneeded else ())
        numeric = {role: column for role, column in self._columns.items() if role != "existing"}
        self._numbers = Numbers(numeric, draft.edges, options.decimal, draft.default_decimal)
        self._used: Counter[str] = Counter()

    def _assign(self, headings: list[str]) -> dict[str, Column]:
        options, chosen, outages = self._options, dict(self._options.columns), outage_columns(headings)
        columns = assign_roles(headings, chosen, VALUE_ROLES, self._unneeded)
        has_default = options.reliability is not None or options.failure_per_km is not None
        if "outages" in columns or ("mtbf" in columns and not has_default):
            chosen = {role: name for role, name in outages.items() if role == "mttr"} | chosen
        elif len(outages) == 2 and not {*PROBABILITIES, "mtbf"} & set(columns):
            if has_default:
                self._draft.notes.append(
                    f"the flag takes the place of {shown(outages['outages'])} and {shown(outages['mttr'])}; "
                    "--column outages=NAME has them count"
                )
                self._draft.used_keys |= set(outages.values())
            else:
                chosen = outages | chosen
        if chosen != options.columns:
            columns = assign_roles(headings, chosen, VALUE_ROLES, self._unneeded)
        if "length" in columns:
            unit = options.length_unit or columns["length"].unit or self._draft.length_unit
            columns["length"] = columns["length"]._replace(unit=unit)
        return columns

    def rewrite(self, edge: dict[str, Any]) -> None:
        """One of the file's own links."""
        given = {role: edge.pop(column.key) for role, column in self._columns.items() if column.key in edge}
        for role in ("cost", "existing", "length", *PROBABILITIES):
            # What is left under a role's name does not have that role: another column has it, or none.
            if role in edge and (role != "length" or self._options.needs_lengths):
                edge[f"other_{role}"] = edge.pop(role)
        for role, value in given.items():
            try:
                if role == "existing":
                    edge[role] = cells.parse_flag(value)
                elif value is not None and value != "":
                    edge[role] = self._numbers.read(role, value)
            except InputError as error:
                if role not in self._unneeded:
                    hint = self._draft.probability_hint * (role == "reliability")
                    raise InputError(f"{self._columns[role].key}: {error}{hint}") from None
                edge["other_cost" if role == "cost" else self._columns[role].key] = value
        for key in [key for key, value in edge.items() if isinstance(value, cells.Unreadable)]:
            edge[key] = ""
        if self._options.existing and not ("replaces" in self._draft.asked and edge.get("replaces")):
            edge["existing"] = True
        self._used["own cost"] += "cost" in edge
        self.complete(edge, has_cost_column="cost" in given)

    def complete(self, edge: dict[str, Any], has_cost_column: bool = False) -> None:
        """Fill in what a link lacks."""
        if "reliability" not in edge and "failure" not in edge:
            self._fill_probability(edge)
        elif "reliability" in edge and "failure" in edge:
            up_and_down(edge["reliability"], edge["failure"])
        if "cost" not in edge and not edge.get("existing"):
            if self._options.cost_per_km is not None:
                edge["cost"] = self._options.cost_per_km * self._length(edge)
                self._used["cost_per_km"] += 1
            elif has_cost_column and self._needs.costs:
                raise InputError("the cost is empty; enter it (0 if the link is free), or pass --cost-per-km")

    def _fill_probability(self, edge: dict[str, Any]) -> None:
        options = self._options
        roles: list[str] = ["mtbf", "mttr", "outages"]
        times = {role: edge[role] for role in roles if role in edge and role in self._columns}
        if (failure := self._numbers.failure_from_times(times)) is not None:
            edge["failure"] = failure
        elif options.failure_per_km is not None and (
            options.reliability is None or self._known_length(edge) is not None
        ):
            length, rate = self._length(edge), options.failure_per_km
            edge["failure"] = -math.expm1(length * math.log1p(-rate)) if rate < 1 else float(length > 0)
            self._used["failure_per_km"] += 1
        elif options.reliability is not None:
            edge["reliability"] = options.reliability
            self._used["reliability"] += 1
        elif self._needs.probabilities:
            raise InputError(
                "the link has no reliability or failure probability; give one in the file, "
                "or pass --reliability P or --failure-per-km F"
            )

    def _known_length(self, edge: dict[str, Any]) -> float | None:
        return edge["length"] if "length" in edge else self._distances.route(edge["source"], edge["target"])

    def _length(self, edge: dict[str, Any]) -> float:
        try:
            for end in ("source", "target") if "length" not in edge else ():
                self._distances.needed_point(edge[end])
        except InputError as error:
            raise InputError(f"the link has no length, and {error}") from None
        return self._known_length(edge) or 0.0

    @property
    def filled_in(self) -> set[str]:
        """The roles that a flag has stood in for so far."""
        return set(PROBABILITIES) if self._used["reliability"] or self._used["failure_per_km"] else set()

    def report(self, offered: int) -> None:
        """Say what was used, and warn of what was not. `offered` counts the links that --candidates added."""
        draft, options, used = self._draft, self._options, self._used
        named = {role: column for role, column in self._columns.items() if role not in self._unneeded}
        units = {"length": "km", "mttr": "hours" if "outages" in named else ""}
        described = (
            f"{role} from {shown(column.key)}"
            + (f" in {unit}" if role in units and (unit := self._numbers.units_of(role, units[role])) else "")
            for role, column in named.items()
            if draft.place_word == "row" or column.key != role or role in units
        )
        draft.notes += filter(None, [", ".join(described)])
        for flag in ("reliability", "failure_per_km", "cost_per_km"):
            name = f"--{flag.replace('_', '-')}"
            if used[flag]:
                draft.notes.append(f"{name} applies to {counted(used[flag], 'link')}")
            elif getattr(options, flag) is not None and not (flag == "cost_per_km" and used["own cost"]):
                why = (
                    "all links exist"
                    if flag == "cost_per_km"
                    else f"each has another probability{draft.probability_hint}"
                )
                warn(f"{name} applies to no link, since {why}")
        self._warn_of_costs(offered)
        if "length" in named:
            check_lengths(draft, self._distances, named["length"])
        if "cost" in named and len(self._numbers.currencies) > 1:
            warn(f"the costs are in {some(sorted(self._numbers.currencies))}, and are added up as if in one currency")

    def _warn_of_costs(self, offered: int) -> None:
        draft, own = self._draft, self._used["own cost"]
        if self._options.cost_per_km is not None:
            if own and not self._options.existing:
                warn(f"the file gives the cost of {counted(own, 'link')}; --cost-per-km only fills in missing costs")
        elif offered and self._needs.costs:
            warn("each candidate costs 1, so a budget counts links; --cost-per-km prices them by length")
        elif own and not draft.parallel_by_design and self._needs.costs:
            for position, edge in enumerate(draft.edges):
                if "cost" not in edge and not edge.get("existing"):
                    return warn(f"{draft.place(position)}: links without a cost are given the cost 1")
