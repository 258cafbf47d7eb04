"""`dp` as a bound for any sparse network: taking two nodes for one only flatters it, and enough of that leaves it
series-parallel. Among reliable links little is lost, since the links that get no say are in no small cut.
"""

from collections.abc import Iterator

import numpy as np

from ...search.heuristics.appraisal import Appraiser
from ...search.instance import Instance
from ...search.state import Search
from ...search.variants import contracted
from ...structure.bridges import block_tree_of
from ...structure.loops import Loops, loops_of
from ...structure.network import Network
from . import looped, series_parallel

_SPARSE = 2.2  # elements per node; with more, hardly anything would be left


def is_exact(instance: Instance) -> bool:
    """Whether nothing that matters has to be joined."""
    return instance.is_radial if instance.network.measure.all_or_nothing else instance.loops.is_exact


def tasks(search: Search) -> Iterator[None]:
    instance, network = search.instance, search.instance.elements.network
    if len(network.ends) > _SPARSE * network.node_count:
        return
    if not network.measure.all_or_nothing:
        yield from looped.tasks(search, instance.loops if instance.loops.is_exact else _where_harmless(search))
        return
    pairs = _where_harmless(search).joined if network.measure.joins_all else _beside_the_bridges(network)
    part = search.for_variant(contracted(instance, pairs), search.settings.gap / 2)
    if (
        part.instance.network.node_count == 1
        or not part.instance.series_parallel
        or not part.instance.allows(part.instance.connection.design)
    ):
        return
    try:
        series_parallel.run(part)
    finally:
        search.tighten(part.bound)
    if part.design is not None and instance.allows(design := instance.connected(part.design)):
        search.offer(design)
        search.settle_for_gap()


def _where_harmless(search: Search) -> Loops:
    instance, elements = search.instance, search.instance.elements
    options = elements.options_of(instance.richest if search.design is None else search.design)
    gradients = Appraiser(search, elements).appraise(options).gradients
    return loops_of(elements.network, np.nan_to_num(gradients * elements.down[options]).tolist())


def _beside_the_bridges(network: Network) -> list[tuple[int, int]]:
    """Pairs to join so that only the bridges between terminals are left. All nodes must then be connected."""
    layout, has_terminal = block_tree_of(network), set(network.measure.terminals)
    above = {node: block.top for block in layout.blocks for node in block.others}
    above |= {node: bridge.parent for node, bridge in layout.bridges.items()}
    for node in reversed(layout.order[1:]):
        if node in has_terminal:
            has_terminal.add(above[node])
    kept = has_terminal & layout.bridges.keys()
    return [(node, above.get(node, network.measure.root)) for node in range(network.node_count) if node not in kept]
