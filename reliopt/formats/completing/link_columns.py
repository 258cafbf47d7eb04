"""Which of the links' columns count, given the flags and what the command needs."""

from ...checks import shown
from ...errors import InputError
from ...limits import MAX_COLUMNS
from ...problem.versions import FEATURES, version_of
from ..draft import Draft, keys_of
from ..meaning.numbers import usable_chances
from ..meaning.roles import Column, assign_roles, role_of
from ..meaning.units import TIME, parse_unit, split_unit
from ..meaning.vocabulary import PROBABILITIES, VALUE_ROLES
from ..options import Needs, ReadOptions

_RATE = FEATURES["rates"].keys


def link_columns(draft: Draft, options: ReadOptions, needs: Needs) -> tuple[dict[str, Column], set[str]]:
    """And the roles that are not needed, so that a fault in their cells stops nothing."""
    headings = keys_of(draft.edges)
    if len(headings) > MAX_COLUMNS:
        raise InputError(f"the links have {len(headings):,} different attributes; the limit is {MAX_COLUMNS:,}")
    if "format_version" in draft.graph:
        headings = [heading for heading in headings if _counts_in_a_problem_file(heading, options)]
    if version_of({"graph": draft.graph}) > 2:
        headings = [key for key in headings if key in _RATE or role_of(key, {}) not in ("outages", "mtbf", "mttr")]
    named = {name.casefold() for name in options.columns.values()}
    headings = [heading for heading in headings if heading not in draft.idle_keys or heading.casefold() in named]
    if "cost" not in options.columns:  # PyPSA's is per MW
        headings = [heading for heading in headings if heading != "capital_cost"]
    unneeded = set() if needs.costs and not options.existing else {"cost"}
    others = assign_roles(headings, options.columns, set(VALUE_ROLES) - {"length"}, unneeded)
    columns = others if "rates" in draft.asked else _without_what_gives_way(draft, others, options)
    is_per_length = any(_is_per_length(draft, column) for role, column in columns.items() if role not in unneeded)
    unneeded |= set() if options.needs_lengths or is_per_length else {"length"}
    if length := assign_roles(headings, options.columns, ["length"], unneeded).get("length"):
        stated = options.length_unit or ("" if length.unit.text else draft.length_unit)
        columns["length"] = length._replace(unit=parse_unit(stated) or length.unit)
    return dict(sorted(columns.items(), key=lambda entry: headings.index(entry[1].key))), unneeded


def _counts_in_a_problem_file(heading: str, options: ReadOptions) -> bool:
    """There an attribute with a longer name, such as "total cost", is the user's own."""
    role = role_of(heading, options.columns)
    if role not in (*PROBABILITIES, "cost", "length") or role in options.columns:
        return True
    return assign_roles([heading], {}, [role])[role].is_plain


def _is_per_length(draft: Draft, column: Column) -> bool:
    cells = (cell for edge in draft.edges if isinstance(cell := edge.get(column.key), str))
    return column.unit.is_per_length or any(split_unit(cell)[1].is_per_length for cell in cells)


def _without_what_gives_way(draft: Draft, columns: dict[str, Column], options: ReadOptions) -> dict[str, Column]:
    """Outage statistics count only where no probability is given, in the file or by a flag."""
    columns = usable_chances(columns, options.columns)
    is_downtime = "failure" in columns and TIME in columns["failure"].unit.above
    statistics = [role for role in ["outages"] + ["failure"] * is_downtime if role in columns.keys() - options.columns]
    stated = [columns[role].key for role in (*PROBABILITIES, "mtbf") if role in columns and role not in statistics]
    is_stated = all(any(edge.get(key) not in (None, "") for key in stated) for edge in draft.edges)
    has_flag = options.reliability is not None or options.failure_per_km is not None
    if not (is_stated or has_flag):
        return columns
    kept = usable_chances({role: one for role, one in columns.items() if role not in statistics}, options.columns)
    idle = [column.key for role, column in columns.items() if role not in kept]
    if idle and not is_stated:
        role = statistics[0]
        draft.notes.append(
            f"the flag takes the place of {' and '.join(map(shown, idle))}; --column {role}=NAME has that count"
        )
        draft.used_keys |= set(idle) if role == "outages" else set()
    return kept
