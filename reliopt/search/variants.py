"""Variants of an instance, for searches that bound it or look among some of its designs."""

import numpy as np

from ..measures import Connection, Event
from ..structure.network import spanning_forest
from .instance import Instance


def reaching(instance: Instance, joined: np.ndarray, left_out: np.ndarray) -> Instance:
    """The part of the designs that join these nodes, and build nothing at those. A node left out is as if down."""
    part, is_unused = instance.copy(), left_out[instance.ends].any(axis=1)
    is_bound = instance.lower | np.append(instance.is_required, False)[instance.choice_of]
    outage = Event(1.0, tuple(np.flatnonzero(is_unused).tolist()), frozenset(np.flatnonzero(left_out).tolist()))
    measure = instance.network.measure.joining(np.flatnonzero(joined).tolist())
    part.network = instance.network._replace(measure=measure, events=(*instance.network.events, outage))
    part.upper = instance.upper & (is_bound | ~is_unused)
    return part


def along(instance: Instance, links: np.ndarray) -> Instance:
    """As if no element worked but those of these links. Its designs are the instance's own, and no worse there."""
    part, elements = instance.copy(), instance.elements
    is_used = np.bincount(elements.element_of, np.append(links, False)[elements.link], len(elements.ends)) > 0
    part.elements = elements._replace(network=elements.network._replace(up=(elements.network.up * is_used).tolist()))
    return part


def contracted(instance: Instance, pairs: list[tuple[int, int]]) -> Instance:
    """Connecting all nodes, with each pair taken for one, and without the risks and other rows."""
    part = instance.copy()
    perfect = instance.network._replace(ends=pairs, up=[1.0] * len(pairs))
    groups, number = np.unique(spanning_forest(perfect, range(len(pairs)))[1], return_inverse=True)
    part.ends, count = number[instance.ends], len(groups)
    ends, measure = [(u, v) for u, v in part.ends.tolist()], Connection(count, frozenset(range(count)))
    part.network = instance.network._replace(node_count=count, ends=ends, measure=measure, events=())
    part.other_rows, part.replacements, part.stored_sequence = [], [], None
    return part


def without_guarantees(instance: Instance) -> Instance:
    part = instance.copy()
    part.guarantees = None
    return part
