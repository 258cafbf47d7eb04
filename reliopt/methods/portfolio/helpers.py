"""The helpers of a task: a search for designs, and the bounds that know its measure."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager

from ...runtime.clock import Stopped
from ...search.heuristics.exchanges import Exchanges
from ...search.heuristics.keeping.keeper import Keeper
from ...search.presolve import check_everything_built
from ...search.state import Search
from ...search.variants import without_promises
from ..aims.run import turns as aim_turns
from ..dp.joined import is_exact as is_exact_for_dp
from ..dp.joined import turns as dp_turns
from ..dp.radial import offer_best_tree
from ..islands.needs import turns as need_turns
from ..islands.run import turns as island_turns
from ..reach.run import turns as reach_turns
from .players import Bound, Designer, Player, Rounds
from .signs import is_large

_AMPLE = 1.5  # times the cost of a tree to all customers; with that much money, it pays to have loops

_Turns = Callable[[Search], Iterator[None]]


def helpers_for(search: Search) -> list[Player]:
    """What the bounds prove without the guarantees holds with them."""
    task = search.task
    if task.allows(task.richest) and not task.least_cost:
        return []
    relaxed = search.for_part(without_promises(task), search.bound) if task.promises else search

    def bounding(turns: _Turns) -> Generator[None, None, None]:
        return _as_a_bound(turns, relaxed, search) if task.promises else _while_memory_lasts(turns, search)

    helpers: list[Player] = [
        Designer("exchanges", _keeper_turns(relaxed, search) if task.promises else _exchange_turns(search))
    ]
    if task.least_cost:
        helpers.append(Bound("needs", _while_memory_lasts(need_turns, search)))
    if task.only_promises:
        return helpers
    islands = Bound("islands", bounding(island_turns))
    if task.problem.traffic:
        helpers.append(islands)
    else:
        dp = Rounds("dp", bounding(dp_turns), credited="dp", needs_a_design=not is_exact_for_dp(task))
        helpers.insert(1 if dp.needs_a_design else 0, dp)
        helpers += [islands, Bound("reach", bounding(reach_turns), credited="cuts")]
    if not task.least_cost and not is_large(task):
        helpers.append(Player("aims", bounding(aim_turns), credited="cuts"))
    return helpers


def _as_a_bound(turns: _Turns, relaxed: Search, search: Search) -> Generator[None, None, None]:
    relaxed.take_from(search)
    try:
        for _ in _while_memory_lasts(turns, relaxed):
            search.tighten(relaxed.bound)
            yield
    finally:
        search.tighten(relaxed.bound)
    search.take_from(relaxed)


def _keeper_turns(relaxed: Search, search: Search) -> Generator[bool, None, None]:
    """Once there is a design, exchanges that know no promises take turns with those that do."""
    task = search.task
    is_bounded = not is_large(task) or task.least_cost  # else that takes seconds, and waits for a design
    if is_bounded:
        check_everything_built(search)
    with closing(_exchange_turns(relaxed)) as without, closing(Keeper(search, relaxed).turns()) as keeping:
        for has_improved in keeping:
            if not is_bounded and (is_bounded := search.design is not None):
                check_everything_built(search)
            is_of_use = search.design is not None and not (has_improved or task.only_promises or relaxed.done)
            yield has_improved or (is_of_use and next(without, False))
    if not is_bounded:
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


def _while_memory_lasts(turns: _Turns, search: Search) -> Generator[None, None, None]:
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
