"""Variants of a task, for searches that bound it or look among some of its designs."""

import numpy as np

from ..measures import Connection, Event
from ..structure.network import spanning_forest
from .task import Task


def reaching(task: Task, joined: np.ndarray, left_out: np.ndarray) -> Task:
    """The part of the designs that join these nodes, and build nothing at those. A node left out is as if down."""
    part, is_unused = task.copy(), left_out[task.ends].any(axis=1)
    is_bound = task.lower | np.append(task.is_required, False)[task.choice_of]
    outage = Event(1.0, tuple(np.flatnonzero(is_unused).tolist()), frozenset(np.flatnonzero(left_out).tolist()))
    measure = task.network.measure.joining(np.flatnonzero(joined).tolist())
    part.network = task.network._replace(measure=measure, events=(*task.network.events, outage))
    part.upper = task.upper & (is_bound | ~is_unused)
    return part


def along(task: Task, links: np.ndarray) -> Task:
    """As if no route worked but those of these links. Its designs are the task's own, and no worse there."""
    part, routes = task.copy(), task.routes
    is_used = np.bincount(routes.route_of, np.append(links, False)[routes.link], len(routes.ends)) > 0
    part.routes = routes._replace(network=routes.network._replace(up=(routes.network.up * is_used).tolist()))
    return part


def with_joined(task: Task, pairs: list[tuple[int, int]]) -> Task:
    """Connecting all nodes, with each pair taken for one, and without the risks and other rows."""
    part = task.copy()
    perfect = task.network._replace(ends=pairs, up=[1.0] * len(pairs))
    groups, number = np.unique(spanning_forest(perfect, range(len(pairs)))[1], return_inverse=True)
    part.ends, count = number[task.ends], len(groups)
    ends, measure = [(u, v) for u, v in part.ends.tolist()], Connection(count, frozenset(range(count)))
    part.network = task.network._replace(node_count=count, ends=ends, measure=measure, events=())
    part.other_rows, part.replacements, part.stored_sequence = [], [], None
    return part


def without_promises(task: Task) -> Task:
    part = task.copy()
    part.promises = None
    return part
