"""Where should a real backbone grow, if every pair of its sites is on offer?"""

import reliopt

from ..pages import markdown_table
from ..planners import expansion, geographic_names
from .collection import HEADER, outcome, solved_row
from .measure import SECONDS, peak_megabytes

MOST_NODES = 60
_COMPARED = "sndlib/polska", "sndlib/nobel-eu", "sndlib/cost266", "sndlib/germany50"


def run() -> str:
    every = markdown_table(HEADER, [solved_row("All pairs", map(expansion, geographic_names(MOST_NODES)))])
    rows = []
    for problem in map(expansion, _COMPARED):
        offered = sum(not link.existing for link in problem.links)
        rows.append([problem.name, f"{offered:,}", outcome(reliopt.solve(problem, time_limit=SECONDS))])
    compared = markdown_table(["Network", "Candidates", "Outcome"], rows)
    return f"{every}\n\n{compared}\n\nThe peak memory was {peak_megabytes():,.0f} MB."
