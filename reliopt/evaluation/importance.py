"""Ranking links, risks and nodes by the share of 1 − R that would vanish if they never failed."""

import math
from typing import Any

from ..problem import Problem
from ..result import Cause, Importance, probabilities
from ..structure.cores import probabilities_of_parts
from ..structure.network import Network
from .effort import Effort
from .network import Analysis


def rankings(
    problem: Problem, network: Network, links: list[int], analysis: Analysis, effort: Effort
) -> dict[str, Any]:
    """The fields of an `Evaluation` that `importance` asks for."""
    loss, error, down = analysis.loss, 0.0, probabilities_of_parts(network)[1]
    reliability, unreliability = probabilities(loss.value)
    parts = [*links, *range(len(network.ends), len(down))]
    if loss.low < math.inf:
        slopes, error = analysis.slopes()
        derivatives = {part: reliability * slopes[part] for part in parts}
        doubt = math.expm1(min(loss.high - loss.low, 700)) if loss.error is None or loss.doubtful else loss.error
        error = min(1.0, reliability * (error + doubt) / unreliability) if unreliability else float(not loss.exact)
    else:
        derivatives = dict.fromkeys(parts, 0.0)
    for part in parts:  # a part that is always down can hide others from the reductions
        if down[part] == 1 and (loss.low == math.inf or (network.shares and part < len(network.ends))):
            derivatives[part] = max(
                _repaired_reliability(network, links, part, effort) - reliability, derivatives[part]
            )

    def ranked(kind: Any, names: list[Any], own: list[int]) -> tuple[Any, ...]:
        shares = (down[part] * derivatives[part] / (unreliability or 1.0) for part in own)
        rows = [kind(name, derivatives[part], share) for name, part, share in zip(names, own, shares, strict=True)]
        return tuple(sorted(rows, key=lambda row: (-row.share, -row.derivative)))

    first_node = len(links) + len(problem.risks)
    return {
        "importance": ranked(Importance, [problem.links[link].id for link in links], links),
        "risk_importance": ranked(Cause, [risk.id for risk in problem.risks], parts[len(links) : first_node]),
        "node_importance": ranked(Cause, list(problem.node_failures), parts[first_node:]),
        "importance_error": error,
    }


def _repaired_reliability(network: Network, links: list[int], part: int, effort: Effort) -> float:
    """R if a link, or an event, that is always down were always up."""
    up, down, events = list(network.up), list(network.down), list(network.events)
    if part < len(up):
        up[part], down[part] = 1.0, 0.0
    else:
        events[part - len(up)] = events[part - len(up)]._replace(down=0.0)
    return math.exp(-Analysis(network._replace(up=up, down=down, events=tuple(events)), links, effort).loss.value)
