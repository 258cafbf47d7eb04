"""One CPLEX solve, with callbacks whose exceptions reach the caller."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from cplex.callbacks import MIPInfoCallback, SimplexCallback, SolutionSource
from cplex.exceptions import CplexError
from docplex.mp.utils import DOcplexException

from ...errors import EngineGaveUp
from ...runtime.clock import Stopped
from ...runtime.work import charge
from ...search.combinatorial import Cut
from ...search.state import Search
from .model import COMMUNITY_LIMIT, check_licence, export
from .signals import leaving_ctrl_c_to_python

OPTIMAL, INFEASIBLE = (101, 102), 103
_TIME_LIMIT, _MEMORY_LIMIT, _ABORTED = (107, 108), (111, 112, 116, 117), (113, 114)
_USER_LIMIT = (104, 105, 106, 131, 132)  # of solutions, nodes or ticks, set as parameters
_NO_BOUND = 1e70
_TICK_MICROSECONDS, _CALLBACK_MICROSECONDS = 1500, 60
_BACKSTOP_SECONDS = 0.5  # late enough for the callbacks to stop first


def lp_point(callback: Any) -> np.ndarray:
    # DOcplex patches cplex so that these calls return an array that can only be iterated.
    return np.array(list(callback.get_values()))


def node_box(callback: Any, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Which links the node has fixed to 1, and which it still allows."""
    lower, upper = callback.get_lower_bounds(), callback.get_upper_bounds()
    return np.fromiter(lower, float, size) > 0.5, np.fromiter(upper, float, size) > 0.5


def at_node(callback: Any) -> bool:
    """Whether a lazy callback sees a node's own solution. A heuristic's comes with bounds that are no node's."""
    return bool(callback.get_solution_source() == SolutionSource.node_solution)


def add_lazy_cut(search: Search, callback: Any, family: str, cut: Cut) -> None:
    """These cuts hold everywhere, but each is dense and matters near one design; kept local, the LPs stay small."""
    (callback.add_local if at_node(callback) else callback.add)(*cut)
    search.count_cuts(family)


class Session:
    """`take_bound` receives CPLEX's bound on its own objective, which is maximised; −∞ if the model is infeasible."""

    def __init__(
        self, model: Any, search: Search, take_bound: Callable[[float], None], stop_at_gap: bool = True
    ) -> None:
        self.model, self.search, self.take_bound = model, search, take_bound
        self.stop_at_gap = stop_at_gap
        self.callback_seconds = 0.0
        self._error: BaseException | None = None
        self._aborted, self._ticks = False, 0.0
        self.register(MIPInfoCallback, self._observe)
        if model.number_of_variables > COMMUNITY_LIMIT:  # the first LP alone may then keep Ctrl-C waiting
            self.register(SimplexCallback, self._stop_if_due)

    def register(self, base: type, action: Callable[[Any], None]) -> None:
        """Run `action` as a callback of the kind `base`. DOcplex would swallow its exceptions, so they are kept."""

        def call(callback: Any) -> None:
            start = time.perf_counter()
            charge(_CALLBACK_MICROSECONDS)
            try:
                if self._error is None:
                    action(callback)
            except BaseException as error:
                self._error = error
            if self._error is not None:
                callback.abort()
            self.callback_seconds += time.perf_counter() - start

        self.model.register_callback(type(base.__name__, (base,), {"__call__": call}))

    def _observe(self, callback: Any) -> None:
        search = self.search
        search.count_nodes(max(0, callback.get_num_nodes() - search.nodes))
        self._charge_ticks(callback.get_dettime() - callback.get_start_dettime())
        bound = callback.get_best_objective_value()
        if abs(bound) < _NO_BOUND:
            self.take_bound(bound)
        self._stop_if_due(callback)

    def _charge_ticks(self, ticks: float) -> None:
        charge(_TICK_MICROSECONDS * max(ticks - self._ticks, 0.0))
        self._ticks = max(ticks, self._ticks)

    def _stop_if_due(self, callback: Any) -> None:
        if (self.stop_at_gap and self.search.done) or self.search.clock.expired:
            self._aborted = True
            callback.abort()

    def solve(self) -> None:
        """Raises `Stopped` at a limit."""
        model, search = self.model, self.search
        export(model, search)
        check_licence(model, search.record.method, model.number_of_variables, model.number_of_constraints)
        search.clock.check()
        if search.clock.remaining < math.inf:  # a backstop: the callbacks keep the time, without the compiler's
            model.parameters.timelimit = min(
                model.parameters.timelimit.get(), search.clock.remaining + _BACKSTOP_SECONDS
            )
        if search.settings.memory_limit is not None:
            model.parameters.mip.limits.treememory = search.memory / 2**20
        start = time.perf_counter()
        try:
            with leaving_ctrl_c_to_python():
                model.solve()
        except (DOcplexException, CplexError) as error:
            raise self._error or EngineGaveUp(f"CPLEX failed: {error}") from None
        if self._error is not None:
            raise self._error
        seconds = time.perf_counter() - start
        search.note(callback_seconds=self.callback_seconds, cplex_seconds=seconds - self.callback_seconds)
        self._conclude(model.solve_details)

    def _conclude(self, details: Any) -> None:
        search, status = self.search, details.status_code
        search.count_nodes(max(0, details.nb_nodes_processed - search.nodes))
        if status in OPTIMAL:
            self.take_bound(details.best_bound)
        elif status == INFEASIBLE:
            self.take_bound(-math.inf)
        elif status in _TIME_LIMIT:
            raise Stopped("time_limit")
        elif status in _MEMORY_LIMIT:
            raise Stopped("memory_limit")
        elif status in _ABORTED:
            if not self._aborted:  # CPLEX got hold of Ctrl-C after all
                search.clock.interrupt()
            if not search.done:
                search.clock.check()
        elif status not in _USER_LIMIT:
            raise EngineGaveUp(f"CPLEX stopped with status {status}: {details.status}")
