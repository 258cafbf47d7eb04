"""frontier on TopoHub's Topology Zoo and SNDlib graphs."""

import statistics

import reliopt
from reliopt.plotting.style import BLUE, GREEN, ORANGE, new_figure

from ..pages import markdown_table
from ..real_networks import VARIANTS, design_problem, network_names
from .measure import save_plot

_LABELS = "unit costs", "cost = length", "three terminals"


def run() -> str:
    figure, rows = new_figure(8, 4.5), []
    ax = figure.subplots()
    for variant, label, color, marker in zip(VARIANTS, _LABELS, (BLUE, ORANGE, GREEN), "os^", strict=True):
        results = [reliopt.solve(design_problem(name, variant), "frontier", time_limit=60) for name in network_names()]
        times, slowest = [result.seconds for result in results], max(results, key=lambda result: result.seconds)
        rows.append(
            [
                label,
                f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
                sum(result.edges is not None and result.bound is not None for result in results),
                f"{statistics.median(times):.3f}",
                f"{slowest.seconds:.1f} ({slowest.problem.name})",
            ]
        )
        sizes = [len(result.problem.links) for result in results]
        ax.semilogy(sizes, times, marker, color=color, markerfacecolor="none", markersize=5, label=label)
    ax.set(xlabel="links", ylabel="seconds", title="frontier on the Topology Zoo and SNDlib")
    ax.grid(alpha=0.3)
    ax.legend()
    save_plot(figure, "networks")
    return markdown_table(["Variant", "Proven", "With design and bound", "Median s", "Slowest s"], rows)
