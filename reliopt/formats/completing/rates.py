"""A link's outages a year and hours to repair, where the user asks for those to count."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from ...errors import InputError
from ..meaning.vocabulary import PROBABILITIES
from ..options import ReadOptions


def fill_rate(
    edge: dict[str, Any],
    own: dict[str, float],
    options: ReadOptions,
    kilometres: Callable[[], float],
    used: Counter[str],
) -> bool:
    """From its `own` outages and repair, and from the flags. False if it is left without a rate.

    Without switches, a probability of its own goes before the flags. With them, only one of never failing does.
    """
    has_probability = any(key in edge for key in PROBABILITIES)
    never_fails = edge.get("reliability") == 1 or edge.get("failure") == 0
    if "outages" not in own:
        if options.outages_per_km is None or (has_probability and (never_fails or not options.has_switches)):
            return False
        own["outages"] = options.outages_per_km * kilometres()
        used["outages_per_km"] += 1
    if "repair" not in own and options.repair is not None:
        own["repair"] = options.repair
        used["repair"] += 1
    if "repair" not in own and own["outages"]:
        raise InputError("the link has a rate of outages, but no time to repair; give one, or pass --repair HOURS")
    edge.update(own)
    return True
