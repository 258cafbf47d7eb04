"""Designing for served demand: ties on radial feeders, and backbones with failing nodes and shared risks."""

from ..pages import markdown_table
from ..planners import expansion, feeder, with_customers, with_hazards
from .collection import HEADER, solved_row

_BACKBONES = "sndlib/nobel-eu", "sndlib/cost266", "sndlib/janos-us", "sndlib/germany50"


def run() -> str:
    feeders = {60: (1, 2, 3), 200: (1, 2, 3), 1000: (1,)}
    rows = [solved_row(f"Feeders of {n:,} nodes", (feeder(n, seed) for seed in seeds)) for n, seeds in feeders.items()]
    backbones = (with_customers(with_hazards(expansion(name), 10)) for name in _BACKBONES)
    return markdown_table(HEADER, [*rows, solved_row("All pairs, with demands, failing nodes and 10 risks", backbones)])
