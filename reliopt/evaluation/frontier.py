"""The frontier evaluator: sweep a block's links in a good order, carrying the probability of each state."""

import math

import numpy as np

from ..errors import UnsupportedError
from ..limits import MAX_WIDTH
from ..runtime.clock import checkpoint, interruptible
from ..runtime.jit import POLL_WORK, kernel, must_stop
from ..structure.order import LinkOrder, order_links
from ..structure.reduction import Core
from .diagram import SLOPE, TooManyStates, build_diagram, final_loss, link_effects, push, settle
from .states import CONNECTED, FIRST_LIVE, STATE_BYTES, advance, outgrows, plan_levels, start_states


def narrow_order(core: Core, sweeps: float) -> LinkOrder:
    order = order_links(core.edges, sweeps)
    if order.width > MAX_WIDTH:
        raise too_wide(order.width, f"the limit is {MAX_WIDTH}")
    return order


def too_wide(width: int, why: str) -> UnsupportedError:
    return UnsupportedError(
        f"the network is too wide for an exact answer: the best link order found has width {width}, and {why}"
    )


def beyond_memory(width: int, memory: int) -> UnsupportedError:
    return too_wide(width, f"its states do not fit into {memory / 1e9:.3g} GB (see --memory-limit)")


@interruptible()
def core_loss(core: Core, up: list[float], down: list[float], memory: int, slopes: list[float] | None) -> float:
    """−log R of an irreducible block. If `slopes` is given, ∂log R/∂Y of its parts is written there."""
    order = narrow_order(core, sweeps=1)
    plan, parts = plan_levels(order.edges, core.terminals), [part for _, _, part in order.edges]
    ups, downs = np.array([up[part] for part in parts]), np.array([down[part] for part in parts])
    if slopes is None:
        loss = _stream(start_states(), plan, ups, downs, min(memory // STATE_BYTES, 2**29))
        checkpoint()
        if math.isnan(loss):
            raise beyond_memory(order.width, memory)
        return loss
    try:
        loss, effects = link_effects(*build_diagram([plan], memory), ups, downs)
    except TooManyStates:
        raise beyond_memory(order.width, memory) from None
    for part, slope in zip(parts, effects[:, SLOPE].tolist(), strict=True):
        slopes[part] = slope
    return loss


@kernel
def _stream(states: np.ndarray, plan: np.ndarray, up: np.ndarray, down: np.ndarray, max_states: int) -> float:
    """The loss, holding two levels at a time. NaN if it had to stop."""
    mass = np.zeros(len(states))
    mass[FIRST_LIVE] = 1.0
    failed = log_scale = 0.0
    work, peaks = 0, np.ones(MAX_WIDTH + 1)
    for level in range(len(plan)):
        states, successors = advance(states, plan[level])
        work += len(states)
        if len(states) == 0 or (work > POLL_WORK and must_stop()):
            return math.nan
        if outgrows(len(states), plan, level, peaks, max_states):
            return math.nan
        work %= POLL_WORK
        following = np.zeros(len(states))
        push(mass, successors[0], successors[1], up[level], down[level], following)
        mass = following
        failed, log_scale = settle(mass, failed, log_scale)
    return final_loss(failed, mass[CONNECTED], log_scale)
