"""Solving a problem with switches, and its trade-off curve where one pass gives that."""

import math
from collections.abc import Callable

import numpy as np

from ...errors import UnsupportedError
from ...evaluation.outages.counting import Counter, design_of
from ...problem import Problem, built_positions, node_name
from ...result import Progress, Result
from ...runtime.clock import Clock
from ...runtime.notices import warn
from ...search.objective import ROUNDING
from ...search.presolve import no_design_that
from ...settings import Settings
from ..dispatch import CLOSING, run_subsolvers
from . import refusal
from .branching import Branching
from .feeder import Relaxer
from .plan import Plan
from .state import SwitchSearch
from .supply import cheap_supply, unreachable
from .table import BudgetTable

_CURVE_WORK = 3e10  # steps of the table: under a minute
_TRIMMING_WORK = 2e6  # purchases times items: a tenth of a second or two


def solve(problem: Problem, settings: Settings, clock: Clock, progress: Callable[[Progress], None] | None) -> Result:
    if reason := refusal(settings.method):
        raise UnsupportedError(reason)
    search, start = SwitchSearch(plan := Plan(problem), settings, clock, progress), settings.start
    with search.crediting("dp"):
        if start is not None and not search.offer(design_of(problem, start, built_positions(problem, start))):
            warn("the start design breaks the budget, a constraint or the target, or leaves a customer out")
        search.offer(Branching(search).least_design())
    stop = run_subsolvers(search)
    search.record.settle_method()
    if search.design is None and search.bound == math.inf:
        search.explain(_why_none(plan))
    with search.crediting(CLOSING):
        _trim(search)
    return search.result("interrupted" if clock.interrupted else stop, Counter(problem, plan.layout))


def _trim(search: SwitchSearch) -> None:
    """A purchase that changes nothing is left out."""
    if search.design is None:
        return
    bought = np.flatnonzero(search.design & search.plan.is_offered)
    for item in bought.tolist() if len(bought) * len(search.design) < _TRIMMING_WORK else ():
        search.offer(search.design & (np.arange(len(search.design)) != item))


def _why_none(plan: Plan) -> str:
    problem, everything = plan.problem, Plan(plan.problem.replace(budget=None, constraints=()))
    fixings = everything.narrowed(everything.everything, math.inf)
    assert fixings is not None
    if len(nodes := unreachable(everything, fixings)):
        name = node_name(problem, problem.nodes[nodes[0]])
        return f"even with every link built, {name} has no supply while the open switches are open"
    least = everything.amounts.in_full(cheap_supply(everything, fixings)[1])
    if problem.budget is not None and least > problem.budget:
        hint = "; --existing takes the file's links as built" * (not any(link.existing for link in problem.links))
        return f"the budget {problem.budget:.12g} cannot supply every customer; that costs at least {least:.12g}{hint}"
    goal = f"reaches {problem.min_reliability:.15g}" if problem.min_reliability else "supplies every customer"
    return no_design_that(goal, problem)


def whole_curve(problem: Problem, settings: Settings, clock: Clock, points: int) -> tuple[list[Result], float] | None:
    """With its resolution. That takes a radial network with nothing in question but switches and replacements."""
    plan, results = Plan(problem), []
    first = SwitchSearch(plan, settings, clock, None)
    fixings = (
        None if refusal(settings.method) or plan.rows or not plan.amounts.whole else Branching(first).fixings(None)
    )
    if fixings is None or len((feeder := Relaxer(plan).feeder(fixings)).doubts):
        return None
    table = BudgetTable(feeder, plan.budget - plan.cost_of(fixings.lower), _CURVE_WORK, first.memory)
    if not table.is_small:
        return None
    values, counter = table.fill(), Counter(problem, plan.layout)
    budgets = np.flatnonzero(values < np.append(math.inf, values[:-1]) * (1 - ROUNDING))
    step = budgets[-1] / (points - 1) if len(budgets) > points else 0.0
    if step:
        budgets = np.unique(budgets[np.searchsorted(budgets, np.linspace(0, budgets[-1], points), "right") - 1])
    for budget, items in zip(budgets.tolist(), table.purchases(budgets), strict=True):
        search, design = SwitchSearch(plan, settings, clock, None), fixings.lower.copy()
        design[items] = True
        search.record.method = "dp"
        search.offer(design)
        search.tighten(float(values[budget]))
        results.append(search.result(None, counter))
    return (results, plan.amounts.in_full(step)) if all(one.status == "optimal" for one in results) else None
