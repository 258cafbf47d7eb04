"""Each link's probability, cost and state, from the file's values or the user's defaults."""

from collections import Counter
from typing import Any

from ...checks import counted, shown
from ...errors import InputError
from ...problem.parts import up_and_down
from ...problem.versions import FEATURES, version_of
from ...runtime.notices import warn
from ..draft import Course, Draft, keys_of, some
from ..meaning import cells
from ..meaning.numbers import Extent, Numbers, failure_along
from ..meaning.roles import Column
from ..meaning.unread import columns_of, warn_of_lookalikes
from ..meaning.vocabulary import PROBABILITIES, VALUE_ROLES
from ..options import Needs, ReadOptions
from .distances import Distances
from .doubtful_columns import warn_of_doubtful_columns
from .lengths import apply_unit_column, checked_against_the_map, is_zero_against_the_map
from .link_columns import link_columns
from .rates import fill_rate

_READ = {"source", "target", "id", "one_of", "replaces", "risks", "label", "key", *VALUE_ROLES}


class LinkValues:
    """Rewrites edges in the problem file's own keys."""

    def __init__(self, draft: Draft, options: ReadOptions, needs: Needs, distances: Distances) -> None:
        self._draft, self._options, self._needs, self._distances = draft, options, needs, distances
        self._columns, self._unneeded = link_columns(draft, options, needs)
        if length := self._columns.pop("length", None):  # it comes first, since other values may be per km
            apply_unit_column(draft, length)
            if checked := checked_against_the_map(draft, length, distances, options, "length" not in self._unneeded):
                self._columns = {"length": checked} | self._columns
            else:
                draft.used_keys |= {length.key, f"other_{length.key}"}
        numeric = {role: column for role, column in self._columns.items() if role != "existing"}
        self._numbers = Numbers(numeric, draft.edges, options.decimal, draft.default_decimal)
        self._used: Counter[str] = Counter()
        warn_of_doubtful_columns(draft, self._needed_columns, "length" in self._columns)
        self._rate_keys = FEATURES["rates"].keys if "rates" in draft.asked else ()
        self._takes_both = version_of({"graph": draft.graph}) > 2  # a rate and a probability, which must then agree

    @property
    def _needed_columns(self) -> dict[str, Column]:
        return {role: column for role, column in self._columns.items() if role not in self._unneeded}

    def rewrite(self, edge: dict[str, Any], course: Course | None) -> None:
        """One of the file's own links."""
        given = {role: edge.pop(column.key) for role, column in self._columns.items() if column.key in edge}
        for role in ("cost", "existing", "length", *PROBABILITIES, *self._rate_keys):
            # What is left under a role's name does not have that role: another column has it, or none.
            if role in edge and (role != "length" or course or "length" not in self._unneeded):
                edge[f"other_{role}"] = edge.pop(role)
        if course and is_zero_against_the_map(given.get("length"), course):
            self._used["length 0"] += 1
            given |= {"length": None} if self._draft.has_no_nulls else {}
        if course and course.kilometres is not None and given.get("length") in (None, ""):
            edge["length"] = course.kilometres
            self._used["measured"] += 1
        extent = Extent(lambda: self._length(edge), course.share if course else 1.0)
        for role, value in given.items():
            self._put(edge, role, value, extent)
        for key in [key for key, value in edge.items() if isinstance(value, cells.Unreadable)]:
            edge[key] = ""
        is_on_offer = self._draft.has_own_offers or ("replaces" in self._draft.asked and edge.get("replaces"))
        if self._options.existing and not is_on_offer:
            edge["existing"] = True
        self._used["own cost"] += "cost" in edge
        self.complete(edge, has_cost_column="cost" in given)

    def _put(self, edge: dict[str, Any], role: str, value: Any, extent: Extent) -> None:
        try:
            if role == "existing":
                edge[role] = cells.parse_flag(value)
            elif value is not None and value != "":
                edge[role] = self._numbers.read(role, value, extent)
        except InputError as error:
            if role not in self._unneeded:
                hint = self._draft.probability_hint * (role == "reliability")
                raise InputError(f"{self._columns[role].key}: {error}{hint}") from None
            edge["other_cost" if role == "cost" else self._columns[role].key] = value

    def complete(self, edge: dict[str, Any], has_cost_column: bool = False) -> None:
        """Fill in what a link lacks."""
        has_rate = bool(self._rate_keys) and self._fill_rate(edge)
        if "reliability" not in edge and "failure" not in edge and not has_rate:
            self._fill_probability(edge)
        elif "reliability" in edge and "failure" in edge:
            up_and_down(edge["reliability"], edge["failure"])
        if "cost" not in edge and not edge.get("existing"):
            if self._options.cost_per_km is not None:
                edge["cost"] = self._options.cost_per_km * self._length(edge)
                self._used["cost_per_km"] += 1
            elif has_cost_column and self._needs.costs:
                raise InputError("the cost is empty; enter it (0 if the link is free), or pass --cost-per-km")

    def _fill_rate(self, edge: dict[str, Any]) -> bool:
        times: dict[str, Any] = {
            role: edge.pop(role) for role in ("outages", "mtbf", "mttr") if role in edge and role in self._columns
        }
        own = self._numbers.rate_from_times(times)
        if not fill_rate(edge, own, self._options, lambda: self._length(edge), self._used):
            return False
        if "outages" not in times or not self._takes_both:
            stated = [key for key in PROBABILITIES if key in edge]
            edge.update({f"other_{key}": edge.pop(key) for key in stated})
            self._used["gave way"] += bool(stated)
        return True

    def _fill_probability(self, edge: dict[str, Any]) -> None:
        options = self._options
        roles: list[str] = ["mtbf", "mttr", "outages"]
        times = {role: edge[role] for role in roles if role in edge and role in self._columns}
        if (failure := self._numbers.failure_from_times(times)) is not None:
            edge["failure"] = failure
        elif options.failure_per_km is not None and (
            options.reliability is None or self._known_length(edge) is not None
        ):
            edge["failure"] = failure_along(options.failure_per_km, self._length(edge))
            self._used["failure_per_km"] += 1
        elif options.reliability is not None:
            edge["reliability"] = options.reliability
            self._used["reliability"] += 1
        elif self._needs.probabilities:
            warn_of_lookalikes([key for key in edge if key not in _READ | self._draft.idle_keys], [edge], PROBABILITIES)
            if self._rate_keys:
                raise InputError(
                    "the link has no rate; give one in the file, or pass --outages-per-km R and --repair HOURS"
                )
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

    def note_unread(self) -> None:
        """Once the links have been rewritten."""
        draft, used = self._draft, self._used
        known = {*_READ, *self._rate_keys, *draft.used_keys, *draft.idle_keys}
        keys = [key for key in keys_of(draft.edges) if key not in known]
        lacking = {"cost", "existing"} - self._columns.keys() if "cost" not in self._unneeded else set()
        if draft.is_ours:
            warn_of_lookalikes(keys, draft.edges, lacking)
            return
        lacking |= set(PROBABILITIES) if used["reliability"] or used["failure_per_km"] else set()
        lacking |= {"length"} if self._distances.is_used else set()
        warned = warn_of_lookalikes(keys, draft.edges, lacking)
        draft.unread[:0] = columns_of(keys, draft.edges, warned)

    def report(self, offered: int) -> None:
        """Say what was used, and warn of what was not. `offered` counts the links that --candidates added."""
        draft, options, used = self._draft, self._options, self._used
        named = self._needed_columns
        units = {role: "" for role, column in named.items() if column.unit.below}
        units |= {"length": "km", "mttr": "hours" if "outages" in named else ""}
        described = (
            f"{role} from {shown(column.key)}"
            + (f" in {unit}" if role in units and (unit := self._numbers.units_of(role, units[role])) else "")
            for role, column in named.items()
            if draft.place_word == "row" or (not self._takes_both and (column.key != role or role in units))
        )
        draft.notes += filter(None, [", ".join(described)])
        for flag in ("reliability", "failure_per_km", "cost_per_km", "outages_per_km", "repair"):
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
        if used["gave way"]:
            draft.notes.append(f"a rate takes the place of the probability on {counted(used['gave way'], 'link')}")
        self._warn_of_costs(offered)
        if used["length 0"] and "length" in named:
            outcome = "counts as 0; empty the cell to have the line measured"
            outcome = "is measured there, since a shapefile has 0 for unknown" if draft.has_no_nulls else outcome
            warn(f"the length is 0 for {counted(used['length 0'], 'line')} that the map shows longer, and {outcome}")
        if used["measured"]:
            draft.notes.append(f"lines measured along their routes: {used['measured']:,}")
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
