"""Each pair's or customer's own chance to be connected, how sure that is, and which guarantees it keeps."""

import math
import warnings
from typing import Any

import numpy as np

from ..errors import RelioptWarning
from ..problem import Problem
from ..result import EXACT, Availability, Guarantee, PairAvailability
from ..structure.arcs import arcs_of
from ..structure.network import Network
from .guarantees import Guarantees, decided, guarantees_of
from .pairs.analysis import OwnLosses, PairAnalysis
from .series_parallel import losses_of

_SHOWN_DIGITS = 1e-4  # of a pair's unavailability; a larger error could change what a summary prints
_QUICK_SECONDS = 0.2  # for all digits of the best pairs


def own_rows(problem: Problem, network: Network, links: list[int], analysis: PairAnalysis) -> dict[str, Any]:
    """The fields of an `Evaluation` that have a row for each pair or customer, worst first."""
    pairs, guarantees = network.measure.pairs, guarantees_of(problem, network)
    assert pairs is not None
    _look_at_the_best(analysis)
    bounds = guarantees and decided(analysis, guarantees.numbers, guarantees.most_losses)
    own = analysis.own_losses
    if own.dropped and (own.value == np.inf).any():  # nothing of that pair was followed
        by_way_of_the_root = _route_losses(network, links)
        own = own._replace(value=np.minimum(own.value, by_way_of_the_root[pairs.one] + by_way_of_the_root[pairs.other]))
    _warn_if_unsure(own, "node" if problem.sources else "pair")
    order = np.argsort(-own.value, kind="stable")
    ends = [[problem.nodes[node] for node in side[order].tolist()] for side in pairs[:2]]
    if problem.sources:
        rows: dict[str, Any] = {"availability": tuple(map(Availability, ends[1], *_chances(own.value[order])))}
    else:
        rows = {"pairs": tuple(map(PairAvailability, *ends, *_chances(own.value[order])))}
    if guarantees and bounds:
        rows["guarantees"] = _guarantee_rows(
            problem, network, guarantees, bounds._replace(value=own.value[guarantees.numbers])
        )
    return rows


def _look_at_the_best(analysis: PairAnalysis) -> None:
    """The sum's tolerance says little about a pair that fails far less often than the others."""
    for digits, seconds in ((EXACT, _QUICK_SECONDS), (_SHOWN_DIGITS, analysis.schedule.spent)):
        chances = -np.expm1(-analysis.own_bounds().value)
        least = float(chances.min(initial=1.0, where=chances > 0))
        if analysis.loss.error is None:
            analysis.look_closer(digits * least, seconds)


def _route_losses(network: Network, links: list[int]) -> np.ndarray:
    """Of each node's likeliest route to the root. An event counts again at each link, which only adds."""
    from ..structure.paths import shortest_paths  # only now is numba needed

    losses = losses_of(np.array(network.up), np.array(network.down))
    for event in network.events:
        losses[list(event.links)] += event.loss
    arcs = arcs_of(network.node_count, np.array(network.ends), np.array(links))
    return shortest_paths(arcs, losses, np.array([network.measure.root])).distance


def _chances(losses: np.ndarray) -> tuple[list[float], list[float]]:
    return np.exp(-losses).tolist(), (0.0 - np.expm1(-losses)).tolist()


def _guarantee_rows(
    problem: Problem, network: Network, guarantees: Guarantees, own: OwnLosses
) -> tuple[Guarantee, ...]:
    """Those that use most of what they may lose come first."""
    nodes, limits = problem.nodes, guarantees.most_losses
    sources = [None if problem.sources else nodes[node] for node in guarantees.pairs.one.tolist()]
    targets = [nodes[node] for node in guarantees.pairs.other.tolist()]
    kept = np.where(own.high <= limits, True, np.where(own.low > limits, False, np.array(None))).tolist()
    guaranteed = network.measure.guaranteed(problem)[guarantees.numbers].tolist()
    rows = list(map(Guarantee, sources, targets, guaranteed, *_chances(own.value), kept))
    return tuple(rows[at] for at in np.argsort(-np.minimum(own.value, 1e3) / (limits + 1e-300), kind="stable").tolist())


def _warn_if_unsure(own: OwnLosses, kind: str) -> None:
    doubts = np.minimum(np.expm1(-own.low) - np.expm1(-own.high), own.dropped)
    if (doubts > _SHOWN_DIGITS * -np.expm1(-own.value)).any():
        claim = f"{'an estimate, and ' * own.is_estimate}only certain to {_rounded_up(min(own.dropped, 1)):g}"
        warnings.warn(f"each {kind}'s own availability is {claim}", RelioptWarning, stacklevel=6)


def _rounded_up(value: float) -> float:
    """To one digit."""
    unit = 10.0 ** max(math.floor(math.log10(value)), -300)
    return math.ceil(value / unit) * unit
