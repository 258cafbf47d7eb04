"""The likeliest cuts of one design after another. Among reliable links, the loss is nearly the sum of theirs.

They come from spanning forests that each avoid the links of the last ones, and so cross a small cut only once
(Thorup's packing). A cut lists every element across it, built or not, so it serves later designs too.

One more forest has the links that are most worth their cost. All its cuts are listed, however unlikely: when the other
links are given up, these are the ones that become bridges.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...measures import Measure
from ...runtime.work import charge
from ...structure.arcs import NONE, arcs_of
from ...structure.network import spanning_forest
from ...structure.tree_cuts import Forest, first_forest, list_parted, parted_sums, transposed
from ..elements import Elements

_WORK, _LEAST_FORESTS, _MOST_FORESTS = 150_000, 12, 40  # for a first list; the work is in nodes, elements and pairs
_RENEWING = 0.3  # of those, for each later design
_MEMORY, _NOISE = 0.9, 0.3  # what each forest leaves of a link's load; and in the logarithm of its rank
_CUTS_PER_NODE, _ENTRIES_PER_ELEMENT, _SPARE_ENTRIES, _MOST_ENTRIES = 12, 50, 30_000, 4_000_000
LEAST_DOWN = 1e-30  # so that a gradient can be had by dividing


class _List(NamedTuple):
    """Cut i has the `elements` from starts[i] to starts[i + 1], and loses stakes[i] if all are down."""

    codes: np.ndarray
    stakes: np.ndarray
    starts: np.ndarray
    elements: np.ndarray


_EMPTY = _List(np.zeros(0, np.int64), np.zeros(0), np.zeros(1, np.int64), np.zeros(0, np.int64))


class _Pieces(NamedTuple):
    """The nodes in use, numbered anew; and the elements and pairs that have both ends in one piece of the design."""

    nodes: int
    elements: np.ndarray
    ends: np.ndarray
    pairs: np.ndarray
    shares: np.ndarray
    apart: float


class Cuts:
    """Of one design. They know nothing of the elements that are not `seen`, or of the share that is always `apart`.

    The elements of the `backbone` are the forest by worth.
    """

    def __init__(self, listed: _List, down: np.ndarray, pieces: _Pieces, by_worth: Forest) -> None:
        self._listed, self.apart = listed, pieces.apart
        self.seen, self.backbone = np.zeros((2, len(down)), bool)
        self.seen[pieces.elements] = self.backbone[pieces.elements[by_worth.above[by_worth.above != NONE]]] = True
        self.losses = _losses(listed, down)
        self.gradients = np.bincount(listed.elements, np.repeat(self.losses, np.diff(listed.starts)), len(down)) / down

    @cached_property
    def _by_element(self) -> tuple[np.ndarray, np.ndarray]:
        return transposed(self._listed.starts, self._listed.elements, len(self.seen))

    def across(self, element: int) -> np.ndarray:
        starts, cuts = self._by_element
        return cuts[starts[element] : starts[element + 1]]


class CutFinder:
    def __init__(self, elements: Elements, seed: int = 0) -> None:
        self._elements, self._random, self._loads = elements, np.random.default_rng(seed), np.zeros(len(elements.ends))
        self._gradients = np.zeros(len(elements.ends))  # of the last design
        self.count(elements.network.measure)

    def count(self, measure: Measure) -> None:
        self._measure, self._listed, self._listed_for = measure, _EMPTY, b""
        self._pairs, self._shares = measure.counted_pairs()

    def cuts(self, options: np.ndarray, ends: np.ndarray, patience: float) -> Cuts:
        """`ends` are where each element leads, with all that it brings along."""
        down, is_built = np.maximum(self._elements.down[options], LEAST_DOWN), self._elements.up[options] > 0
        pieces = self._pieces(is_built, ends)
        if (
            listed_for := pieces.elements.tobytes() + pieces.ends.tobytes() + pieces.pairs.tobytes()
        ) != self._listed_for:
            self._listed, self._listed_for = _EMPTY, listed_for
        size = pieces.nodes + len(pieces.elements) + len(pieces.pairs)
        count = np.clip(_WORK // size, _LEAST_FORESTS, _MOST_FORESTS) * (1 if self._listed is _EMPTY else _RENEWING)
        forests = self._forests(pieces, options, down, round(count * min(patience, 1 / _RENEWING)))
        self._listed = self._likeliest(pieces, forests, down)
        found = Cuts(self._listed, down, pieces, forests[0])
        self._gradients = found.gradients
        return found

    def _pieces(self, is_built: np.ndarray, ends: np.ndarray) -> _Pieces:
        piece = np.array(spanning_forest(self._elements.network, np.flatnonzero(is_built).tolist())[1])
        is_joined = piece[self._pairs[:, 0]] == piece[self._pairs[:, 1]]
        in_use = np.isin(piece, [piece[self._measure.root], *np.unique(piece[self._pairs[is_joined, 0]])])
        nodes = np.flatnonzero(in_use)
        nodes = nodes[np.argsort(nodes != self._measure.root, kind="stable")]  # a pair with a tree's first is quick
        number = np.zeros(len(piece), np.int64)
        number[nodes] = np.arange(len(nodes))
        elements = np.flatnonzero((piece[ends[:, 0]] == piece[ends[:, 1]]) & in_use[ends[:, 0]])
        pairs, shares, apart = self._pairs[is_joined], self._shares[is_joined], float(self._shares[~is_joined].sum())
        return _Pieces(len(nodes), elements, number[ends[elements]], number[pairs], shares, apart)

    def _forests(self, pieces: _Pieces, options: np.ndarray, down: np.ndarray, count: int) -> list[Forest]:
        """The one by worth comes first."""
        built = np.flatnonzero(self._elements.up[options[pieces.elements]] > 0)
        elements, arcs = pieces.elements[built], arcs_of(pieces.nodes, pieces.ends, built)
        savings = self._elements.extra_cost[options[elements]] * (
            self._elements.up[self._elements.cheapest[elements]] == 0
        )
        forests = [first_forest(arcs, pieces.ends, built[np.argsort(savings / (self._gradients[elements] + 1e-200))])]
        strengths = 1e-3 - np.log(down[elements])
        for _ in range(count):
            ranks = (1 + self._loads[elements]) / strengths * self._random.lognormal(0, _NOISE, len(built))
            forests.append(forest := first_forest(arcs, pieces.ends, built[np.argsort(ranks)]))
            self._loads *= _MEMORY
            self._loads[pieces.elements[forest.above[forest.above != NONE]]] += 1
        return forests

    def _likeliest(self, pieces: _Pieces, forests: list[Forest], down: np.ndarray) -> _List:
        """Of the listed cuts and those of the forests."""
        charge(0.085 * (len(forests) * (pieces.nodes + 30)))
        old, logs = self._listed, np.log(down[pieces.elements])
        log_chances, sizes, codes = _of_all(forests, pieces.ends, logs)
        stakes, parted, _ = _of_all(forests, pieces.pairs, pieces.shares)
        stakes = (parted > 0) * (1.0 if self._measure.all_or_nothing else stakes)
        losses = np.append(_losses(old, down), stakes * np.exp(np.minimum(log_chances, 0.0)))
        old_sizes, old_count, all_codes = np.diff(old.starts), len(old.codes), np.append(old.codes, codes)
        losses[np.isin(all_codes, codes[: pieces.nodes]) & (losses > 0)] += 1.0
        kept = _chosen(pieces, all_codes, losses, np.append(old_sizes, sizes))
        stay, new = kept[kept < old_count], kept[kept >= old_count] - old_count
        starts = np.cumsum(np.concatenate([[0], old_sizes[stay], sizes[new]]))
        places, added = np.full(len(codes), NONE), np.zeros(sizes[new].sum(), np.int64)
        places[new] = starts[len(stay) : -1] - starts[len(stay)]
        for forest, own in zip(forests, places.reshape(len(forests), -1), strict=True):
            list_parted(forest, pieces.ends, own, added)
        staying = old.elements[np.repeat(np.bincount(stay, minlength=old_count) > 0, old_sizes)]
        return _List(
            np.append(old.codes[stay], codes[new]),
            np.append(old.stakes[stay], stakes[new]),
            starts,
            np.append(staying, pieces.elements[added]),
        )


def _of_all(forests: list[Forest], pairs: np.ndarray, amounts: np.ndarray) -> list[np.ndarray]:
    found = [parted_sums(forest, pairs, amounts) for forest in forests]
    return [np.concatenate(column) for column in zip(*found, strict=True)]


def _chosen(pieces: _Pieces, codes: np.ndarray, losses: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The places, in order, of the cuts that lose most, as far as there is room. Of several alike, the first."""
    real = np.flatnonzero(losses > 0)
    distinct = real[np.unique(codes[real], return_index=True)[1]]
    best = distinct[np.argsort(-losses[distinct])][: _CUTS_PER_NODE * pieces.nodes]
    room = min(_ENTRIES_PER_ELEMENT * len(pieces.elements) + _SPARE_ENTRIES, _MOST_ENTRIES)
    return np.sort(best[np.cumsum(sizes[best]) <= room])


def _losses(listed: _List, down: np.ndarray) -> np.ndarray:
    if not len(listed.codes):
        return listed.stakes
    return listed.stakes * np.multiply.reduceat(down[listed.elements], listed.starts[:-1])
