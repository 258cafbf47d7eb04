"""50 and 100 sites, where no proof is in reach: how soon the design is as good as after ten minutes."""

import reliopt

from ..pages import markdown_table
from ..planners import sites
from .measure import SECONDS, peak_megabytes

LONG_SECONDS = 600


def run() -> str:
    rows = []
    for count in (50, 100):
        result = reliopt.solve(sites(count, 1), time_limit=LONG_SECONDS)
        found = [point for point in result.trace if point.incumbent is not None]
        early = [[point for point in found if point.seconds <= seconds][-1] for seconds in (2, SECONDS)]
        ratios = [(1 - (point.incumbent or 0)) / (result.unreliability or 1) for point in early]
        excess = [f"{100 * max(ratio - 1, 0):.1f} %" for ratio in ratios]
        gaps = [f"{100 * (gap or 0):.0f} %" for gap in (early[1].gap, result.gap)]
        rows.append([count, f"{found[0].seconds:.2f} s", *excess, *gaps, f"{peak_megabytes():,.0f}"])
    header = ["Sites", "First design", "Extra downtime at 2 s", "At 60 s", "Gap at 60 s", "Gap at 600 s", "Peak MB"]
    return markdown_table(header, rows)
