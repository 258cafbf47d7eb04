"""The summary's words on pairs and guarantees."""

from collections.abc import Sequence

from ..problem import Problem, pair_name
from ..result import Evaluation, Guarantee, Result
from ..wording import downtime_text
from .terminal import columns

_BOTH = Result | Evaluation


def guarantee_rows(found: _BOTH) -> list[tuple[str, str]]:
    if not (rows := found.guarantees):
        return []
    broken, doubtful = (sum(row.kept is state for row in rows) for state in (False, None))
    parts = [f"{broken:,} of {len(rows):,} BROKEN"] * bool(broken)
    parts += [f"{doubtful:,} of {len(rows):,} in doubt: the bounds are too far apart to tell"] * bool(doubtful)
    return [
        ("Guarantees", "; ".join(parts) or ("the one is kept" if len(rows) == 1 else f"all {len(rows):,} are kept"))
    ]


def guarantee_tables(problem: Problem, found: _BOTH, most: int, few: int) -> list[str]:
    """The `most` of those that need attention; if there is none, a `few` that come nearest."""
    rows = found.guarantees or ()
    groups = {
        "Broken guarantees": [row for row in rows if row.kept is False],
        "Guarantees in doubt": [row for row in rows if row.kept is None],
        "Guarantees that bind: a link is bought for each": [row for row in rows if row.binds],
    }
    tables = [_guarantee_table(problem, title, own, most) for title, own in groups.items() if own]
    return tables or [_guarantee_table(problem, "Tightest guarantees", rows[:few], few)] * bool(rows)


def _guarantee_table(problem: Problem, title: str, rows: Sequence[Guarantee], most: int) -> str:
    header = ("customer" if problem.sources else "pair", "promised", "downtime allowed", "downtime per year")
    cells = [
        (
            pair_name(problem, row.source, row.target),
            f"{row.min_reliability:.15g}",
            downtime_text(1 - row.min_reliability),
            downtime_text(row.unreliability),
        )
        for row in rows[:most]
    ]
    return f"{title}\n{columns([header, *cells], '<>>>')}{_rest(len(rows), most)}"


def pair_tables(problem: Problem, found: _BOTH, most: int, title: str) -> list[str]:
    if not found.pairs:
        return []
    volumes = {pair[:2]: pair.volume for pair in problem.traffic or ()}
    lost = (found.unreliability or 0.0) * sum(volumes.values())
    cells = [
        (
            pair_name(problem, row.source, row.target),
            f"{volumes[row[:2]]:,.6g}",
            f"{row.unreliability:.4g}",
            downtime_text(row.unreliability),
            f"{min(volumes[row[:2]] * row.unreliability / (lost or 1.0), 1.0):.1%}",
        )
        for row in found.pairs[:most]
    ]
    header = ("pair", "volume", "unavailability", "downtime per year", "share of the loss")
    return [f"{title}\n{columns([header, *cells], '<>>>>')}{_rest(len(found.pairs), most)}"]


def _rest(count: int, shown: int) -> str:
    return f"\n  and {count - shown:,} more; --json gives them all" * (count > shown)
