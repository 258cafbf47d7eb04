"""TopoHub's Topology Zoo and SNDlib graphs as design problems, with seeded reliabilities."""

import math
import random
from importlib.resources import files

import networkx as nx

import reliopt
from reliopt.problem.geometry import geographic_position, plane_position

VARIANTS = ("unit", "length", "terminals")


def network_names() -> list[str]:
    data = files("topohub") / "data"
    found = [(group, file.name) for group in ("topozoo", "sndlib") for file in (data / group).iterdir()]
    return sorted(f"{group}/{name.removesuffix('.json')}" for group, name in found if name.endswith(".json"))


def is_geographic(network: reliopt.Problem) -> bool:
    return all(geographic_position(network.node_attributes.get(node, {})) for node in network.nodes)


def _length(network: reliopt.Problem, link: reliopt.Link) -> float:
    """Some networks are only drawings. Their links are as long as they are drawn."""
    if "length" in link.attributes:
        return link.attributes["length"]
    return math.dist(*(plane_position(network.node_attributes[end]) or () for end in (link.source, link.target)))


def design_problem(name: str, variant: str) -> reliopt.Problem:
    """The budget buys a cheapest spanning tree and half of the rest: by count, or by length."""
    network = reliopt.read(f"topohub:{name}", reliability=1)
    rng = random.Random(name)
    costs = [_length(network, link) if variant == "length" else 1 for link in network.links]
    links = [
        reliopt.Link(link.id, link.source, link.target, rng.uniform(0.9, 1), cost=cost)
        for link, cost in zip(network.links, costs, strict=True)
    ]
    problem = network.replace(links=links)
    tree = nx.minimum_spanning_tree(problem.to_networkx(), weight="cost").size(weight="cost")
    spare = (sum(costs) - tree) / 2
    return problem.replace(
        budget=tree + (spare if variant == "length" else math.floor(spare)),
        terminals=rng.sample(list(problem.nodes), 3) if variant == "terminals" else None,
    )
