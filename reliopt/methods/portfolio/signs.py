"""What can be read off a task before any method has run."""

import numpy as np

from ...search.task import Task
from ..frontier.outlook import Outlook

_MANY_ROUTES, _MANY_NODES = 400, 300  # from here on, a method's first turn may take seconds
_SMALL_WIDTH = 7  # up to here `frontier` is quick whatever the density
_FEW_STATES = 1000  # so few are quick in any case
_POOR_LINK = 0.02  # a failure probability at which the bounds of `cuts` begin to be loose
_DENSE, _DENSE_IF_POOR = 2.2, 3.0  # pairs of nodes with a link, per node
_MOST_STATES = 3e7  # with more, `frontier` takes seconds for a single pass, and is no second choice


def has_poor_links(task: Task) -> bool:
    """On the routes at their cheapest, where those have a link. Of many, a design will use only the cheaper ones."""
    routes = task.routes
    first_built = np.minimum(routes.cheapest + (routes.up[routes.cheapest] == 0), routes.starts[1:] - 1)
    likely = first_built[np.argsort(routes.cost[first_built], kind="stable")]
    likely = likely[: int(_DENSE_IF_POOR * task.network.node_count)]
    return bool(len(likely) and np.median(routes.down[likely]) > _POOR_LINK)


def is_large(task: Task) -> bool:
    nodes, upgrades = task.network.node_count, sum(choice.required for choice in task.choices)
    grades = sum(len(choice.links) for choice in task.choices) if nodes > _MANY_NODES / 3 else 0
    return upgrades > _MANY_ROUTES or grades > 2 * _MANY_ROUTES or nodes > _MANY_NODES


def by_promise(task: Task, found: Outlook | None) -> list[str]:
    if found is None:
        return ["cuts"]
    is_poor = has_poor_links(task)
    if not task.rows and not task.network.events and task.network.measure.all_or_nothing:
        suits_frontier = found.width <= _SMALL_WIDTH or found.density < (_DENSE_IF_POOR if is_poor else _DENSE)
    else:  # rows weaken its bound; options, risks and customers multiply its work
        suits_frontier = found.states < _FEW_STATES or (found.density < _DENSE and is_poor)
    if suits_frontier:
        return ["frontier", "cuts"]
    return ["cuts", "frontier"] if found.states < _MOST_STATES else ["cuts"]
