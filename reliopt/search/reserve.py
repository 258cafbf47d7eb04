"""The real time that a large problem keeps for its last steps. A small one does them all in the clock's overtime.

Each is counted in evaluations of a design, and includes the steps after it.
"""

import enum
import math

from .state import Search

_CLOSER_LOOK, _CLOSER_LOOK_SHARE = 3.0, 0.15  # evaluations more, for an estimate; and their most share of the limit
_WITH_GUARANTEES = 1.2  # evaluations at most, since no greedy choice is wound up
_FOR_ROWS, ROW_SECONDS = 1.3, 3e-6  # evaluations for the rows of pairs and guarantees; and for writing each


class For(enum.Enum):
    LAST_DESIGN = 3.6
    FIGURES = 2.2
    OWN_ROWS = 0.0


def keep_time(search: Search, what: For, most_share: float = math.inf) -> None:
    """`most_share` is of the limit."""
    instance, clock = search.instance, search.clock
    evaluations = min(what.value, _WITH_GUARANTEES) if instance.guarantees else what.value
    seconds = evaluations * instance.evaluation_work
    if instance.counts_any_pairs:
        seconds += _FOR_ROWS * instance.evaluation_work + ROW_SECONDS * instance.pair_count
    if what is not For.OWN_ROWS and not instance.guarantees:
        seconds += min(_CLOSER_LOOK * instance.evaluation_work, _CLOSER_LOOK_SHARE * clock.limit)
    clock.reserve = min(seconds, most_share * max(clock.limit, 1.0))
