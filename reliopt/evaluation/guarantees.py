"""Whether a design keeps its guarantees. Only certain bounds count: no estimate ever keeps one."""

import math
from typing import NamedTuple

import numpy as np

from ..measures import Pairs, Traffic
from ..problem import Problem
from ..structure.network import Network
from .effort import Effort
from .pairs.analysis import OwnLosses, PairAnalysis

HUGE_LOSS = 1e200  # above the loss of any connected design
_VISIBLE = 1e-17  # as a failure probability; it changes no digit of R
_NEAR = 0.25  # of the distance between a pair's guess and its limit; a sweep that drops less decides


def most_loss(target: float | None) -> float:
    if not target:
        return HUGE_LOSS
    # A target such as 0.99 is itself rounded, so a design within that rounding reaches it.
    return 0.0 if target == 1 else -math.log(target) * (1 + 1e-13) + 2.0**-53


def with_visible_failures(network: Network) -> Network:
    """For a target of 1 it only counts whether a design can fail, which a product that underflows would hide."""
    events = tuple(event._replace(down=event.down and max(event.down, _VISIBLE)) for event in network.events)
    return network._replace(down=[down and max(down, _VISIBLE) for down in network.down], events=events)


class Guarantees(NamedTuple):
    """The pairs with a guarantee, their `numbers` among the measure's pairs, and the loss that each may have.

    In `network`, the stricter a guarantee is the more its pair counts.
    """

    pairs: Pairs
    numbers: np.ndarray
    most_losses: np.ndarray
    network: Network

    def losses(self, links: list[int], effort: Effort) -> OwnLosses:
        """As close as it takes to tell whether all guarantees are kept, if the effort allows."""
        analysis = PairAnalysis(self.network, links, effort, refined=False)
        return decided(analysis, slice(None), self.most_losses, until_broken=True)

    def are_kept(self, own: OwnLosses) -> bool | None:
        """None if that is in doubt."""
        return False if (own.low > self.most_losses).any() else bool((own.high <= self.most_losses).all()) or None


def guarantees_of(problem: Problem, network: Network) -> Guarantees | None:
    guaranteed, pairs = network.measure.guaranteed(problem), network.measure.pairs
    if pairs is None or not len(numbers := np.flatnonzero(guaranteed)):
        return None
    targets, kind = np.unique(guaranteed[numbers], return_inverse=True)
    most_losses = np.array([most_loss(target) for target in targets.tolist()])[kind]
    weights = 1 / np.maximum(most_losses, _VISIBLE)
    measure = Traffic(network.node_count, Pairs(pairs.one[numbers], pairs.other[numbers], weights))
    own = (with_visible_failures(network) if targets[-1] == 1 else network)._replace(measure=measure)
    return Guarantees(measure.pairs, numbers, most_losses, own)


def decided(
    analysis: PairAnalysis, numbers: np.ndarray | slice, most_losses: np.ndarray, until_broken: bool = False
) -> OwnLosses:
    """The losses of these pairs, after as much work as it takes to get each clear of its limit.

    Or `until_broken` is enough: once one is surely over its limit, the others get only a quick look.
    """
    while True:
        whole = analysis.own_bounds()
        own = OwnLosses(whole.low[numbers], whole.value[numbers], whole.high[numbers], whole.dropped)
        in_doubt = (own.low <= most_losses) & (own.high > most_losses)
        if not in_doubt.any() or not own.dropped:
            return own
        distances = np.exp(-most_losses) * np.abs(np.expm1(most_losses - own.value))
        seconds = 0.0 if until_broken and (own.low > most_losses).any() else math.inf
        if not analysis.tighten(_NEAR * min(float(distances[in_doubt].min()), own.dropped), seconds):
            return own
