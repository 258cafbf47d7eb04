"""lagrangian against improved-cuts, at 100 links with several rows."""

import reliopt
from reliopt.batch.report import shifted_geometric_mean

from .. import families
from ..pages import markdown_table
from .measure import check_consistent

CAP, SEEDS = 30, range(1, 5)


def run() -> str:
    rows, every = [], []
    for name, make in (
        ("16 regional and conflict rows", families.regional_rows),
        ("3 budgets", families.three_budgets),
    ):
        pairs = [
            [reliopt.solve(make(100, seed), method, time_limit=CAP) for method in ("lagrangian", "improved-cuts")]
            for seed in SEEDS
        ]
        every += pairs
        rows.append(_row(name, pairs))
    header = ["Instances", "`lagrangian` proved", "Seconds", "`improved-cuts` proved", "Seconds", "Ratio"]
    return markdown_table(header, [*rows, _row("all", every)])


def _row(name: str, pairs: list[list[reliopt.Result]]) -> list[str]:
    for ours, theirs in pairs:
        check_consistent(ours, theirs)
    cells, means = [name], []
    for side in zip(*pairs, strict=True):
        means.append(shifted_geometric_mean(result.seconds for result in side))
        cells += [f"{sum(r.status in ('optimal', 'infeasible') for r in side)} of {len(side)}", f"{means[-1]:.3g}"]
    return [*cells, f"{means[1] / means[0]:.0f}×"]
