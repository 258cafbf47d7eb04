"""Seeded feeders and water grids with switches on offer."""

import itertools
import random

from reliopt import Link, Problem, Switch

_REPAIRS = (0.5, 3, 4, 5, 8, 12)
_RUNS_ON = 0.8  # the chance that a node continues the line, and starts no lateral


def _rate(rng: random.Random) -> dict[str, float]:
    return {"outages": round(rng.uniform(0.002, 0.06), 4), "repair": rng.choice(_REPAIRS)}


def feeders(
    nodes: int,
    offers: dict[float, float],
    *,
    count: int = 1,
    ties: int = 0,
    new_ties: int = 0,
    cables: float = 0,
    seed: int = 0,
) -> Problem:
    """`count` feeders behind breakers, with ties between them. `offers` has the cost of a switch by its hours.

    `cables` is the share of the lines that may be buried.
    """
    rng, links, switches = random.Random(seed), list[Link](), list[Switch]()
    members: list[list[int]] = [[] for _ in range(count)]
    for node in range(1, nodes):
        own = members[node % count]
        parent = 0 if not own else own[-1] if rng.random() < _RUNS_ON else rng.choice(own)
        links.append(line := Link(f"l{node}", parent, node, existing=True, **_rate(rng)))  # type: ignore[arg-type]
        own.append(node)
        for hours, cost in ({0.0: 0.0} if parent == 0 else offers).items():
            switches.append(Switch(f"s{node}/{hours:g}", line.id, parent, hours, cost=cost, existing=parent == 0))
        if rng.random() < cables:
            links.append(Link(f"c{node}", parent, node, cost=2, replaces=line.id, outages=0.001, repair=12))
    for number in range(ties + new_ties):
        one, other = (rng.choice(own) for own in (rng.sample(members, 2) if count > 1 else members * 2))
        links.append(Link(f"t{number}", one, other, cost=3, existing=number < ties, outages=0.01, repair=4))
        switches.append(Switch(f"open {number}", f"t{number}", other, 1, open=True, existing=True))
    demands: dict[str | int, float] = {node: float(rng.choice([0, 1, 10, 50, 200])) for node in range(1, nodes)}
    return Problem(links, sources=[0], switches=switches, demands=demands)


def water_grid(side: int, seed: int = 0) -> Problem:
    """Fed at two corners, with a valve on offer at both ends of every pipe."""
    rng, places = random.Random(seed), list(itertools.product(range(side), repeat=2))
    pairs = [(f"{x},{y}", f"{u},{v}") for x, y in places for u, v in ((x + 1, y), (x, y + 1)) if max(u, v) < side]
    pairs += [("north", "0,0"), ("south", f"{side - 1},{side - 1}")]
    links = [Link(f"{u} {v}", u, v, existing=True, **_rate(rng)) for u, v in pairs]  # type: ignore[arg-type]
    switches = [
        Switch(f"{link.id} at {end}", link.id, end, 0, existing=link.source in ("north", "south"))
        for link in links
        for end in (link.source, link.target)
    ]
    demands: dict[str | int, float] = {f"{x},{y}": rng.randint(1, 50) for x, y in places}
    return Problem(links, sources=["north", "south"], switches=switches, demands=demands)
