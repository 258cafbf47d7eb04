"""Random changes to a design that tend to keep its shape: walks that add and drop links in turn, and moving a node.

Among Steiner nodes, a node can also hand its links over to another. That swaps two Steiner nodes, opens a fork, or
closes one.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Ints
from ...runtime.hashing import uniform
from ...runtime.jit import inner_kernel
from .small_cuts import Design

_MOST_STEPS = 6
_MOST_HANDED = 4
MOST_CHANGES = 2 * (2 * _MOST_HANDED + 1)  # each step may displace another option of a choice
_NODE_MOVES = 0.2  # their share of the moves
_HANDOVERS = 0.4  # likewise, if they are made at all
_ALTERNATING = 0.9  # how often a walk's next step is of the other kind
_CLOSING = 0.6  # how often a walk ends by going back to where it began
_GOING_ON = 0.7  # how often it takes another step
_USUAL_RANK, _ANY_RANK = 4.0, 0.08  # a new link is mostly among a node's few cheapest, and now and then any
_LOOKUP = 80  # links of a node that are searched for a given neighbour
_TRIES = 4


class Choices(NamedTuple):
    """The free links of node v, cheapest first, are offers[starts[v] : starts[v + 1]]. `nodes` are those that
    have any.
    """

    starts: Ints
    offers: Ints
    nodes: Ints
    is_free: Bools
    choice_of: Ints
    built: Bools
    hands_over: bool


class Move(NamedTuple):
    """`state` has the number of links changed, and the seed and count of the random draws."""

    links: Ints
    state: Ints


@inner_kernel
def draw(move: Move) -> float:
    move.state[2] += 1
    return uniform(move.state[1], move.state[2])


@inner_kernel
def toggle(design: Design, built: np.ndarray, link: int) -> None:
    built[link] = not built[link]
    for side in range(2 if design.ends[link, 0] != design.ends[link, 1] else 0):
        node = design.ends[link, side]
        first, degree = design.starts[node], design.degree[node]
        for entry in range(first, first + degree):
            if design.at[entry] == link:
                design.at[entry] = design.at[first + degree - 1]
        if built[link]:
            design.at[first + degree] = link
        design.degree[node] += 1 if built[link] else -1


@inner_kernel
def _has_changed(move: Move, link: int) -> bool:
    found = False
    for changed in move.links[: move.state[0]]:
        found = found or changed == link
    return found


@inner_kernel
def _change(design: Design, choices: Choices, move: Move, link: int, node: int) -> int:
    """Toggle a link of this node, if there is one and the move has not yet. Returns its other end, or -1."""
    if link < 0 or _has_changed(move, link):
        return -1
    for entry in range(design.degree[node] if choices.choice_of[link] >= 0 and not choices.built[link] else 0):
        rival = design.at[design.starts[node] + entry]
        if choices.choice_of[rival] == choices.choice_of[link] and choices.is_free[rival]:
            if _has_changed(move, rival):
                return -1
            move.links[move.state[0]], move.state[0] = rival, move.state[0] + 1
            toggle(design, choices.built, rival)
            break
    move.links[move.state[0]], move.state[0] = link, move.state[0] + 1
    toggle(design, choices.built, link)
    return design.ends[link, 0] + design.ends[link, 1] - node


@inner_kernel
def _random_link(design: Design, choices: Choices, move: Move, node: int, to_build: bool) -> int:
    """One of the node's free links that is not built, or one that is. -1 if none turns up."""
    count = choices.starts[node + 1] - choices.starts[node] if to_build else design.degree[node]
    for _ in range(_TRIES if count else 0):
        if to_build:
            rank = draw(move) * count if draw(move) < _ANY_RANK else -_USUAL_RANK * np.log(1 - draw(move))
            link = choices.offers[choices.starts[node] + int(rank) % count]
        else:
            link = design.at[design.starts[node] + int(draw(move) * count)]
        if choices.is_free[link] and choices.built[link] != to_build:
            return link
    return -1


@inner_kernel
def _link_between(design: Design, choices: Choices, node: int, other: int, to_build: bool) -> int:
    first = choices.starts[node]
    for link in choices.offers[first : min(choices.starts[node + 1], first + _LOOKUP)]:
        if design.ends[link, 0] + design.ends[link, 1] - node == other and choices.built[link] != to_build:
            return link
    return -1


@inner_kernel
def _step(design: Design, choices: Choices, move: Move, node: int, to_build: bool) -> int:
    return (
        _change(design, choices, move, _random_link(design, choices, move, node, to_build), node) if node >= 0 else -1
    )


@inner_kernel
def _join(design: Design, choices: Choices, move: Move, node: int, other: int, to_build: bool) -> None:
    if min(node, other) >= 0:
        _change(design, choices, move, _link_between(design, choices, node, other, to_build), node)


@inner_kernel
def _hand_over(design: Design, choices: Choices, move: Move, heir: int, node: int) -> None:
    """All of a Steiner node's links go to the heir; or some of any node's, and the two are joined."""
    is_left = (
        design.tags[node] == 0 and node != design.root and design.degree[node] <= _MOST_HANDED and draw(move) < 0.7
    )
    for _ in range(_MOST_HANDED if is_left else 1 + int(2 * draw(move))):
        link = design.at[design.starts[node]] if is_left else _random_link(design, choices, move, node, False)
        if design.degree[node] and link >= 0 and choices.is_free[link]:
            _join(design, choices, move, heir, _change(design, choices, move, link, node), True)
    if not is_left and draw(move) < 0.8:
        _join(design, choices, move, heir, node, True)


@inner_kernel
def make_move(design: Design, choices: Choices, move: Move) -> None:
    move.state[0] = 0
    start = node = choices.nodes[int(draw(move) * len(choices.nodes))]
    if choices.hands_over and draw(move) < _HANDOVERS:
        for _ in range(_TRIES):
            link = _random_link(design, choices, move, start, design.degree[start] == 0 or draw(move) < 0.5)
            other = design.ends[link, 0] + design.ends[link, 1] - start
            if link >= 0 and design.degree[other]:
                return _hand_over(design, choices, move, start, other)
    if draw(move) < _NODE_MOVES:  # take the node out from between two neighbours, and put it into a link nearby
        one, other = _step(design, choices, move, start, False), _step(design, choices, move, start, False)
        _join(design, choices, move, one, other, True)
        far_end = _step(design, choices, move, _step(design, choices, move, start, True), False)
        return _join(design, choices, move, start, far_end, True)
    to_build = draw(move) < 0.5
    for _ in range(_MOST_STEPS - 1):
        node = _step(design, choices, move, node, to_build)
        to_build = to_build != (draw(move) < _ALTERNATING)
        if node < 0 or draw(move) > _GOING_ON:
            break
    if move.state[0] > 1 and draw(move) < _CLOSING:
        _join(design, choices, move, node, start, to_build)
    elif draw(move) < _NODE_MOVES:  # money saved here may be better spent anywhere
        _step(design, choices, move, choices.nodes[int(draw(move) * len(choices.nodes))], to_build)
