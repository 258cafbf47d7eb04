"""The primal heuristic for any problem: a greedy design first, and then exchanges that suit the problem."""

from collections.abc import Generator
from contextlib import closing

from ..runtime.clock import Stopped
from ..search.heuristics.exchanges import Exchanges
from ..search.heuristics.keeping.keeper import Keeper
from ..search.presolve import check_everything_built
from ..search.state import Search
from ..search.variants import without_promises
from .dp.radial import offer_best_tree
from .schedules import is_large

_AMPLE = 1.5  # times the cost of a tree to all customers; with that much money, it pays to have loops


def turns(search: Search) -> Generator[bool, None, None]:
    return _with_guarantees(search) if search.task.promises else _without_guarantees(search)


def _with_guarantees(search: Search) -> Generator[bool, None, None]:
    """Once there is a design, exchanges that know no guarantees take turns with those that do."""
    task, relaxed = search.task, search.for_part(without_promises(search.task), search.bound)
    is_bounded = not is_large(task)  # else that takes seconds, and waits for a design
    if is_bounded:
        check_everything_built(search)
    with closing(_without_guarantees(relaxed)) as without, closing(Keeper(search, relaxed).turns()) as keeping:
        for has_improved in keeping:
            if not is_bounded and (is_bounded := search.design is not None):
                check_everything_built(search)
            is_of_use = search.design is not None and not (has_improved or task.only_promises or relaxed.done)
            yield has_improved or (is_of_use and next(without, False))
    if not is_bounded:
        check_everything_built(search)


def _without_guarantees(search: Search) -> Generator[bool, None, None]:
    task = search.task
    is_served = task.network.measure.demands is not None
    tree_cost = task.cost_of(task.all_customers) if is_served else 0.0
    with closing(Exchanges(search).turns()) as exchanges:
        if tree_cost > task.cost_of(task.connection.design) and (
            task.objective.is_cost or task.budget < _AMPLE * tree_cost
        ):
            if task.allows(task.all_customers):  # then the greedy choice needs no tree, and is quicker
                yield next(exchanges)
            try:
                offer_best_tree(search)
            except Stopped as stop:
                if stop.status != "memory_limit":
                    raise
            yield True  # or the tree's work would count as that of exchanges in vain
        yield from exchanges
