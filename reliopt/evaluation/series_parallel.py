"""The paper's Algorithm 1, carrying Z = 1 − Y beside Y so that nothing is ever subtracted."""

import math
from collections.abc import Iterable

import numpy as np

from ..runtime.work import charge
from ..structure.cores import Shape
from ..structure.network import Network
from ..structure.reduction import PARALLEL, PASS, SERIES, Step
from ..structure.sequence import Sequence


def loss_of(up: float, down: float) -> float:
    """−log(up), from whichever of the two complementary probabilities holds more digits."""
    if down < 0.5:
        return -math.log1p(-down)
    return -math.log(up) if up > 0 else math.inf


def losses_of(up: np.ndarray, down: np.ndarray) -> np.ndarray:
    """`loss_of` for many at once."""
    with np.errstate(divide="ignore"):
        return np.where(down < 0.5, -np.log1p(-np.minimum(down, 0.5)), -np.log(np.minimum(up, 1.0)))


def compose(steps: Iterable[Step], up: list[float], down: list[float]) -> list[float]:
    """Append each step's Y to `up` and 1 − Y to `down`. Returns the losses −log Ω of the steps that have one."""
    losses = []
    charge(0.054 * len(up))
    for kind, left, right in steps:
        y1, z1, y2, z2 = up[left], down[left], up[right], down[right]
        if kind == PARALLEL:
            y, z = y1 + z1 * y2, z1 * z2
        elif kind == SERIES:
            omega = y1 + z1 * y2
            losses.append(loss_of(omega, z1 * z2))
            y, z = (y1 * (y2 / omega), (y1 * z2 + z1 * y2) / omega) if omega else (0.0, 1.0)
        elif kind == PASS:
            y, z = y1 * y2, z1 + y1 * z2
        else:
            losses.append(loss_of(y1, z1) + loss_of(y2, z2))
            y, z = 1.0, 0.0
        up.append(y)
        down.append(z)
    return losses


def fixed_loss(shape: Shape, up: list[float], down: list[float]) -> float:
    """The loss of all that lies outside a shape's cores. The parts that it composed are appended to `up` and `down`."""
    losses = compose(shape.reduction.steps, up, down) + [
        loss_of(up[part], down[part]) for part in shape.reduction.factors
    ]
    return math.fsum([*losses, loss_of(shape.share, shape.lost)])


def design_loss(network: Network, sequence: Sequence, built: list[bool]) -> float:
    """−log R of the design that builds the marked links, in linear time."""
    up = [p if chosen else 0.0 for p, chosen in zip(network.up, built, strict=True)]
    down = [q if chosen else 1.0 for q, chosen in zip(network.down, built, strict=True)]
    for loop in sequence.loops:
        up[loop], down[loop] = 1.0, 0.0
    losses = compose(sequence.steps, up, down)
    return math.fsum(losses) + loss_of(up[-1], down[-1])


def pull_back(steps: list[Step], up: list[float], down: list[float], gradients: list[float]) -> None:
    """Turn ∂log R/∂Y of the outermost parts into that of every part, by the chain rule. Needs R > 0."""
    for part, (kind, left, right) in reversed(list(enumerate(steps, len(up) - len(steps)))):
        for one, other in ((left, right), (right, left)):
            if kind == PARALLEL:
                gradients[one] = gradients[part] * down[other]
            elif kind == PASS:
                gradients[one] = gradients[part] * up[other]
            else:
                omega = up[one] + down[one] * up[other]
                gradients[one] = down[other] / omega + gradients[part] * (up[other] / omega) ** 2
