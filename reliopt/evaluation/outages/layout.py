"""A problem with switches, in arrays.

Its *parts* are the nodes and then the links. A *joint* is where a link meets a node: 2i and 2i + 1 for link i. Its
*items* are the links and then the switches, and a design says of each whether it is there.
"""

from typing import NamedTuple

import numpy as np

from ...problem import Problem
from ...runtime.arrays import Bools, Floats, Ints

ALWAYS = -1  # as the carrier of a switch on a link that exists


class Topology(NamedTuple):
    """A replacement stands in the place of the link that it replaces, its `route`, and has no joints of its own.

    `times` are 0 and all at which a switch operates, in rising order. A switch is there only while its `carrier` is.
    """

    node_at: Ints  # by joint
    route: Ints  # by link
    outages: Floats  # by part
    repair: Floats
    is_source: Bools  # by node
    times: Floats
    joint: Ints  # by switch
    hours: Floats
    is_open: Bools
    carrier: Ints


def layout_of(problem: Problem) -> Topology:
    links, switches = problem.links, problem.switches or ()
    node_number = {node: number for number, node in enumerate(problem.nodes)}
    link_number = {str(link.id): number for number, link in enumerate(links)}
    node_at = np.array([node_number[end] for link in links for end in (link.source, link.target)], np.int64)
    route = np.array([link_number[str(e.id if e.replaces is None else e.replaces)] for e in links], np.int64)
    rates = [problem.node_rates.get(node, (0.0, 0.0)) for node in problem.nodes]
    outages, repair = np.array(rates + [(link.outages or 0.0, link.repair or 0.0) for link in links]).T.copy()
    on_link = np.array([link_number[str(switch.link)] for switch in switches], np.int64)
    first = 2 * route[on_link]
    joint = first + (node_at[first] != np.array([node_number[switch.node] for switch in switches], np.int64))
    hours, is_source = np.array([switch.hours for switch in switches], float), np.zeros(len(node_number), bool)
    is_source[[node_number[node] for node in problem.sources or ()]] = True
    carrier = np.where(np.array([link.existing for link in links], bool)[on_link], ALWAYS, on_link)
    is_open = np.array([switch.open for switch in switches], bool)
    return Topology(
        node_at, route, outages, repair, is_source, np.union1d([0.0], hours), joint, hours, is_open, carrier
    )


def shares_of_demand(problem: Problem, layout: Topology) -> np.ndarray:
    """By node. A source's own does not count."""
    demands = np.array([problem.demands.get(node, 1.0) for node in problem.nodes]) * ~layout.is_source
    return demands / demands.sum()


def loads_of(problem: Problem, layout: Topology) -> np.ndarray:
    return np.array([problem.loads.get(node, 0.0) for node in problem.nodes]) * ~layout.is_source
