"""One block that no reduction shrinks: its link order, and ever closer bounds from ever larger sweeps."""

import math
from typing import NamedTuple

import numpy as np

from ..limits import MAX_WIDTH
from ..structure.beam import Taste
from ..structure.order import GROWTH, MAX_BEAM, OVERSTATEMENT, LinkOrder, Orders, ranks_in
from .detours.bounds import Detours
from .effort import Effort, Schedule
from .loss import Loss
from .route import MAX_STATES, Route, Router
from .series_parallel import loss_of
from .sweep import DROP, Masses, Pruning

_PILOT_WORK, _PILOT_STATES = 300_000, (64, 1024)  # a first sweep settles most real networks, in some milliseconds
_PILOT_SECONDS, _SLOWER_PILOT, _LEAST_STATES = 0.2, 8, 8  # one that would take longer is kept to so many plain ones
_PILOT_SHARE, _QUICK_PILOT_SECONDS = 0.1, 0.06  # nothing can stop it, so it takes this share of the time, or so long
_RUNG = 4  # times more states in each sweep than in the last
_REACH = 64  # times more states; a goal that seems this near is gone for at once
_USUAL_SLOPE = 1.5  # the dropped mass falls about with this power of the states, until two sweeps tell better
_ORDER_SHARE = 0.15  # of the time that the sweeps will take, for finding a better order
# No one taste suits all graphs: the first is best on most power grids, the second on lattices.
_TASTES = (Taste(1.4, 2.0), Taste(GROWTH, 2.0))
_FIRST_BEAM = 8
_WIDTH_MATTERS_AT = 16  # up to here the last sweep keeps a good share of all states, which a pilot does not foresee
_MANY_LINKS = 150  # a smaller block's order is found again at once
_NEW_NODES, _STALE = 0.1, 1.5  # the last order does not do with more nodes that it lacks, or so many times the work
_DETOURS_SHARE, _DETOURS_SHARE_AT_WORST = 0.3, 0.8  # of the time; and where only the upper bound is wanted
_DETOURS_LINK_SECONDS, _DETOURS_SECONDS = 40e-6, 10.0  # at least, which is about a first sweep's; and with no limit
_FAR_OFF = 8  # times the states that there is time for; a goal that is nearer should not lose time to detours
_NEARLY_NARROW = 32  # up to this width, a better order may well make detours needless, so it is sought first


class _LastOrder(NamedTuple):
    ranks: dict[int, int]
    work: float
    trial: int
    letdowns: int


class Block:
    """`masses` are those of the last sweep, and `closest` those of the one whose bounds were nearest."""

    def __init__(self, router: Router, effort: Effort, schedule: Schedule) -> None:
        self._router, self._effort, self._schedule = router, effort, schedule
        # Where links are poor, a state's chance falls with each group that it still has to join.
        self._favour = min(1.0, 2 * self._router.mean_up)
        self._orders = Orders(self._router.pairs)
        self._trial, self._ordering_seconds = 0, 0.0
        self.loss = Loss(0.0, 0.0, math.inf)
        self.closest: Masses | None = None
        self.detours: Detours | None = None
        self._is_canonical, self._letdowns = False, 0  # trials in a row that did not halve the dropped mass
        self.route = self._router.route(self._first_order())
        self.narrow = self._is_narrow(self.route)
        most_seconds = max(_PILOT_SHARE * effort.seconds, _QUICK_PILOT_SECONDS)
        states: float = int(np.clip(_PILOT_WORK // len(self.route.parts), *_PILOT_STATES))
        self._pilot_pruning = self._pruning(min(states, self.route.plain.states_within(most_seconds) + 1), 0.0)
        # Where a sweep does far more than a plain one, the first has fewer states.
        slower = self.route.seconds(1) / self.route.plain.seconds(1) / _SLOWER_PILOT
        is_small = self.route.seconds(self._pilot_pruning.most) < min(_PILOT_SECONDS, 2 * most_seconds)
        states = min(max(states / slower, _LEAST_STATES), self.route.states_within(2 * most_seconds) + 1, states)
        self.pruning = self._pilot_pruning if is_small or self.route.plain is self.route else self._pruning(states, 0.0)
        self.masses = self._sweep(self.route, self.pruning)
        self._pilot = self.masses if self.pruning is self._pilot_pruning else self._trial_sweep(self.route)
        self._slope = _USUAL_SLOPE

    def _first_order(self) -> LinkOrder:
        """That of the last evaluation, with the trials that it has had, unless the graph has changed too much."""
        fresh, last = self._orders.by_beam(1, _TASTES[1]), (self._effort.orders or {}).get(self._kind)
        if last is None:
            return fresh
        ranks = np.array([last.ranks.get(node, math.nan) for node in self._router.nodes.tolist()])
        order = self._orders.by_ranks(ranks)
        if np.isnan(ranks).mean() > _NEW_NODES or order.work > _STALE * max(
            fresh.work, min(last.work, _STALE**4 * fresh.work)
        ):
            return fresh
        self._is_canonical, self._trial, self._letdowns = True, last.trial, last.letdowns
        return order

    @property
    def _kind(self) -> tuple[type, int | None]:
        source = self._router.source
        return type(self._router), None if source is None else int(self._router.nodes[source])

    def _remember_order(self) -> None:
        if self._effort.orders is not None and len(self._router.pairs) > _MANY_LINKS:
            ranks = ranks_in(self._router.pairs, self.route.order)
            by_node = dict(zip(self._router.nodes.tolist(), ranks.tolist(), strict=True))
            self._effort.orders[self._kind] = _LastOrder(by_node, self.route.order.work, self._trial, self._letdowns)

    @staticmethod
    def _is_narrow(route: Route) -> bool:
        """Whether all states can be kept, if it must be."""
        return route.order.width <= MAX_WIDTH and not route.plan.events.flag_count

    @property
    def most_states(self) -> int:
        return max(1, min(self._effort.most_states or MAX_STATES, self._effort.memory // self.route.state_bytes))

    def _pruning(self, states: float, allowance: float) -> Pruning:
        return Pruning(DROP, int(min(states, self.most_states)), allowance, self._favour)

    def _sweep(self, route: Route, pruning: Pruning) -> Masses:
        masses = route.sweep(pruning)
        self._schedule.charge(route.seconds(masses.work / len(route.parts)))
        self._take(bounds_of(masses))
        if self.closest is None or masses.log_dropped <= self.closest.log_dropped:
            self.closest = masses
        return masses

    def _take(self, found: Loss) -> None:
        """The guess comes from the nearer bounds."""
        known = self.loss
        value = found.value if found.high - found.low <= known.high - known.low else known.value
        low, high = max(known.low, found.low), min(known.high, found.high)
        low = min(low, high)  # they can cross by a rounding error
        self.loss = Loss(low, min(max(value, low), high), high)

    def states_needed(self, allowance: float) -> float:
        """A guess at how many states per level would drop no more than this."""
        excess = self.masses.log_dropped - math.log(max(allowance, 1e-300))
        return min(self.pruning.most * math.exp(min(max(excess, 0) / self._slope, 100)), self._all_states)

    @property
    def _all_states(self) -> float:
        return max(self.route.work / len(self.route.parts) / OVERSTATEMENT, 2 * self.pruning.most)

    def tighten(self, allowance: float, seconds: float) -> bool:
        """One step towards leaving no more than `allowance` undecided. False if time or memory leave no room for it."""
        has_time_for_orders = seconds >= self.route.plain.seconds(self._pilot_pruning.most)
        if has_time_for_orders and not self._effort.at_worst and self.route.order.width <= _NEARLY_NARROW:
            self._improve_order(allowance, seconds)
        if self.follow_detours(allowance, seconds):
            return True
        has_upper_bound = self._effort.at_worst and self.detours is not None and self.detours.is_done(allowance)
        if has_upper_bound and self._shortage(self.loss.high - self.loss.low, seconds) > 1:
            return False
        if self.detours is not None and not has_time_for_orders:
            return False
        return self._sweep_more(allowance, seconds)

    def _shortage(self, allowance: float, seconds: float) -> float:
        """How many times more states a sweep would need than there is room for."""
        return self.states_needed(allowance) / max(min(self.route.states_within(seconds), self.most_states), 1)

    def follow_detours(self, allowance: float, seconds: float) -> bool:
        """One more round of them, where no sweep is likely to get there."""
        if self._effort.sweeps_only or self._shortage(allowance, seconds) <= (1 if self._effort.at_worst else _FAR_OFF):
            return False
        if self.detours is None:
            self.detours = self._router.detours()
            self._schedule.charge(self.detours.seconds)
        if self.detours.is_done(allowance):
            return False
        share, spent = _DETOURS_SHARE_AT_WORST if self._effort.at_worst else _DETOURS_SHARE, self.detours.seconds
        allowed = max(share * (seconds + spent), _DETOURS_LINK_SECONDS * len(self._router.pairs))
        allowed = allowed if allowed < math.inf else _DETOURS_SECONDS
        if not self.detours.deepen(bounds_of(self.closest or self.masses).high, allowed - spent, self._schedule):
            return False
        self._take(self.detours.loss)
        return True

    def _sweep_more(self, allowance: float, seconds: float) -> bool:
        self._improve_order(allowance, seconds)
        self._remember_order()
        needed, last = self.states_needed(allowance), self.pruning.most
        affordable = min(self.route.states_within(seconds) * self._slack, self.most_states)
        wanted = _RUNG * max(needed, last) if needed <= _REACH * last else _RUNG * last
        if self._all_states <= _REACH * last:
            wanted = _REACH * self._all_states  # the widest levels have far more than the average
        if wanted * _RUNG / 2 > affordable:  # no time for another after this one
            wanted = affordable
        if wanted < 1.5 * last and (self.masses.capped or allowance >= self.pruning.allowance / 2):
            return False
        # Where the goal is out of reach, shedding a little in the narrow levels saves time for the wide ones.
        foreseen = math.exp(self.masses.log_dropped) * (last / max(wanted, last)) ** (2 * self._slope) / 10
        before = self.masses
        self.pruning = self._pruning(max(wanted, last), max(allowance, foreseen * (needed > _RUNG * wanted)))
        self.masses = self._sweep(self.route, self.pruning)
        if self.pruning.most > last and math.isfinite(gain := before.log_dropped - self.masses.log_dropped):
            self._slope = max(gain / math.log(self.pruning.most / last), 0.1)
        return True

    @property
    def _slack(self) -> float:
        """How many times fewer states the last sweep followed on average than it had room for, counted up to 2."""
        return min(2.0, max(1.0, 0.8 * self.pruning.most * len(self.route.parts) / max(self.masses.work, 1)))

    def _improve_order(self, allowance: float, seconds: float) -> None:
        """Try other orders while that is cheap beside the sweeps to come. A pilot sweep is the judge."""
        if not self._is_canonical:
            if self._router.source is not None:  # the source's mark multiplies the states once it has come in
                self._try(self._orders.turned(self.route.order))
                self._try(self._orders.ending_at(self._router.source))
            self._orders, self._is_canonical = self._orders.canonical(), True
            self._try(self._orders.by_beam(1, _TASTES[0]))
            if self._orders.breadth_first.width < self.route.order.width:
                self._try(self._orders.breadth_first)
        while True:
            taste, beam = _TASTES[self._trial % len(_TASTES)], _FIRST_BEAM * _RUNG ** (self._trial // len(_TASTES))
            search = self._orders.beam_seconds(beam, self.route.order.width)
            price = search + self.route.plain.seconds(self._pilot_pruning.most)
            to_come = min(self.route.seconds(min(self.states_needed(allowance), _REACH * self.pruning.most)), seconds)
            to_come /= 2**self._letdowns  # each halves what more trials are worth
            if beam > MAX_BEAM or self._ordering_seconds + price > _ORDER_SHARE * to_come:
                return
            self._trial, self._ordering_seconds = self._trial + 1, self._ordering_seconds + price
            self._schedule.charge(search)
            before = self._pilot.log_dropped
            self._try(self._orders.by_beam(beam, taste._replace(seed=beam)))
            self._letdowns = 0 if self._pilot.log_dropped < before - math.log(2) else self._letdowns + 1

    def _trial_sweep(self, route: Route) -> Masses:
        """For what it drops, which says how good the order is."""
        if route.plain is route:
            return self._sweep(route, self._pilot_pruning)
        masses = route.plain.sweep(self._pilot_pruning)
        self._schedule.charge(route.plain.seconds(masses.work / len(route.parts)))
        return masses

    def _try(self, order: LinkOrder) -> None:
        route = self._router.route(order)
        self.narrow = self.narrow or self._is_narrow(route)
        pilot = self._trial_sweep(route)
        weight = (_WIDTH_MATTERS_AT / max(order.width, self.route.order.width, _WIDTH_MATTERS_AT)) ** 2
        if pilot.log_dropped - self._pilot.log_dropped < weight * math.log(self.route.work / route.work):
            expected = self.masses.log_dropped + pilot.log_dropped - self._pilot.log_dropped
            self.route, self._pilot, self.masses = route, pilot, self.masses._replace(log_dropped=expected)


def bounds_of(masses: Masses) -> Loss:
    """The dropped mass may all connect, or all fail. As a best guess, it shares the fate of the rest."""
    failed, dropped, connected = masses.failed, math.exp(masses.log_dropped), math.exp(masses.log_connected)
    low = (
        loss_of(1 - failed, failed) if failed < 0.5 else -float(np.logaddexp(masses.log_connected, masses.log_dropped))
    )
    high = loss_of(connected, failed + dropped) if failed + dropped < 0.5 else -masses.log_connected
    if masses.log_dropped == -math.inf:
        return Loss.exactly(low)
    return Loss(low, math.log1p(failed / connected) if failed < connected else high, high)
