"""What counting one fault at a time leaves out."""

import math

import networkx as nx

from ...problem import Problem
from ...problem.parts import HOURS_PER_YEAR
from ...runtime.clock import interruptible
from ...runtime.machine import memory_bytes
from ...structure.network import index_network, spanning_forest
from ..effort import Effort
from ..network import Analysis

_TOLERANCE, _SECONDS = 0.05, 0.5  # one digit is enough, and is not worth a wait


def overlapping_hours(problem: Problem, links: list[int]) -> float:
    """About how many hours a year a customer is cut off by several of these links at once, with all ties closed.

    A link that cuts customers off on its own is counted already, so here it never fails.
    """
    network = index_network(problem)
    forest, component = spanning_forest(network, links)
    if len(forest) == len(links):
        return 0.0
    bridges = {frozenset(ends) for ends in nx.bridges(nx.MultiGraph([network.ends[link] for link in links]))}
    down = [0.0 if frozenset(ends) in bridges else own for ends, own in zip(network.ends, network.down, strict=True)]
    meshed = network._replace(up=[1 - own for own in down], down=down, events=())
    with interruptible(None):
        loss = Analysis(meshed, links, Effort(memory_bytes(None), _TOLERANCE, _SECONDS, strict=True, seed=0)).loss
    never = math.fsum(network.measure.demands[node] for node in network.measure.cut_off(component, ()))  # type: ignore[index]
    return HOURS_PER_YEAR * max(-math.expm1(-loss.value) - never, 0.0)
