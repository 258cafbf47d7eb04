"""What `auto` does where no specialist applies: two methods and their helpers take turns.

`frontier` is quick on sparse candidates, however poor the links. `cuts` is quick on reliable networks, however many the
candidates. The likelier of the two starts, and most problems end there. If not, the others get a small share of the
time, and a large one while they get somewhere: `exchanges` by improving the design, a method or `aims` by being the
last to raise the bound, and `islands` and `reach` until they end. Where neither method is likely to end soon, the
helpers go first.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..errors import UnsupportedError
from ..runtime.clock import Stopped
from ..search.heuristics.exchanges import Exchanges
from ..search.heuristics.keeper import Keeper
from ..search.presolve import check_everything_built, settles_by_importance
from ..search.state import Search
from ..search.task import Task
from .aims.run import turns as aim_turns
from .dp.joined import is_exact as is_exact_for_dp
from .dp.joined import turns as dp_turns
from .dp.radial import offer_best_tree
from .frontier.outlook import Outlook, outlook, reduces_to_little
from .islands.run import turns as island_turns
from .reach.run import turns as reach_turns

_HEAD_START = 4.0  # seconds; most problems end sooner, and so never pay for the other method
_LONG_HEAD_START = 15.0  # for `frontier` on poor links, where the early lead of `cuts` soon stalls
_HELPERS_AFTER, _HELPERS_SHARE = 1.0, 0.03  # seconds, and at most this share of the time limit
_SMALL_SHARE = 0.12  # of the time of one that gets somewhere
# `exchanges` gets less once it has had so many seconds and the gap is this small: it would only hold up the proof.
_LEAST_SHARE, _FAIR_TRY, _NEAR_PROOF = 0.02, 1.0, 0.1
_CLEAR_LEAD = 1.02  # times the bound; `islands` ends by itself, so a narrow lead should not slow the methods for good
_COMING, _LOOKING_BACK = 0.8, 4.0  # a proof is coming if the gap has shrunk so while the time grew so many times
_PATIENCE = 2.0  # `exchanges` gets nowhere once it has run this many times as long as it took to its last design
_OPENING_SECONDS, _OPENING_SHARE = 6.0, 0.25  # for each helper that goes first: at most, and of the time limit
_DESIGN_SECONDS, _DESIGN_SHARE = 60.0, 0.7  # likewise for `exchanges` in all
_SMALL_WIDTH = 7  # up to here `frontier` is quick whatever the density
_FEW_STATES = 1000  # so few are quick in any case
_MANY_STATES, _MANY_ROUTES, _MANY_NODES = 1e6, 400, 300  # from here on, a method's first turn may take seconds
_POOR_LINK = 0.02  # a failure probability at which the bounds of `cuts` begin to be loose
_DENSE, _DENSE_IF_POOR = 2.2, 3.0  # pairs of nodes with a link, per node
_MOST_STATES = 3e7  # with more, `frontier` takes seconds for a single pass, and is no second choice

_AMPLE = 1.5  # times the cost of a tree to all customers; with that much money, it pays to have loops
_FIRST_ROUND_SHARE = 0.03  # of a minute or the time limit, for `dp` to show that it gets somewhere

_NAMED_AFTER = {"reach": "cuts", "aims": "cuts", "dp": "dp"}
_ENDED = object()

_Turns = Callable[[Search], Generator[Any, None, None]]


@dataclass(eq=False)
class _Player:
    """The one that is least far along plays next. A second counts for more while the player gets nowhere."""

    name: str
    turns: Generator[Any, None, None]
    along: float = 0.0
    seconds: float = 0.0
    last_gain: float = 0.0


def run(search: Search, turns_of: Callable[[str], Generator[None, None, None]]) -> None:
    table, task = _Table(search), search.task
    try:
        if task.network.measure.all_or_nothing and settles_by_importance(search):
            return
        if _is_large(task) and not reduces_to_little(task):
            table.open_with_helpers()
        found = None if search.done or task.counts_any_pairs else outlook(task)
        names, is_wide = _by_promise(task, found), found is None or found.states > _MANY_STATES
        if (is_wide and _has_poor_links(task)) or (_is_large(task) and (is_wide or names[0] == "cuts")):
            table.open_with_helpers()
        if not search.done and (task.network.measure.all_or_nothing or not settles_by_importance(search)):
            is_slow_starter = names[0] == "frontier" and _has_poor_links(task)
            table.play(names, turns_of, _LONG_HEAD_START if is_slow_starter else _HEAD_START)
    finally:
        table.close()


class _Table:
    def __init__(self, search: Search) -> None:
        self._search, task = search, search.task
        start = min(_HELPERS_AFTER, _HELPERS_SHARE * search.clock.limit)
        helpers = _helpers_for(search)
        is_plain = task.allows(task.richest) and not task.least_cost
        self._helpers = [] if is_plain else [_Player(name, turns(search), start) for name, turns in helpers.items()]
        self._methods: list[_Player] = []
        self._leader, self._named, self._has_opened = "", search.method, False

    def open_with_helpers(self) -> None:
        """Then `exchanges` goes on while it gains, since a method's first turn on such a network can take very long."""
        if self._has_opened:
            return
        limit, self._has_opened = self._search.clock.limit, True
        first = [(helper, min(_OPENING_SECONDS, _OPENING_SHARE * limit)) for helper in self._helpers]
        again = [
            (helper, min(_DESIGN_SECONDS, _DESIGN_SHARE * limit)) for helper, _ in first if helper.name == "exchanges"
        ]
        of_bounds = [turn for turn in first if turn[0].name in ("islands", "reach")]  # they find no designs, so wait
        for helper, seconds in [turn for turn in first if turn not in of_bounds] + again + of_bounds:
            while helper in self._ready_helpers() and helper.seconds < seconds and self._gets_somewhere(helper):
                self._take_turn(helper)
            helper.along = 0.0

    def play(self, names: list[str], turns_of: Callable[[str], Generator[None, None, None]], head_start: float) -> None:
        self._methods = [_Player(name, turns_of(name), head_start * (name != names[0])) for name in names]
        self._leader, self._named = self._leader or names[0], names[0]
        while not self._search.done:
            player = min(self._methods + self._ready_helpers(), key=lambda player: player.along)
            if player in self._helpers:
                self._take_turn(player)
            elif self._ends_search(player):
                return

    def _ready_helpers(self) -> list[_Player]:
        """Without a design, all but `exchanges` wait for one, unless there is a target to bound the cost of."""
        search = self._search
        if search.done or search.design is not None:
            return [] if search.done else self._helpers
        needs_none = "dp" if not search.task.problem.traffic and is_exact_for_dp(search.task) else ""
        return [
            one
            for one in self._helpers
            if (
                not one.seconds or search.task.promises
                if one.name == "exchanges"
                else search.task.least_cost or one.name == needs_none
            )
        ]

    def _ends_search(self, method: _Player) -> bool:
        """A method that runs out of memory, or finds the graph too wide, leaves the rest to the other."""
        self._search.hand_to(method.name)
        try:
            if not self._take_turn(method):
                self._named = self._search.method
                return True
        except (Stopped, UnsupportedError) as obstacle:
            if getattr(obstacle, "status", "memory_limit") != "memory_limit":
                raise
            self._methods.remove(method)
            if not self._methods:
                self.open_with_helpers()
                raise
            self._leader, self._methods[0].along = self._methods[0].name, method.along
        return False

    def _take_turn(self, player: _Player) -> bool:
        """False if the player has ended."""
        search, start, bound = self._search, self._search.clock.elapsed, self._search.bound
        search.clock.check()  # a first turn may prepare for a second before it looks
        has_improved = next(player.turns, _ENDED)
        taken = max(search.clock.elapsed - start, 1e-9)
        player.seconds += taken
        if has_improved or (player.name == "dp" and search.bound > bound):
            player.last_gain = player.seconds
        if search.bound > bound * (1 if player in self._methods else _CLEAR_LEAD):
            self._leader = player.name
        if search.bound > bound and (player in self._methods or player.name in _NAMED_AFTER):
            self._named = _NAMED_AFTER.get(player.name, search.method)  # a result names a method
        player.along += taken / self._share_of(player)
        self._helpers = [helper for helper in self._helpers if helper is not player or has_improved is not _ENDED]
        return has_improved is not _ENDED

    def _share_of(self, player: _Player) -> float:
        if self._gets_somewhere(player):
            return 1.0
        has_tried = player.name == "exchanges" and player.seconds > _FAIR_TRY and not self._has_opened
        return _LEAST_SHARE if has_tried and (self._search.gap or 1.0) < _NEAR_PROOF else _SMALL_SHARE

    def _gets_somewhere(self, player: _Player) -> bool:
        if player.name == "exchanges":
            return player.seconds <= _PATIENCE * player.last_gain
        if player.name == "dp":  # its rounds grow, and so does its time for each
            return player.seconds <= max(
                _PATIENCE * player.last_gain, _FIRST_ROUND_SHARE * min(self._search.clock.limit, 60)
            )
        return player.name in ("islands", "reach") or (player.name == self._leader and self._is_proof_coming())

    def _is_proof_coming(self) -> bool:
        """If not, the leader gets no more time than the others, which may still find a better design."""
        now, gap = self._search.clock.elapsed, self._search.gap
        earlier = [point.gap for point in self._search.record.trace if point.seconds < now / _LOOKING_BACK]
        return gap is None or not earlier or earlier[-1] is None or now < _HEAD_START or gap < _COMING * earlier[-1]

    def close(self) -> None:
        self._search.hand_to(self._named)
        for player in self._methods + self._helpers:
            player.turns.close()


def _helpers_for(search: Search) -> dict[str, _Turns]:
    """Only `islands` and `aims` know traffic. What the bounds prove without the guarantees holds with them."""
    task = search.task
    helpers: dict[str, _Turns] = {"exchanges": _exchange_turns}
    if task.problem.traffic and not task.only_promises:
        helpers["islands"] = partial(_while_memory_lasts, island_turns)
    elif not task.only_promises:
        bounds = {"dp": dp_turns, "islands": island_turns, "reach": reach_turns}
        helpers |= {name: partial(_while_memory_lasts, turns) for name, turns in bounds.items()}
        if is_exact_for_dp(task):  # then it needs no design to go by
            helpers = {"dp": helpers["dp"]} | helpers
    if not task.least_cost and not _is_large(task):
        helpers["aims"] = partial(_while_memory_lasts, aim_turns)
    if not task.promises:
        return helpers
    relaxed = search.for_part(task.without_promises(), search.bound)
    helpers = {name: partial(_as_a_bound, turns, relaxed) for name, turns in helpers.items()}
    return helpers | {"exchanges": partial(_keeper_turns, relaxed)}


def _as_a_bound(turns: _Turns, relaxed: Search, search: Search) -> Generator[None, None, None]:
    relaxed.take_from(search)
    try:
        for _ in turns(relaxed):
            search.tighten(relaxed.bound)
            yield
    finally:
        search.tighten(relaxed.bound)
    search.take_from(relaxed)


def _keeper_turns(relaxed: Search, search: Search) -> Generator[bool, None, None]:
    """Once there is a design, exchanges that know no promises take turns with those that do."""
    can_wait = _is_large(search.task) and not search.task.least_cost  # it takes seconds, and gives no design
    if not can_wait:
        check_everything_built(search)
    with closing(_exchange_turns(relaxed)) as without:
        for has_improved in Keeper(search, relaxed).turns():
            is_of_use = search.design is not None and not (has_improved or search.task.only_promises or relaxed.done)
            yield has_improved or (is_of_use and next(without, False))
    if can_wait:
        check_everything_built(search)


def _exchange_turns(search: Search) -> Generator[bool, None, None]:
    task = search.task
    is_served = task.network.measure.demands is not None
    tree_cost = task.cost_of(task.all_customers) if is_served else 0.0
    with closing(Exchanges(search).turns()) as turns:
        if tree_cost > task.cost_of(task.connection.design) and (task.least_cost or task.budget < _AMPLE * tree_cost):
            if task.allows(task.all_customers):  # then the greedy choice needs no tree, and is quicker
                yield next(turns)
            with _unless_out_of_memory():
                offer_best_tree(search)
            yield True  # or the tree's time would count as that of exchanges in vain
        yield from turns


def _while_memory_lasts(turns: Callable[[Search], Iterator[None]], search: Search) -> Generator[None, None, None]:
    with _unless_out_of_memory():
        yield from turns(search)


@contextmanager
def _unless_out_of_memory() -> Iterator[None]:
    """A helper then leaves the rest to the others."""
    try:
        yield
    except Stopped as stop:
        if stop.status != "memory_limit":
            raise


def _has_poor_links(task: Task) -> bool:
    """On the routes at their cheapest, where those have a link. Of many, a design will use only the cheaper ones."""
    routes = task.routes
    first_built = np.minimum(routes.cheapest + (routes.up[routes.cheapest] == 0), routes.starts[1:] - 1)
    likely = first_built[np.argsort(routes.cost[first_built], kind="stable")]
    likely = likely[: int(_DENSE_IF_POOR * task.network.node_count)]
    return bool(len(likely) and np.median(routes.down[likely]) > _POOR_LINK)


def _is_large(task: Task) -> bool:
    nodes, upgrades = task.network.node_count, sum(choice.required for choice in task.choices)
    grades = sum(len(choice.links) for choice in task.choices) if nodes > _MANY_NODES / 3 else 0
    return upgrades > _MANY_ROUTES or grades > 2 * _MANY_ROUTES or nodes > _MANY_NODES


def _by_promise(task: Task, found: Outlook | None) -> list[str]:
    if found is None:
        return ["cuts"]
    is_poor = _has_poor_links(task)
    if not task.rows and not task.network.events and task.network.measure.all_or_nothing:
        suits_frontier = found.width <= _SMALL_WIDTH or found.density < (_DENSE_IF_POOR if is_poor else _DENSE)
    else:  # rows weaken its bound; options, risks and customers multiply its work
        suits_frontier = found.states < _FEW_STATES or (found.density < _DENSE and is_poor)
    if suits_frontier:
        return ["frontier", "cuts"]
    return ["cuts", "frontier"] if found.states < _MOST_STATES else ["cuts"]
