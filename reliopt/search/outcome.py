"""From a search that has ended to its result."""

import math
import platform
from typing import Any

import numpy as np

from ..errors import SolverError
from ..evaluation.evaluate import warn_if_inexact
from ..result import Result, SubsolverAccount, probabilities
from ..version import __version__
from .standing import Standing
from .state import Search

VERSIONS = {"reliopt": __version__, "python": platform.python_version(), "numpy": np.__version__}


def result_of(search: Search, stop: str | None) -> Result:
    """`stop` is the limit that ended the search, if one did."""
    instance, design, record = search.instance, search.design, search.record
    if search.is_proven:
        status = "optimal"
    elif design is None and search.bound == math.inf:
        status = "infeasible"
    elif design is None and stop is None and search.has_undecided_designs:
        status = "time_limit" if search.settings.memory_limit is None else "memory_limit"
        record.reason = "a design may be good enough, but it is too wide to be sure of that within the limits"
    elif design is None and stop is None:
        raise SolverError(record.reason or f"{record.method} ended with no design and no proof that there is none")
    else:
        status = stop or "feasible"
    warn_if_inexact(loss := search.known_loss)
    reliability, unreliability = (None, None) if design is None else probabilities(loss.value)
    links = instance.problem.links
    cost = None if design is None else instance.in_money(instance.cost_of(design))
    return Result(
        status="interrupted" if stop == "interrupted" else status,
        edges=None if design is None else tuple([links[link].id for link in design.nonzero()[0].tolist()]),
        reliability=reliability,
        unreliability=unreliability,
        log_reliability=None if design is None else 0.0 - loss.value,
        unreliability_bounds=None if design is None else loss.unreliability_bounds,
        standard_error=loss.standard_error,
        cost=cost,
        log_bound=None if instance.objective.is_cost or search.bound == math.inf else 0.0 - search.bound,
        **shared_fields(search),
    )


def shared_fields(search: Standing) -> dict[str, Any]:
    """Those of a result that do not depend on the kind of its design."""
    record = search.record
    return {
        "objective": search.goal.name,
        "bound": search.in_user_terms(search.bound),
        "gap": search.gap,
        "method": record.method,
        "seconds": search.clock.elapsed,
        "work": search.clock.work,
        "subsolvers": tuple(SubsolverAccount(name, **vars(account)) for name, account in record.accounts.items()),
        "reason": record.reason,
        "nodes": record.nodes,
        "cuts": dict(record.cuts),
        "details": record.details,
        "trace": tuple(record.trace),
        "settings": search.settings.to_dict(),
        "versions": VERSIONS | record.versions,
        "problem": search.problem,
    }
