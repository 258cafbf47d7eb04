"""The planner's case: a large network exists, and a few dozen new links are on offer."""

import random

import networkx as nx

import reliopt

from ..pages import markdown_table

CANDIDATES = 36
NETWORKS = ("sndlib/germany50", "topozoo/TataNld", "gabriel/100/0", "gabriel/150/0")


def expansion(name: str) -> reliopt.Problem:
    """Candidates join nodes two or three hops apart, at costs uniform in [1, 10]. The budget is a third of the sum."""
    network, rng = reliopt.read(f"topohub:{name}", reliability=1), random.Random(name)
    links = [reliopt.Link(e.id, e.source, e.target, rng.uniform(0.9, 1), existing=True) for e in network.links]
    hops = dict(nx.all_pairs_shortest_path_length(network.to_networkx(), cutoff=3))
    pairs = sorted((u, v) for u in hops for v, distance in hops[u].items() if distance > 1 and str(u) < str(v))
    new = [
        reliopt.Link(f"new{i}", u, v, rng.uniform(0.9, 1), cost=rng.uniform(1, 10))
        for i, (u, v) in enumerate(rng.sample(pairs, CANDIDATES))
    ]
    return network.replace(links=links + new, budget=sum(link.cost for link in new) / 3)


def run() -> str:
    rows = []
    for name in NETWORKS:
        result = reliopt.solve(expansion(name), time_limit=60)
        existing = len(result.problem.links) - CANDIDATES
        width = result.details.get("width", "-")
        rows.append([name, existing, width, result.status, f"{result.gap:.1g}", f"{result.seconds:.2g}"])
    return markdown_table(["Network", "Existing links", "Width", "Status", "Gap", "Seconds"], rows)
