"""The primal heuristic for any problem: a greedy design first, and then exchanges that suit the problem."""

from collections.abc import Generator
from contextlib import closing

from ..runtime.clock import Stopped
from ..search.heuristics.exchanges import Exchanges
from ..search.heuristics.repair.run import GuaranteeSearch
from ..search.presolve import check_everything_built
from ..search.state import Search
from ..search.variants import without_guarantees
from .dp.radial import offer_best_tree

_AMPLE = 1.5  # times the cost of a tree to all customers; with that much money, it pays to have loops


def tasks(search: Search) -> Generator[bool, None, None]:
    return _with_guarantees(search) if search.instance.guarantees else _without_guarantees(search)


def _with_guarantees(search: Search) -> Generator[bool, None, None]:
    """Once there is a design, exchanges that know no guarantees alternate with those that do."""
    instance, relaxed = search.instance, search.for_part(without_guarantees(search.instance), search.bound)
    is_bounded = not instance.is_large  # else that takes seconds, and waits for a design
    if is_bounded:
        check_everything_built(search)
    with closing(_without_guarantees(relaxed)) as without, closing(GuaranteeSearch(search, relaxed).tasks()) as repair:
        for has_improved in repair:
            if not is_bounded and (is_bounded := search.design is not None):
                check_everything_built(search)
            is_of_use = search.design is not None and not (has_improved or instance.only_guarantees or relaxed.done)
            yield has_improved or (is_of_use and next(without, False))
    if not is_bounded:
        check_everything_built(search)


def _without_guarantees(search: Search) -> Generator[bool, None, None]:
    instance = search.instance
    is_served = instance.network.measure.demands is not None
    tree_cost = instance.cost_of(instance.all_customers) if is_served else 0.0
    with closing(Exchanges(search).tasks()) as exchanges:
        if tree_cost > instance.cost_of(instance.connection.design) and (
            instance.objective.is_cost or instance.budget < _AMPLE * tree_cost
        ):
            if instance.allows(instance.all_customers):  # then the greedy choice needs no tree, and is quicker
                yield next(exchanges)
            try:
                offer_best_tree(search)
            except Stopped as stop:
                if stop.status != "memory_limit":
                    raise
            yield True  # or the tree's work would count as that of exchanges in vain
        yield from exchanges
