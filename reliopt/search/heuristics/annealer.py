"""Annealing for any method: cycle after cycle, each longer than the last, in short walks."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..instance import Instance
from ..scenarios import likely_scenarios
from ..state import Search
from .annealing import USUAL_PRICE, Goal, Pool, Walk, anneal
from .moves import MOST_CHANGES, Choices, Move
from .small_cuts import Design, new_scratch

_HOTTEST, _COLDEST = 0.8, 0.025  # divided by the links built, since one move changes about that share of the loss
_FIRST_STEPS, _MOST_STEPS, _LENGTHENING = 100, 100_000, 1.4  # per node, in one cycle
# There designs have many shapes, and a long cycle ends in no better one than a short.
_MOST_STEPS_AMONG_STEINER_NODES = 300
_WARM, _POLISHING_HEAT, _POLISHING_STEPS = (0.2, 0.6), 0.08, 100  # shares of the hottest; and steps per node
_WALK_WORK = 2_000_000  # steps × the size of the design: some tens of milliseconds
_MOST_SCENARIOS, _RARE = 63, 0.01  # each is a bit of a word; and the least weight, against the likeliest event's
_POOL, _FIRST_WALKS = 6, 4
_GUESS_ERROR = 0.02  # a design is evaluated if its guess comes this near to being of use
_NEAR_MISS, _CHECKING_SHARE = 2.0, 0.25  # or so many times the largest error, for this share of the walk's time
_MOST_REMEMBERED = 2000
_MATTERS = 0.003  # cuts of one more link count if each is this likely against the last, or more


class Finding(NamedTuple):
    design: np.ndarray
    guess: float


def tasks(search: Search) -> Iterator[None]:
    """Each new hint is polished. The first task is a few walks, so that a tree has a good design from its start."""
    search.offer(search.instance.connection.design)
    if not search.instance.is_connectable:
        return
    annealer, polished = Annealer(search), search.hint
    for walks in itertools.chain([_FIRST_WALKS], itertools.repeat(1)) if annealer.useful else ():
        if search.hint is not None and search.hint is not polished:
            annealer.polish(polished := search.hint)
        for _ in range(walks):
            search.clock.check()
            annealer.walk_on()
        yield


class Annealer:
    def __init__(self, search: Search) -> None:
        self._search, instance, seed = search, search.instance, search.settings.seed
        self._random = np.random.default_rng(seed)
        self._design, self._choices = _empty_design(instance, self._random), _choices(instance)
        self._has_steiner_nodes = instance.network.measure.all_or_nothing and not instance.network.measure.joins_all
        self._scratch = new_scratch(instance.network.node_count, instance.size)
        self._move = Move(np.zeros(MOST_CHANGES, np.int64), np.array([0, seed, 0]))
        self._prices = np.array([USUAL_PRICE, 1.0])
        self._matrix, self._limits = _scaled_rows(instance)
        self._truth_per_guess, self._unavoidable = 1.0, instance.unavoidable_loss
        self._losses: dict[bytes, float] = {}
        self._allowance = self._largest_error = 0.0  # work for near misses; and in the logarithm of a guess
        self._paused: tuple[Iterator[tuple[int, float, float]], np.ndarray] | None = None
        self._walks = self._schedule()

    @property
    def useful(self) -> bool:
        has_goal = self._design.terminals > 1 or len(self._design.shares) > 0
        return len(self._choices.nodes) > 0 and has_goal

    def polish(self, design: np.ndarray) -> None:
        """Break off for a short, cold cycle from this design, which must be connected but need not be allowed."""
        if self._paused is None:
            self._paused = self._walks, self._choices.built.copy()
        self._walks = self._cycle(design, _POLISHING_STEPS, _POLISHING_HEAT)

    def _next_walk(self) -> tuple[int, float, float]:
        while (walk := next(self._walks, None)) is None:
            assert self._paused is not None  # the schedule itself never ends
            (self._walks, design), self._paused = self._paused, None
            self._begin(design)
        return walk

    def _schedule(self) -> Iterator[tuple[int, float, float]]:
        """Cycles start hot and warm in turn: for a new shape, and to refine the best."""
        search, per_node = self._search, float(_FIRST_STEPS)
        for cycle in itertools.count():
            start = search.hint if search.hint is not None and not cycle else search.design
            heat = self._random.uniform(*_WARM) if cycle % 2 else 1.0
            yield from self._cycle(
                search.instance.connected(search.instance.lower if start is None else start), per_node, heat
            )
            per_node = min(
                per_node * _LENGTHENING, _MOST_STEPS_AMONG_STEINER_NODES if self._has_steiner_nodes else _MOST_STEPS
            )

    def _cycle(self, start: np.ndarray, per_node: float, heat: float) -> Iterator[tuple[int, float, float]]:
        """Each walk's steps, and its first and last temperature."""
        self._begin(start)
        self._choices = self._choices._replace(hands_over=self._has_steiner_nodes and heat < 1)  # it refines a shape
        instance, built = self._search.instance, self._choices.built
        affordable = np.searchsorted(np.cumsum(np.sort(instance.cost[self._choices.is_free])), self._search.cost_limit)
        chosen = max(
            int((built & self._choices.is_free).sum()), min(int(affordable), instance.network.node_count) // 2, 1
        )
        steps = int(per_node * len(self._choices.nodes))
        walks = math.ceil(
            steps * (len(self._design.degree) + built.sum()) * (1 + len(self._design.weights) // 4) / _WALK_WORK
        )
        temperatures = np.geomspace(heat * _HOTTEST / chosen, _COLDEST / chosen, walks + 1).tolist()
        for walk in range(walks):
            yield steps // walks + 1, temperatures[walk], temperatures[walk + 1]

    def _begin(self, built: np.ndarray) -> None:
        design, self._choices.built[:] = self._design, built
        links = np.flatnonzero(built & (design.ends[:, 0] != design.ends[:, 1]) & (design.down < 1))
        starts, at = _by_node(design.ends, links, len(design.degree))
        design.degree[:] = np.diff(starts)
        design.at[np.arange(len(at)) + np.repeat(design.starts[:-1] - starts[:-1], design.degree)] = at

    def walk_on(self) -> None:
        start = self._search.clock.work
        findings = self._walk()
        self._allowance += _CHECKING_SHARE * (self._search.clock.work - start)
        self._hand_in(findings)

    def _goal(self) -> Goal:
        search, instance = self._search, self._search.instance
        built = self._choices.built
        typical = float(np.median(instance.down[built])) if built.any() else 0.0
        size = (
            2 + sum(typical > _MATTERS ** (1 / order) / order for order in (1, 2, 3))
            if instance.network.measure.joins_all
            else 3
        )
        most_cost = min(search.cost_limit, float(instance.cost.sum()))
        target = (
            max((instance.max_loss - self._unavoidable) / self._truth_per_guess, 1e-290)
            if instance.objective.is_cost
            else 0.0
        )
        size = max(size, 3 * int(self._design.degree.mean() > 2.8))
        return Goal(instance.cost, float(most_cost), target, size, *self._matrix)

    def _walk(self) -> list[Finding]:
        steps_and_heat = self._next_walk()
        built, (starts, rows, values) = self._choices.built, self._matrix
        excess = np.bincount(rows, values * np.repeat(built, np.diff(starts)), len(self._limits)) - self._limits
        pool = Pool(np.zeros((_POOL, len(built)), bool), np.full(_POOL, np.inf), np.zeros(_POOL))
        anneal(
            self._goal(),
            Walk(self._design, self._choices, self._scratch, self._move, excess, self._prices),
            pool,
            *steps_and_heat,
        )
        return [Finding(pool.designs[i], pool.guesses[i]) for i in np.argsort(pool.keys) if pool.keys[i] < np.inf]

    def _hand_in(self, findings: list[Finding]) -> None:
        """With poor links, guesses err by more than good designs differ. So near misses count, if time allows."""
        search, instance = self._search, self._search.instance
        ratios = []
        for design, guess in findings:
            wanted = search.loss_to_beat - self._unavoidable
            doubt = min(abs(math.log(self._truth_per_guess)), _GUESS_ERROR)
            doubt = min(_NEAR_MISS * self._largest_error, 0.5) if self._allowance > 0 else doubt
            is_promising = guess * self._truth_per_guess * (1 - doubt) < wanted
            is_first = not self._largest_error and len(self._losses) < _POOL  # nothing says yet how far guesses err
            if (is_promising or is_first) and instance.cost_of(design) <= search.cost_limit:
                search.clock.check()
                loss = self._checked(design)
                if min(guess, loss - self._unavoidable) > 1e-290 and loss < math.inf:
                    ratios.append((loss - self._unavoidable) / guess)
        if ratios:
            self._truth_per_guess = min(ratios)
            self._largest_error = max(self._largest_error, abs(math.log(self._truth_per_guess)))

    def _checked(self, design: np.ndarray) -> float:
        """Its loss at worst. The walk comes back to the same designs, so they are offered once."""
        key, start = np.packbits(design).tobytes(), self._search.clock.work
        if key not in self._losses:
            if len(self._losses) > _MOST_REMEMBERED:
                self._losses.clear()
            self._losses[key] = self._search.offer(design)
            self._allowance -= self._search.clock.work - start
        return self._losses[key]


def _by_node(ends: np.ndarray, links: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each node's links start, and the links, in their given order."""
    owners = ends[links].ravel()
    starts = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=nodes))])
    return starts, np.repeat(links, 2)[np.argsort(owners, kind="stable")]


def _empty_design(instance: Instance, random: np.random.Generator) -> Design:
    nodes, terminals = instance.network.node_count, sorted(instance.network.measure.terminals)
    tags = np.zeros(nodes, np.int64)
    tags[terminals[1:]] = random.integers(1, 2**62, len(terminals) - 1)
    tags[terminals[0]] = np.bitwise_xor.reduce(tags)
    starts, at = _by_node(instance.ends, np.arange(instance.size), nodes)
    labels = random.integers(1, 2**62, instance.size)
    graph = (
        instance.ends,
        instance.down,
        labels,
        tags,
        instance.network.measure.root,
        starts,
        at,
        np.zeros(nodes, np.int64),
    )
    scenarios = likely_scenarios(instance, _MOST_SCENARIOS)
    scenarios = [
        one
        for one in scenarios
        if one.weight >= _RARE * scenarios[min(1, len(scenarios) - 1)].weight or one is scenarios[0]
    ]
    struck = np.sum([one.struck.astype(np.int64) << number for number, one in enumerate(scenarios)], axis=0)
    dead = np.sum([one.dead.astype(np.int64) << number for number, one in enumerate(scenarios)], axis=0)
    weights = np.array([one.weight for one in scenarios])
    # Traffic is guessed as if each node's were a demand, served from the root. That is near for small islands.
    measure = instance.network.measure
    shares = np.zeros(0) if measure.all_or_nothing else measure.at_stake(np.zeros(nodes, bool))
    return Design(*graph, len(terminals), shares, weights, struck, dead)


def _choices(instance: Instance) -> Choices:
    is_free = instance.upper & ~instance.lower & (instance.down < 1)
    by_cost = np.argsort(instance.cost, kind="stable")
    starts, offers = _by_node(instance.ends, by_cost[is_free[by_cost]], instance.network.node_count)
    built = np.zeros(instance.size, bool)
    return Choices(
        starts, offers, np.flatnonzero(np.diff(starts)), is_free, instance.choice_of, built, hands_over=False
    )


def _scaled_rows(instance: Instance) -> tuple[tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray]:
    """The rows by link, scaled so that a typical link counts 1; and their limits."""
    rows = [row for row in instance.rows if not row.always_holds and len(row.links)]
    scales = [float(np.abs(row.values).mean()) for row in rows]
    links = np.concatenate([np.zeros(0, np.int64), *(row.links for row in rows)])
    values = np.concatenate([np.zeros(0), *(row.values / scale for row, scale in zip(rows, scales, strict=True))])
    numbers, order = np.repeat(np.arange(len(rows)), [len(row.links) for row in rows]), np.argsort(links, kind="stable")
    limits = np.array([row.limit / scale for row, scale in zip(rows, scales, strict=True)], float)
    return (np.searchsorted(links[order], np.arange(instance.size + 1)), numbers[order], values[order]), limits
