"""A core with its links in some order, and its risks and picks among them: all that a sweep needs."""

import heapq
from dataclasses import dataclass

import numpy as np

from ..measures import Pairs
from ..runtime.clock import checkpoint
from ..runtime.work import charge
from ..structure.order import LinkOrder
from ..structure.reduction import Core
from .detours.bounds import Counted, Detours
from .diagram import STORED_BYTES, Diagram, link_effects, stored_sweep
from .plan import END, LINK, PICK, RISK, WORDS, Events, Plan, only_links, plan_sweep
from .sweep import Masses, Pruning, no_store, state_bytes, sweep

NO_PART = -1
MAX_STATES = 2**29  # rows are numbered in 32 bits
# As measured on one core. Tables that outgrow the processor's cache cost more.
_STATE_SECONDS, _WORD_SECONDS, _CACHED_STATES, _MISS_SECONDS = 48e-9, 6e-9, 15_000, 45e-9


@dataclass(frozen=True)
class Route:
    """For each level: its part, or NO_PART; the node that it picks, or NO_PART; and its probabilities."""

    order: LinkOrder
    plan: Plan
    parts: np.ndarray
    picked: np.ndarray
    up: np.ndarray
    down: np.ndarray
    marks: float  # about how many times more states there are for the group that holds the source

    def sweep(self, pruning: Pruning) -> Masses:
        masses = sweep(self.plan, self.up, self.down, pruning, no_store())
        checkpoint()
        return masses

    @property
    def plain(self) -> "Route":
        """One whose sweep drops the same states, and does no more than that takes."""
        return self

    def stored(self, pruning: Pruning, memory: int) -> tuple[Masses, Diagram]:
        """A sweep with its diagram. With fewer states, if it must be."""
        while True:
            every_row = (2 * pruning.most + 4) * len(self.parts)
            room = every_row if pruning.most == 1 else min(every_row, memory // self.row_bytes)
            if stored := stored_sweep(self.plan, self.up, self.down, pruning, room):
                return stored
            pruning = pruning._replace(most=max(1, pruning.most // 2))

    def effects(self, diagram: Diagram, loss: float, memory: int) -> np.ndarray:
        """For each level, as `link_effects` has them."""
        return link_effects(diagram, self.up, self.down, loss)[1]

    @property
    def row_bytes(self) -> int:
        """In a thinned diagram. A level has up to two rows for each state kept."""
        return STORED_BYTES + 8

    @property
    def state_bytes(self) -> int:
        return state_bytes(self.plan)

    def seconds(self, states: float) -> float:
        """Of a sweep that follows this many states per level."""
        each = _STATE_SECONDS + _WORD_SECONDS * float(self.plan.levels[:, WORDS].mean())
        return len(self.parts) * states * (each + _MISS_SECONDS * (states > _CACHED_STATES))

    def states_within(self, seconds: float) -> int:
        states = min(seconds / self.seconds(1), MAX_STATES)
        return int(min(states, states * seconds / max(self.seconds(states), 1e-300)))

    @property
    def work(self) -> float:
        """The order's, with each flag counted as doubling the states."""
        return self.order.work * self.marks * 2.0 ** min(self.plan.events.flag_count, 100)


class Router:
    """`pairs` has the ends of the core's edges, with the `nodes` numbered from zero."""

    def __init__(self, core: Core, up: list[float], down: list[float]) -> None:
        charge(0.2 * (len(core.edges) + 100))
        index: dict[int, int] = {}
        pairs = [(index.setdefault(u, len(index)), index.setdefault(v, len(index))) for u, v, _ in core.edges]
        self.pairs, self.nodes, self._core = np.array(pairs, np.int64), np.array(list(index)), core
        self._is_terminal = np.array([node in core.terminals for node in index])
        parts = [part for _, _, part in core.edges] + [part for part, _ in core.risks]
        self._parts = np.array(parts)
        self._up, self._down = (np.array([values[part] for part in parts]) for values in (up, down))

    @property
    def mean_up(self) -> float:
        return float(self._up[: len(self.pairs)].mean())

    @property
    def source(self) -> int | None:
        """The root, where demand is served."""
        return None if self._core.demands is None else int(self._is_terminal.argmax())

    def detours(self) -> Detours:
        link_of = {part: link for link, (_, _, part) in enumerate(self._core.edges)}
        struck = [[link_of[part] for part in parts] for _, parts in self._core.risks]
        return Detours(self.pairs, self._up, self._down, struck, self._counted())

    def _counted(self) -> Counted:
        demands, first = self._core.demands, int(self._is_terminal.argmax())
        shares = 1.0 * self._is_terminal if demands is None else np.array([demands[v] for v in self.nodes.tolist()])
        others = np.flatnonzero((shares > 0) | self._is_terminal)
        return Counted(Pairs(np.full(len(others), first), others, shares[others]), demands is None, first)

    def route(self, order: LinkOrder) -> Route:
        links, core = order.links, self._core
        if not core.risks and core.demands is None:
            plan = plan_sweep(self.pairs[links], self._is_terminal, only_links(len(links)))
            picked = np.full(len(links), NO_PART)
            return Route(order, plan, self._parts[links], picked, self._up[links], self._down[links], 1.0)
        return self._with_events(order, *self._levels(links))

    def _levels(self, links: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[list[int]]]:
        """Each level's kind, its two nodes and its number among the parts; and the places of each risk's links."""
        charge(0.77 * (len(links) + 30))
        core = self._core
        ends, place_of = self.pairs[links], dict(zip(self._parts[links].tolist(), range(len(links)), strict=True))
        struck = [sorted(place_of[part] for part in parts) for _, parts in core.risks]
        # A level is its place among the links, its kind, its two nodes, and its number among the parts.
        levels: list[tuple[int, ...]] = [
            (place, LINK, u, v, link)
            for place, ((u, v), link) in enumerate(zip(ends.tolist(), links.tolist(), strict=True))
        ]
        levels += [(at[0], RISK, *[int(ends[at[0], 0])] * 2, len(links) + risk) for risk, at in enumerate(struck)]
        table = np.array(sorted(levels + self._stops(ends), key=lambda level: (level[0], -level[1])))
        return table[:, 1].copy(), table[:, 2:4].copy(), table[:, 4], struck

    def _stops(self, ends: np.ndarray) -> list[tuple[int, ...]]:
        """The levels that have no part. The later a customer is picked, the fewer states carry its mark."""
        if (root := self.source) is None:
            return []
        last = {node: place for place, pair in enumerate(ends.tolist()) for node in pair}
        picks: list[tuple[int, ...]] = [(place, PICK, node, node, NO_PART) for node, place in last.items()]
        return [*picks, (len(ends), END, root, root, NO_PART)]

    def _with_events(
        self, order: LinkOrder, kinds: np.ndarray, ends: np.ndarray, own: np.ndarray, struck: list[list[int]]
    ) -> Route:
        has_picks, level_of_place = self._core.demands is not None, np.flatnonzero(kinds == LINK)
        risk_flags, flag_count = _flags(struck, first=int(has_picks))
        flags = np.zeros(len(kinds), np.int64)
        flags[kinds == RISK] = risk_flags[own[kinds == RISK] - len(self.pairs)]
        strikes = [
            (level_of_place[at], flag, at == places[-1])
            for places, flag in zip(struck, risk_flags, strict=True)
            for at in places
        ]
        levels, striking, is_last = np.array(sorted(strikes), np.int64).reshape(-1, 3).T.copy()
        events = Events(
            kinds, flags, np.searchsorted(levels, np.arange(len(kinds) + 1)), striking, is_last, flag_count, has_picks
        )
        parts = np.where(own == NO_PART, NO_PART, self._parts[own])
        picked = np.where(kinds == PICK, self.nodes[ends[:, 0]], NO_PART)
        up, down = np.where(kinds == END, 1.0, self._up[own]), np.where(kinds == END, 0.0, self._down[own])
        marks = 1.0
        if self._core.demands is not None:
            marked = 1 - float((ends == self.source).any(axis=1).argmax()) / len(ends)
            marks += min(1.0, 2 * marked) * order.width / 2
            demands = np.array([self._core.demands[node] for node in picked[kinds == PICK].tolist()])
            from_here = np.cumsum(demands[::-1])[::-1]
            later, whole = np.append(from_here[1:], 0.0), np.where(from_here > 0, from_here, 1.0)
            up[kinds == PICK], down[kinds == PICK] = np.where(from_here > 0, demands / whole, 1.0), later / whole
        return Route(order, plan_sweep(ends, self._is_terminal, events), parts, picked, up, down, marks)


def _flags(struck: list[list[int]], first: int) -> tuple[np.ndarray, int]:
    """A flag for each risk, shared only with risks whose links do not lie among its own; and how many there are."""
    flags, count = np.zeros(len(struck), np.int64), first
    in_use: list[tuple[int, int]] = []
    for risk in sorted(range(len(struck)), key=lambda risk: struck[risk][0]):
        if in_use and in_use[0][0] < struck[risk][0]:
            flags[risk] = heapq.heappop(in_use)[1]
        else:
            flags[risk], count = count, count + 1
        heapq.heappush(in_use, (struck[risk][-1], int(flags[risk])))
    return flags, count
