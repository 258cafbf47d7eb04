"""How dp's time and memory grow with the number of links."""

import statistics

import reliopt
from reliopt.plotting.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, new_figure

from .. import families
from ..pages import markdown_table
from .measure import in_new_process, peak_megabytes, save_plot

SIZES = (1_000, 10_000, 100_000)
FAMILIES = {
    "unit costs": (families.unit_costs, False, 3),
    "real costs": (families.real_costs, False, 3),
    "ladder": (families.ladder, False, 2),
    "cycle": (families.plain_cycle, False, 2),
    "cycle, half doubled": (families.cycle, False, 2),
    "unit costs, equal p": (families.unit_costs, True, 2),
    "ladder, equal p": (families.ladder, True, 2),
    "cycle, half doubled, equal p": (families.cycle, True, 2),
}


def _measure(name: str, size: int) -> tuple[float, float, float]:
    """The median seconds of five seeds, the peak memory, and how much of it came after start-up."""
    make, equal, _ = FAMILIES[name]
    reliopt.solve(families.real_costs(300, 0))
    before, times = peak_megabytes(), []
    for seed in range(1, 6):
        result = reliopt.solve(families.equal_reliabilities(make(size, seed)) if equal else make(size, seed), "dp")
        if result.status != "optimal":
            raise RuntimeError(f"{name}, {size} links: {result.status}")
        times.append(result.seconds)
        del result
    return statistics.median(times), peak_megabytes(), peak_megabytes() - before


def run() -> str:
    reliopt.solve(families.real_costs(300, 0))  # so that no measured process compiles
    figure, rows = new_figure(8, 4.5), []
    ax = figure.subplots()
    colors = BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, GREY
    for (name, (_, _, count)), color, marker in zip(FAMILIES.items(), colors, "osD^vPX*", strict=True):
        times, peaks, added = zip(*(in_new_process(_measure, name, size) for size in SIZES[:count]), strict=True)
        for step in range(count):
            growth = [f"{series[step] / series[step - 1]:.1f}×" if step else "" for series in (times, peaks)]
            cells = f"{times[step]:.3g}", growth[0], f"{peaks[step]:.0f} ({added[step]:.0f})", growth[1]
            rows.append(["" if step else name, f"{SIZES[step]:,}", *cells])
        ax.loglog(SIZES[:count], times, color=color, marker=marker, label=name)
    ax.set(xlabel="links", ylabel="seconds", title="dp: time to a proof")
    ax.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    save_plot(figure, "scaling")
    return markdown_table(["Family", "Links", "Seconds", "Growth", "Peak MB (above start-up)", "Growth"], rows)
