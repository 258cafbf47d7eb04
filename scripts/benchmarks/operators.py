"""What it costs to evaluate customers, failing nodes and shared risks."""

import functools
import math
import subprocess
import sys
import time

import networkx as nx

import reliopt

from ..pages import markdown_table
from ..planners import backbone, with_hazards
from .measure import best_seconds, far_apart, grid

_LONG_SECONDS = 5  # a run that takes longer is not repeated


def _seconds(problem: reliopt.Problem) -> float:
    """To 1e-9. The time limit is only there to give the wide grid more than the default."""
    call, start = functools.partial(reliopt.evaluate, problem, time_limit=120), time.perf_counter()
    if call().standard_error is not None:
        raise SystemExit(f"{problem.name} was only estimated")
    first = time.perf_counter() - start
    return first if first > _LONG_SECONDS else best_seconds(call, 5)


def _row(work: str, seconds: float, reference: str, reference_seconds: float) -> list[str]:
    ratio = (
        f"{seconds / reference_seconds:.1f}×"
        if seconds > reference_seconds
        else f"1/{reference_seconds / seconds:,.0f}"
    )
    return [work, f"{seconds:.3g}", reference, f"{reference_seconds:.3g}", ratio]


def _beside_pyrbd3(name: str) -> list[str]:
    """It takes two terminals with failing nodes and links, but no shared risks."""
    import pyrbd3

    network = reliopt.read(f"topohub:{name}", reliability=0.99, node_reliability=0.999)
    problem = network.replace(terminals=(ends := far_apart(network)))
    graph = nx.Graph((link.source, link.target) for link in problem.links)
    chances = {"nodes_probabilities": dict.fromkeys(graph, 0.999), "edge_prob": dict.fromkeys(graph.edges, 0.99)}
    call = functools.partial(pyrbd3.evaluate_availability, graph, src=ends[0], dst=ends[1], count_link=True, **chances)
    if not math.isclose(call()[-1], reliopt.evaluate(problem).reliability, rel_tol=1e-9):
        raise SystemExit(f"pyrbd3 disagrees on {name}")
    return _row(f"Two terminals with failing nodes, {problem.name}", _seconds(problem), "pyrbd3", best_seconds(call, 1))


def _pyrbd3_runs() -> bool:
    """Its wheel has instructions that some processors lack, and importing it then kills the process."""
    return subprocess.run([sys.executable, "-c", "import pyrbd3"], capture_output=True, check=False).returncode == 0


def run() -> str:
    germany, rows = backbone("sndlib/germany50"), []
    reliopt.evaluate(germany.replace(sources=germany.nodes[:1]))  # it compiles, which would pass for a long run
    for network in (germany, grid(12, 12, 0.9)):
        ends = far_apart(network)
        every, one = _seconds(network.replace(sources=ends[:1])), _seconds(network.replace(terminals=ends))
        rows.append(_row(f"Every node's availability, {network.name}", every, "two terminals", one))
    hazards = _seconds(with_hazards(germany, 30))
    rows.append(_row("Failing nodes and 30 risks, germany50", hazards, "plain", _seconds(germany)))
    rivals = [_beside_pyrbd3(name) for name in ("sndlib/polska", "sndlib/nobel-eu")] if _pyrbd3_runs() else []
    table = markdown_table(["Work", "s", "Beside", "Its s", "Ratio"], rows + rivals)
    return (
        table if rivals else f"{table}\n\npyrbd3 does not run on this processor, so the comparison with it is left out."
    )
