"""Which subsolvers start when: for a method that the user names, for `auto`, and with switches.

`frontier` is quick on sparse candidates, however poor the links. `cuts` is quick on reliable networks, however many the
candidates. The likelier of the two starts, and most problems end there. Where neither is likely to end soon, the
heuristics and the quick bounds go first.
"""

import functools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..search import presolve
from ..search.instance import Instance
from ..search.reserve import For, keep_time
from ..search.scheduler import Start, Wait
from ..search.standing import Standing
from ..search.state import Search
from .subsolvers import module, refusal

if TYPE_CHECKING:
    from .frontier.outlook import Outlook

Schedule = Iterator[Start | Wait]

SPECIALISTS, GENERALISTS = ("dp", "lagrangian"), ("frontier", "cuts")
# Each is the most work, and its most share of the limit that was asked for.
_HEAD_START = 4.0, 0.3  # of the likelier method; most problems end sooner, and so never pay for the other
_LONG_HEAD_START = 15.0, 0.3  # of `frontier` on poor links, where the early lead of `cuts` soon stalls
_ALONE = 1.0, 0.03  # of the likelier method, before any heuristic
_OPENING = 60.0, 0.7  # of the heuristics and bounds that go first, while they gain
_BOUND_GRACE, _SHORT_GRACE = (6.0, 0.25), (1.8, 0.03)

_SPECIALISTS_RESERVE = 0.3  # of the limit, since they may well end in time
_OUTLOOK = 2  # evaluations, which is about what it takes
_HURRY = 20  # evaluations; with time for fewer, the greedy design must not wait for anything
_MANY_STATES = 1e6  # from here on, a pass of `frontier` may take seconds
_SMALL_WIDTH = 7  # up to here `frontier` is quick whatever the density
_FEW_STATES = 1000  # so few are quick in any case
_POOR_LINK = 0.02  # a failure probability at which the bounds of `cuts` begin to be loose
_DENSE, _DENSE_IF_POOR = 2.2, 3.0  # pairs of nodes with a link, per node
_MOST_STATES = 3e7  # with more, `frontier` takes seconds for a single pass, and is no second choice


def named(search: Search) -> Schedule:
    method = search.settings.method
    if method in GENERALISTS:
        keep_time(search, For.LAST_DESIGN)
    yield from _with_its_heuristic(search, method, search.clock.share(*_HEAD_START))
    if method == "frontier":
        yield Wait(search.clock.share(*_ALONE) * (not search.instance.is_large))
        yield Start("local search")


def for_switches(search: Standing) -> Schedule:
    yield Start("greedy")
    yield Start("dp", search.clock.share(*_SHORT_GRACE) / 9)
    yield Wait(search.clock.share(*_LONG_HEAD_START))
    yield Start("annealing")


def auto(search: Search) -> Schedule:
    instance, share = search.instance, search.clock.share
    search.clock.check()
    for name in SPECIALISTS:
        if is_sure_to_end_soon(name, instance):
            keep_time(search, For.FIGURES, _SPECIALISTS_RESERVE)
            yield Start(name, math.inf)
            yield Wait(math.inf)
    keep_time(search, For.LAST_DESIGN)
    search.clock.check()
    outlooks = module(".frontier.outlook")
    parts = functools.cache(functools.partial(outlooks.Parts, instance))
    is_hurried = _HURRY * instance.evaluation_work > search.clock.horizon
    if (has_tried := instance.network.measure.all_or_nothing and not is_hurried) and _settles_by_importance(search):
        return
    if has_opened := instance.is_large and not outlooks.reduces_to_little(instance, parts):
        yield from _opening(search)
    if is_hurried and _settles_by_importance(search):
        return
    search.clock.check(ahead=_OUTLOOK * instance.evaluation_work)
    found = None if instance.counts_any_pairs else outlooks.outlook(parts())
    (first, *others), is_wide = _likelier_first(instance, found), found is None or found.states > _MANY_STATES
    is_slow = (is_wide and _has_poor_links(instance)) or (instance.is_large and (is_wide or first == "cuts"))
    if is_slow and not has_opened:
        yield from _opening(search)
    if not (has_tried or is_hurried) and _settles_by_importance(search):
        return
    head_start = share(*(_LONG_HEAD_START if first == "frontier" and _has_poor_links(instance) else _HEAD_START))
    yield from _with_its_heuristic(search, first, head_start)
    if not (has_opened or is_slow):
        yield Wait(share(*_ALONE))
        yield Start("local search")
        yield from _bounds(search)
    yield Wait(math.inf if head_start == math.inf else search.clock.work + 4 * head_start)
    for name in others:
        yield from _with_its_heuristic(search, name, share(*_SHORT_GRACE))


def _settles_by_importance(search: Search) -> bool:
    with search.crediting("presolve"):
        return presolve.settles_by_importance(search)


def _with_its_heuristic(search: Search, name: str, grace: float) -> Schedule:
    """A good design makes every bound of `cuts` stronger."""
    if name == "cuts":
        yield Start("annealing")
        yield from [Start("local search")] * search.instance.is_large
    yield Start(name, grace)


def _opening(search: Search) -> Schedule:
    yield Start("local search")
    yield from _bounds(search)
    yield Wait(search.clock.share(*_OPENING))


def _bounds(search: Search) -> Schedule:
    yield Start("contraction", search.clock.share(*_SHORT_GRACE))
    for name in ("covering", "islands", "prize collecting"):
        yield Start(name, search.clock.share(*_BOUND_GRACE))


def is_sure_to_end_soon(name: str, instance: Instance) -> bool:
    """With loops, served demand can take `dp` long. There it is one bound among others."""
    return (instance.network.measure.all_or_nothing or instance.is_radial) and not refusal(name, instance)


def _has_poor_links(instance: Instance) -> bool:
    """On the elements at their cheapest, where those have a link. Of many, a design will use only the cheaper ones."""
    elements = instance.elements
    first_built = np.minimum(elements.cheapest + (elements.up[elements.cheapest] == 0), elements.starts[1:] - 1)
    likely = first_built[np.argsort(elements.cost[first_built], kind="stable")]
    likely = likely[: int(_DENSE_IF_POOR * instance.network.node_count)]
    return bool(len(likely) and np.median(elements.down[likely]) > _POOR_LINK)


def _likelier_first(instance: Instance, found: "Outlook | None") -> list[str]:
    if found is None:
        return ["cuts"]
    is_poor = _has_poor_links(instance)
    if not instance.has_rows and not instance.network.events and instance.network.measure.all_or_nothing:
        suits_frontier = found.width <= _SMALL_WIDTH or found.density < (_DENSE_IF_POOR if is_poor else _DENSE)
    else:  # rows weaken its bound; options, risks and customers multiply its work
        suits_frontier = found.states < _FEW_STATES or (found.density < _DENSE and is_poor)
    if suits_frontier:
        return ["frontier", "cuts"]
    return ["cuts", "frontier"] if found.states < _MOST_STATES else ["cuts"]
