"""`dp` as a bound for any sparse network: taking two nodes for one only flatters it, and enough of that leaves it
series-parallel. Among reliable links little is lost, since the links that get no say are in no small cut.
"""

from collections.abc import Iterator

import numpy as np

from ...search.heuristics.appraisal import Appraiser
from ...search.state import Search
from ...search.task import Task
from ...search.variants import with_joined
from ...structure.bridges import layout_of
from ...structure.loops import Loops, loops_of
from ...structure.network import Network
from . import looped, series_parallel

_SPARSE = 2.2  # routes per node; with more, hardly anything would be left


def is_exact(task: Task) -> bool:
    """Whether nothing that matters has to be joined."""
    return task.is_radial if task.network.measure.all_or_nothing else task.loops.is_exact


def turns(search: Search) -> Iterator[None]:
    task, network = search.task, search.task.routes.network
    if len(network.ends) > _SPARSE * network.node_count:
        return
    if not network.measure.all_or_nothing:
        yield from looped.turns(search, task.loops if task.loops.is_exact else _where_harmless(search))
        return
    pairs = _where_harmless(search).joined if network.measure.joins_all else _beside_the_bridges(network)
    part = search.for_variant(with_joined(task, pairs), search.settings.gap / 2)
    if (
        part.task.network.node_count == 1
        or not part.task.series_parallel
        or not part.task.allows(part.task.connection.design)
    ):
        return
    try:
        series_parallel.run(part)
    finally:
        search.tighten(part.bound)
    if part.design is not None and task.allows(design := task.connected(part.design)):
        search.offer(design)
        search.settle_for_gap()


def _where_harmless(search: Search) -> Loops:
    task, routes = search.task, search.task.routes
    options = routes.options_of(task.richest if search.design is None else search.design)
    slopes = Appraiser(search, routes).appraise(options).slopes
    return loops_of(routes.network, np.nan_to_num(slopes * routes.down[options]).tolist())


def _beside_the_bridges(network: Network) -> list[tuple[int, int]]:
    """Pairs to join so that only the bridges between terminals are left. All nodes must then be connected."""
    layout, has_terminal = layout_of(network), set(network.measure.terminals)
    above = {node: block.top for block in layout.blocks for node in block.others}
    above |= {node: bridge.parent for node, bridge in layout.bridges.items()}
    for node in reversed(layout.order[1:]):
        if node in has_terminal:
            has_terminal.add(above[node])
    kept = has_terminal & layout.bridges.keys()
    return [(node, above.get(node, network.measure.root)) for node in range(network.node_count) if node not in kept]
