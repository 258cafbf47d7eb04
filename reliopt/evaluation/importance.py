"""Ranking links, risks and nodes by the share of 1 − R that would vanish if they never failed."""

import math
from dataclasses import replace
from typing import Any

from ..problem import Problem
from ..result import Cause, Importance, probabilities
from ..structure.cores import probabilities_of_parts
from ..structure.network import Network, spanning_forest
from .effort import Effort
from .loss import Loss
from .network import Analysis
from .pairs.analysis import PairAnalysis, analyse
from .underflow import HARDLY_UP


def rankings(
    problem: Problem, network: Network, links: list[int], analysis: Analysis | PairAnalysis, effort: Effort
) -> dict[str, Any]:
    """The fields of an `Evaluation` that `importance` asks for."""
    down, unreliability = probabilities_of_parts(network)[1], probabilities(analysis.loss.value)[1]
    parts = [*links, *range(len(network.ends), len(down))]
    derivatives, error = _derivatives(network, links, parts, analysis, effort)

    def ranked(kind: Any, names: list[Any], own: list[int]) -> tuple[Any, ...]:
        shares = (min(down[part] * derivatives[part] / (unreliability or 1.0), 1.0) for part in own)
        rows = [kind(name, derivatives[part], share) for name, part, share in zip(names, own, shares, strict=True)]
        return tuple(sorted(rows, key=lambda row: (-row.share, -row.derivative)))

    first_node = len(links) + len(problem.risks)
    return {
        "importance": ranked(Importance, [problem.links[link].id for link in links], links),
        "risk_importance": ranked(Cause, [risk.id for risk in problem.risks], parts[len(links) : first_node]),
        "node_importance": ranked(Cause, list(problem.node_failures), parts[first_node:]),
        "importance_error": min(1.0, error / unreliability) if unreliability else float(not analysis.loss.exact),
    }


def _derivatives(
    network: Network, links: list[int], parts: list[int], analysis: Analysis | PairAnalysis, effort: Effort
) -> tuple[dict[int, float], float]:
    """∂R/∂p for each part, and the largest error in 1 − p times that: certain, unless R is an estimate."""
    loss, down = analysis.loss, probabilities_of_parts(network)[1]
    reliability, is_estimate = math.exp(-loss.value), loss.standard_error is not None
    derivatives, error = dict.fromkeys(parts, 0.0), 0.0
    if loss.low < math.inf and not analysis.may_underflow:
        gradients, gradient_error = analysis.gradients()
        derivatives = {part: min(reliability * gradients[part], 1.0) for part in parts}
        # An error in R changes R·gradient by as much relatively, and 1 − R by as much absolutely.
        largest = max((down[part] * gradients[part] for part in parts), default=0.0)
        error = reliability * gradient_error + (1 + largest) * _error_of(loss, is_estimate)
    hidden = _hidden_parts(network, links, parts, analysis)
    for part in hidden:
        each = replace(effort, seconds=effort.seconds / len(hidden), watch=None)
        repaired = analyse(_repaired(network, part), links, each).loss
        derivatives[part] = _difference(repaired.value, loss.value)
        error = max(error, _error_of(repaired, is_estimate) + 2 * _error_of(loss, is_estimate))
    return derivatives, error


def _error_of(loss: Loss, may_be_estimated: bool) -> float:
    """In R."""
    if may_be_estimated and loss.standard_error is not None:
        return loss.standard_error
    return _difference(loss.low, loss.high)


def _difference(better: float, worse: float) -> float:
    """Between the reliabilities that have these losses."""
    return math.exp(-better) * -math.expm1(better - worse) if better < worse else 0.0


def _hidden_parts(network: Network, links: list[int], parts: list[int], analysis: Analysis | PairAnalysis) -> list[int]:
    """Those that are as good as always down, and whose gradients the analysis does not see."""
    up = probabilities_of_parts(network)[0]
    dead = [part for part in parts if up[part] < HARDLY_UP]
    if not dead or analysis.loss.low == math.inf or analysis.may_underflow or not analysis.has_whole_gradients:
        return dead
    if network.measure.all_or_nothing:
        return []
    component = spanning_forest(network, links)[1]
    return [e for e in dead if e < len(network.ends) and len({component[node] for node in network.ends[e]}) == 2]


def _repaired(network: Network, part: int) -> Network:
    """With this link, or event, always up."""
    up, down, events = list(network.up), list(network.down), list(network.events)
    if part < len(up):
        up[part], down[part] = 1.0, 0.0
    else:
        events[part - len(up)] = events[part - len(up)]._replace(down=0.0)
    return network._replace(up=up, down=down, events=tuple(events))
