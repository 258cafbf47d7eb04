"""A route whose sweep gives the chances of pairs. To a `Block` it looks like any other."""

import functools
import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from ...measures import Pairs
from ...runtime.clock import checkpoint
from ...structure.order import LinkOrder
from ...structure.reduction import Core
from ..detours.bounds import Counted
from ..diagram import GRADIENT, PICKED_WORKS, Diagram
from ..plan import END, KIND, SLOT
from ..route import NO_PART, Route, Router
from ..sweep import Pruning
from .columns import Batch, ColumnTable, Effects, follow, trace_back
from .groups import FAILS, WORKS, Groups, groups_of
from .meetings import chances_to_stay, couple_weights, first_couples, meeting_chances

_COLUMNS = 32  # at a time: enough for vector instructions, and few for the cache
_GROUPS_IF_GOOD = 2.5  # in a typical state
_GROUPS_IF_POOR = 0.3  # poor links add this share of the width
_ROW_BYTES, _HEIR_BYTES, _GROUP_BYTES, _COUPLE_BYTES = 56, 5, 24, 8
_GROUP_SECONDS, _COUPLE_SECONDS, _COLUMN_SECONDS = 60e-9, 14e-9, 2e-9  # as measured, for each state


class PairMasses(NamedTuple):
    """As `Masses`, summed by the pairs' shares. `own` has each pair's chances that it FAILS and WORKS."""

    outcome: int
    failed: float
    log_connected: float
    log_dropped: float
    work: int
    capped: bool
    own: np.ndarray


@dataclass(frozen=True)
class PairRoute(Route):
    """`pairs` has the levels at which their ends arrive, the earlier first. The share `joined` needs no link at all.

    `taken` is the slot of the node that arrives at each level, or −1. A typical state has so many `groups`.
    A *hub* is a node that is in every pair. It arrives first, so it is the only column, and leaves last.
    """

    pairs: Pairs
    joined: float
    taken: np.ndarray
    groups: float
    memory: int
    has_hub: bool

    def sweep(self, pruning: Pruning) -> Any:
        masses, diagram = self.stored(pruning, self.memory * self.row_bytes * len(self.up) // self.state_bytes)
        own = self._chances(self._groups(diagram))
        failed, connected = (float(total) for total in self.pairs.shares @ own + [0.0, self.joined])
        log_connected = math.log(connected) if connected else -math.inf
        return PairMasses(
            masses.outcome, min(failed, 1.0), log_connected, masses.log_dropped, masses.work, masses.capped, own
        )

    @property
    def plain(self) -> Route:
        return Route(*(getattr(self, field.name) for field in fields(Route)))

    def _chances(self, groups: Groups) -> np.ndarray:
        if self.has_hub:
            return chances_to_stay(groups)[self.pairs.other]
        with_last = self._with_last(groups, first_couples(groups))
        own = np.zeros((len(self.pairs.one), 2))
        for numbers, batch in self._usual_batches:
            checkpoint()
            own[numbers] = follow(groups, with_last, batch, _table(groups, len(batch.arrivals), is_kept=False))
        checkpoint()
        return own

    def effects(self, diagram: Diagram, loss: float, memory: int) -> np.ndarray:
        """Only the gradients. They are taken on the side that is the smaller, and so has the digits."""
        groups, side = self._groups(diagram), FAILS if loss < 0.5 else WORKS
        couples, effects = first_couples(groups), Effects(side, np.zeros(len(self.up)), np.zeros(groups.first[-1]))
        with_last = self._with_last(groups, couples)
        columns = int(np.clip(memory // 2 // (8 * groups.first[-1]), 1, _COLUMNS))
        table = _table(groups, min(columns, len(self._arrivals)), is_kept=True)
        for _, batch in self._usual_batches if columns == _COLUMNS else self._batches(columns):
            checkpoint()
            follow(groups, with_last, batch, table)
            trace_back(groups, with_last, batch, table, effects)
        weights = couple_weights(groups, couples, effects.with_last)
        meeting_chances(groups, couples, weights, side, effects.gradients, with_last)
        checkpoint()
        found = np.zeros((len(self.up), PICKED_WORKS + 1))
        found[:, GRADIENT] = effects.gradients * math.exp(min(loss, 700)) * (1 if side == WORKS else -1)
        return found

    def _groups(self, diagram: Diagram) -> Groups:
        return groups_of(self.plan, diagram, self.up, self.down, self.taken)

    def _with_last(self, groups: Groups, couples: np.ndarray) -> np.ndarray:
        with_last = np.zeros((groups.first[-1], 2))
        meeting_chances(groups, couples, np.zeros(0), FAILS, np.zeros(len(self.up)), with_last)
        return with_last

    @functools.cached_property
    def _arrivals(self) -> np.ndarray:
        return np.unique(self.pairs.one)

    @functools.cached_property
    def _usual_batches(self) -> list[tuple[np.ndarray, Batch]]:
        return self._batches(_COLUMNS)

    def _batches(self, columns: int) -> list[tuple[np.ndarray, Batch]]:
        """Each with the numbers of its pairs."""
        earlier, later, shares = self.pairs
        number, column = np.divmod(np.searchsorted(self._arrivals, earlier), columns)
        order, levels, batches = np.argsort(number * len(self.up) + later), np.arange(len(self.up) + 1), []
        for first, own in enumerate(np.split(order, np.cumsum(np.bincount(number))[:-1])):
            arrivals, starts = self._arrivals[first * columns :][:columns], np.searchsorted(later[own], levels)
            batches.append((own, Batch(arrivals, starts, column[own], shares[own], int(later[own[-1]]))))
        return batches

    @property
    def row_bytes(self) -> int:
        return _ROW_BYTES + int(self.groups * (_GROUP_BYTES + _COUPLE_BYTES * (2 + self.groups / 2)))

    @property
    def state_bytes(self) -> int:
        """Even a plain sweep is stored."""
        each = _ROW_BYTES + self.groups * (_HEIR_BYTES if self.has_hub else _GROUP_BYTES)
        return super().state_bytes + int(len(self.up) * each)

    def seconds(self, states: float) -> float:
        each = _GROUP_SECONDS
        each += 0.0 if self.has_hub else _COUPLE_SECONDS * self.groups / 2 + _COLUMN_SECONDS * len(self._arrivals) / 2
        return super().seconds(states) + len(self.up) * states * self.groups * each


def _table(groups: Groups, columns: int, is_kept: bool) -> ColumnTable:
    firsts = groups.first[groups.diagram.offsets[:-1]]
    if is_kept:
        return ColumnTable(np.empty((1 + firsts[-1], columns)), np.ones(len(firsts), np.int64))
    widest = int(np.diff(firsts).max())
    return ColumnTable(np.empty((1 + 2 * widest, columns)), 1 + np.arange(len(firsts)) % 2 * widest - firsts)


class PairRouter(Router):
    """For a core without terminals. Its edges with the part `idle` only make it connected, so that it has an order."""

    def __init__(
        self, core: Core, chances: tuple[list[float], list[float]], pairs: Pairs, joined: float, memory: int
    ) -> None:
        super().__init__(core, *chances)
        number = np.zeros(self.nodes.max() + 1, np.int64)
        number[self.nodes] = np.arange(len(self.nodes))
        self._ends, self._shares = number[np.column_stack(pairs[:2])], pairs.shares
        self._joined, self._memory, self._idle = joined, memory, len(chances[0]) - 1
        self._hub = next((int(node) for node in self._ends[0] if (self._ends == node).any(axis=1).all()), None)

    @property
    def source(self) -> int | None:
        return self._hub

    def _counted(self) -> Counted:
        first = int(self._ends[0, 0]) if self._hub is None else self._hub
        return Counted(Pairs(self._ends[:, 0], self._ends[:, 1], self._shares), False, first)

    def route(self, order: LinkOrder) -> PairRoute:
        kinds, ends, own, struck = self._levels(order.links)
        plain = self._with_events(order, kinds, ends, own, struck)
        plain.plan.levels[plain.parts == self._idle, KIND] = END
        level, side = np.divmod(np.unique(ends.ravel(), return_index=True)[1], 2)
        taken = np.full(len(kinds) + 1, -1)
        taken[level] = plain.plan.levels[level, SLOT + side]
        pairs = Pairs(level[self._ends].min(axis=1), level[self._ends].max(axis=1), self._shares)
        groups = _GROUPS_IF_GOOD + _GROUPS_IF_POOR * order.width * min(1.0, 5 * (1 - self.mean_up))
        return PairRoute(
            **vars(plain),
            pairs=pairs,
            joined=self._joined,
            taken=taken,
            groups=groups,
            memory=self._memory,
            has_hub=self._hub is not None,
        )

    def _stops(self, ends: np.ndarray) -> list[tuple[int, ...]]:
        """No two nodes may arrive at one level."""
        hub, seen = self._hub, {self._hub}
        stops: list[tuple[int, ...]] = [] if hub is None else [(at, END, hub, hub, NO_PART) for at in (-1, len(ends))]
        for place, (u, v) in enumerate(ends.tolist()):
            if u not in seen and v not in seen:
                stops.append((place, END, u, u, NO_PART))
            seen.update((u, v))
        return stops
