"""All pairs beside two terminals; and SNDlib's backbones with their own demands, beside connecting all nodes."""

import functools
import warnings

import reliopt

from ..pages import markdown_table
from ..planners import backbone, expansion, geographic_names
from .collection import HEADER, solved_row
from .measure import best_seconds, far_apart

_EVALUATED = "sndlib/germany50", "gabriel/100/0", "gabriel/500/0"
_MOST_NODES = 60
_BETTER = 5  # a guarantee allows this many times less downtime than the worst pair has today


def _evaluation_row(name: str) -> list[object]:
    every = backbone(name, traffic="all")
    two = every.replace(traffic=None, terminals=far_apart(every))
    if reliopt.evaluate(every).standard_error is not None:
        raise SystemExit(f"{name} was only estimated")
    ours, theirs = (best_seconds(functools.partial(reliopt.evaluate, one), 3) for one in (every, two))
    return [name, f"{len(every.traffic or ()):,}", f"{ours:.3g}", f"{theirs:.3g}", f"{ours / theirs:.1f}×"]


def _with_demands(problem: reliopt.Problem) -> reliopt.Problem:
    return problem.replace(traffic=backbone(f"sndlib/{problem.name}", traffic="auto").traffic)


def _promising(problem: reliopt.Problem) -> reliopt.Problem:
    """Where everything is built already, no more can be promised than there is."""
    worst, best = ((reliopt.evaluate(problem, edges, tolerance=1e-3).pairs or ())[0] for edges in (list[str](), None))
    promise = 1 - max(worst.unreliability / _BETTER, 1.001 * best.unreliability, 1e-15)
    return problem.replace(
        budget=None, traffic=[pair._replace(min_reliability=promise) for pair in problem.traffic or ()]
    )


def run() -> str:
    plain = [expansion(name) for name in geographic_names(_MOST_NODES) if name.startswith("sndlib/")]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        evaluated = [_evaluation_row(name) for name in _EVALUATED]
        carrying = list(map(_with_demands, plain))
        works = {"All nodes": plain, "Traffic": carrying, "Guarantees": map(_promising, carrying)}
        solved = [solved_row(work, problems) for work, problems in works.items()]
    header = ["Network", "Pairs", "All pairs, s", "Two terminals, s", "Ratio"]
    return f"{markdown_table(header, evaluated)}\n\n{markdown_table(HEADER, solved)}"
