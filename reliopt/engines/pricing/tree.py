"""A series-parallel instance as arrays. A *leaf* of its tree is one link, or a choice of links."""

import itertools
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, FloatTable, Ints, IntTable
from ...runtime.jit import inner_kernel, kernel
from ...search.instance import Instance
from ...structure.sequence import Sequence, find_sequence
from .labels import ABSENT, LEFT, PERFECT, RIGHT, Label, link_label, shifted

NO_LINK = -1


class Tree(NamedTuple):
    """Steps are (kind, left, right), and links (up, down, is a self-loop). Leaf i has the links from starts[i] on."""

    steps: IntTable
    links: FloatTable
    starts: Ints
    required: Bools


class Designs(NamedTuple):
    """All designs of a tree that build the links in `lower`, and none outside `upper`."""

    tree: Tree
    lower: Bools
    upper: Bools


def tree_of(instance: Instance) -> Tree:
    """With a leaf for each link."""
    return Tree(
        _steps(instance.sequence), _links(instance), np.arange(instance.size + 1), np.zeros(instance.size, bool)
    )


def tree_of_choices(instance: Instance) -> tuple[Tree, np.ndarray]:
    """With a leaf for each choice, numbered depth first; and which of the instance's links each of the tree's is."""
    if not instance.choices:
        tree = tree_of(instance)
        steps, order = depth_first(tree.steps)
        return Tree(steps, tree.links[order], tree.starts, tree.required), order
    leaves, first_links = np.arange(instance.size), np.array([choice.links[0] for choice in instance.choices], int)
    leaves[instance.choice_of >= 0] = first_links[instance.choice_of[instance.choice_of >= 0]]
    firsts, leaves = np.unique(leaves, return_inverse=True)
    sequence = find_sequence(instance.network._replace(ends=instance.ends[firsts].tolist()))
    steps, leaf_order = depth_first(_steps(sequence))
    leaves = np.argsort(leaf_order)[leaves]
    order, required = np.argsort(leaves, kind="stable"), np.zeros(len(firsts), bool)
    required[leaves[first_links]] = [choice.required for choice in instance.choices]
    return Tree(
        steps, _links(instance)[order], np.searchsorted(leaves[order], np.arange(len(firsts) + 1)), required
    ), order


def _links(instance: Instance) -> np.ndarray:
    links = np.empty((instance.size, 3))
    links[:, 0], links[:, 1], links[:, 2] = instance.up, instance.down, instance.ends[:, 0] == instance.ends[:, 1]
    return links


def _steps(sequence: Sequence) -> np.ndarray:
    return np.fromiter(itertools.chain.from_iterable(sequence.steps), np.int64, 3 * len(sequence.steps)).reshape(-1, 3)


@kernel
def depth_first(steps: IntTable) -> tuple[np.ndarray, np.ndarray]:
    """The same tree with its parts numbered depth first, and the old number of each leaf.

    A pass over a large tree then reads memory in order, which makes it several times faster.
    """
    links = len(steps) + 1
    renumbered, order = np.empty_like(steps), np.zeros(links, np.int64)
    stack = np.empty((2 * links, 3), np.int64)  # a part, and where its new number goes
    stack[0, 0], stack[0, 1] = 2 * links - 2, -1
    height, next_link, next_step = 1, links, len(steps)
    while height:
        height -= 1
        part, parent, side = stack[height, 0], stack[height, 1], stack[height, 2]
        if part < links:
            next_link -= 1
            number, order[next_link] = next_link, part
        else:
            next_step -= 1
            number, renumbered[next_step, 0] = links + next_step, steps[part - links, 0]
            for child in (1, 2):
                stack[height, 0], stack[height, 1], stack[height, 2] = steps[part - links, child], next_step, child
                height += 1
        if parent >= 0:
            renumbered[parent, side] = number
    return renumbered, order


@inner_kernel
def may_stay_empty(designs: Designs, leaf: int) -> bool:
    is_optional = not designs.tree.required[leaf]
    for link in range(designs.tree.starts[leaf], designs.tree.starts[leaf + 1]):
        is_optional = is_optional and not designs.lower[link]
    return is_optional


@inner_kernel
def leaf_label(tree: Tree, leaf: int, link: int, penalty: float) -> Label:
    """With this link built, or with NO_LINK."""
    if tree.links[tree.starts[leaf], 2] > 0:
        return shifted(PERFECT, penalty)
    return ABSENT if link == NO_LINK else shifted(link_label(tree.links[link, 0], tree.links[link, 1]), penalty)


@kernel
def trace_design(tree: Tree, table: FloatTable, root_row: int) -> np.ndarray:
    """Follow a root label down to the leaves. A leaf's row has its link as the LEFT entry."""
    steps, leaves = tree.steps, len(tree.steps) + 1
    chosen, design = np.empty(2 * leaves - 1, np.int64), np.zeros(len(tree.links), np.bool_)
    chosen[-1] = root_row
    for step in range(len(steps) - 1, -1, -1):
        row = chosen[leaves + step]
        chosen[steps[step, 1]], chosen[steps[step, 2]] = int(table[row, LEFT]), int(table[row, RIGHT])
    for leaf in range(leaves):
        if table[chosen[leaf], LEFT] != NO_LINK:
            design[int(table[chosen[leaf], LEFT])] = True
    return design
