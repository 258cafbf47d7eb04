"""Choices: several links on one route of which at most one is built, such as cable grades or a link and its upgrades.

Files state them as rows. Methods that know choices need not treat those rows as rows.
"""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..runtime.work import charge
from ..structure.network import Network
from .rows import Row


class Choice(NamedTuple):
    """If `required`, exactly one of the links is built."""

    links: tuple[int, ...]
    required: bool


def find_choices(network: Network, rows: list[Row], fixed: np.ndarray) -> tuple[list[Choice], list[Row]]:
    """The choices, and the rows that they do not stand for. One choice may be stated by a row for each pair."""
    charge(17 * len(rows))
    if not rows:
        return [], []
    events_of: dict[int, list[int]] = defaultdict(list)
    for number, event in enumerate(network.events):
        for link in event.links:
            events_of[link].append(number)
    on_route: dict[tuple, list[int]] = defaultdict(list)
    at_least_one: dict[frozenset[int], list[int]] = defaultdict(list)
    for position, row in enumerate(rows):
        links, values = row.links.tolist(), set(row.values.tolist())
        routes = {(frozenset(network.ends[link]), tuple(events_of.get(link, ()))) for link in links}
        if len(routes) == 1 and len(min(routes)[0]) == 2:
            if values == {1} and row.limit == 1:
                on_route[min(routes)].append(position)
            elif values == {-1} and row.limit == -1:
                at_least_one[frozenset(links)].append(position)
    choices = []
    used: set[int] = set()
    for positions in on_route.values():
        for links, stating in _cliques(rows, positions):
            there = [link for link in links if fixed[link]]
            if len(there) <= 1 and all(network.up[link] > 0 for link in there):
                choices.append(Choice(tuple(sorted(links)), links in at_least_one))
                used.update(stating, at_least_one.get(links, ()))
    return choices, [row for position, row in enumerate(rows) if position not in used]


def _cliques(rows: list[Row], positions: list[int]) -> list[tuple[frozenset[int], list[int]]]:
    """Rows that share links are taken together, if between them they forbid every pair."""
    groups: list[tuple[frozenset[int], list[int]]] = []
    for position in positions:
        links, stating = frozenset(rows[position].links.tolist()), [position]
        for other in [group for group in groups if group[0] & links]:
            groups.remove(other)
            links, stating = links | other[0], stating + other[1]
        groups.append((links, stating))
    return [
        (links, stating)
        for links, stating in groups
        if len(stating) == 1 or _forbid_all_pairs(rows, stating, len(links))
    ]


def _forbid_all_pairs(rows: list[Row], stating: list[int], links: int) -> bool:
    pairs = {pair for position in stating for pair in itertools.combinations(sorted(rows[position].links.tolist()), 2)}
    return len(pairs) == links * (links - 1) // 2
