"""Choices: several links between the same two nodes, of which at most one is built, such as cable grades or a link and
its upgrades.

Files state them as rows. Methods that know choices need not treat those rows as rows.
"""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..problem import Problem
from ..runtime.work import charge
from ..structure.network import Network
from .rows import Row, all_rows_of, positions_of


class Choice(NamedTuple):
    """If `required`, exactly one of the links is built."""

    links: tuple[int, ...]
    required: bool


def find_choices(
    problem: Problem, network: Network, ends: np.ndarray, groups: list[list[int]], fixed: np.ndarray
) -> tuple[list[Choice], list[Row]]:
    """The choices, and the rows that they do not stand for. `groups` are those of `replacement_groups`.

    Most rows of a large problem state a choice on their own. Those are told at once, and never become a `Row`.
    """
    if not problem.constraints and not groups:
        return [], []
    element_of, index, rows = _elements(network, ends), positions_of(problem), problem.constraints
    sets = [[index[str(link)] for link in row.coefficients] for row in rows] + groups
    senses = [row.sense if row.rhs == 1 and set(row.coefficients.values()) == {1} else None for row in rows]
    senses += ["="] * len(groups)
    links, owners = np.fromiter(itertools.chain(*sets), np.int64), np.repeat(range(len(sets)), list(map(len, sets)))
    charge(0.94 * len(links))
    is_odd = (np.bincount(links)[links] > 1) | fixed[links] | (element_of[links] < 0)
    is_odd[1:] |= (owners[1:] == owners[:-1]) & (element_of[links[1:]] != element_of[links[:-1]])
    is_plain = (np.bincount(owners, is_odd, len(sets)) == 0) & [sense in ("<=", "=") for sense in senses]
    plain = [Choice(tuple(sorted(sets[at])), senses[at] == "=") for at in np.flatnonzero(is_plain).tolist()]
    choices, others = _stated(network, element_of.tolist(), all_rows_of(problem, groups, (~is_plain).tolist()), fixed)
    return plain + choices, others


def _elements(network: Network, ends: np.ndarray) -> np.ndarray:
    """A number that links share if they have the same ends and the same events. A self-loop has -1."""
    numbers = np.unique(np.sort(ends, axis=1) @ [network.node_count, 1], return_inverse=True)[1]
    unused = len(numbers)
    for event in network.events:
        own = np.unique(numbers[list(event.links)], return_inverse=True)[1]
        numbers[list(event.links)], unused = unused + own, unused + len(own)
    return np.where(ends[:, 0] == ends[:, 1], -1, numbers)


def _stated(
    network: Network, element_of: list[int], rows: list[Row], fixed: np.ndarray
) -> tuple[list[Choice], list[Row]]:
    """One choice may be stated by a row for each pair."""
    charge(8 * len(rows))
    on_element: dict[int, list[int]] = defaultdict(list)
    at_least_one: dict[frozenset[int], list[int]] = defaultdict(list)
    for position, row in enumerate(rows):
        links, values = row.links.tolist(), set(row.values.tolist())
        elements = {element_of[link] for link in links}
        if len(elements) == 1 and min(elements) >= 0:
            if values == {1} and row.limit == 1:
                on_element[min(elements)].append(position)
            elif values == {-1} and row.limit == -1:
                at_least_one[frozenset(links)].append(position)
    choices = []
    used: set[int] = set()
    for positions in on_element.values():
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
