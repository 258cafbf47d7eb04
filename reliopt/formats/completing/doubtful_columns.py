"""Columns that are read, but whose headings or cells leave doubt about what they mean."""

import re
from collections.abc import Mapping

from ...checks import counted, shown
from ...runtime.notices import warn
from ..draft import Draft
from ..meaning.roles import Column

_CUT_AFTER_PER = re.compile(r"(?i)[\W_](per|pe)([\W_]k?|[\W_]?10*)?$")
_ZERO_MEANS = {
    "reliability": "are always down",
    "failure": "never fail",
    "outages": "never fail",
    "mttr": "never stay down",
    "mtbf": "are always down",
    "cost": "are free",
}


def warn_of_doubtful_columns(draft: Draft, columns: Mapping[str, Column], has_lengths: bool) -> None:
    for role, column in {} if draft.is_ours else columns.items():
        name = shown(column.key)
        if _CUT_AFTER_PER.search(column.key) and not column.unit.below:
            warn(
                f"{name} seems cut short, and is read as of the whole link{' and a year' * (role == 'outages')}; "
                f"if it is per km, call it {'faults' if role == 'outages' else role}_km"
            )
        elif role == "outages" and column.key != role and not column.unit.below and (has_lengths or draft.courses):
            warn(
                f"{name} states no unit, and is read as outages a year of the whole link; if it is per length, "
                f"write that in its heading, as in {shown(column.key + ' (1/km/yr)')}"
            )
        if draft.has_no_nulls and role in _ZERO_MEANS:
            _warn_of_zeros(draft, column.key, _ZERO_MEANS[role])


def _warn_of_zeros(draft: Draft, key: str, meaning: str) -> None:
    if zeros := [at for at, edge in enumerate(draft.edges) if edge.get(key) == 0]:
        warn(
            f"{shown(key)} is 0 on {counted(len(zeros), 'link')}, from {draft.place(zeros[0])}, so those {meaning}; "
            "mind that a shapefile has 0 for a value that is not known too"
        )
