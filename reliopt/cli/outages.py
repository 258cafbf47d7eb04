"""Outages in a utility's words. SAIFI, SAIDI and CAIDI are said only where switches were counted."""

from collections.abc import Sequence

from ..checks import Id, counted
from ..problem import Problem, built_positions, node_name
from ..problem.switching import energy_unit
from ..result import Evaluation, Outages, Result
from ..wording import amount
from .rankings import link_cells
from .terminal import columns

Row = tuple[str, str]

_OVERLAP_SHARE = 0.05  # of the hours; the rates themselves are seldom known better


def frequency_rows(problem: Problem, outages: Outages | None) -> list[Row]:
    """Without switches."""
    if outages is None:
        return []
    length = "" if outages.duration is None else f", of {outages.duration:.4g} hours on average"
    return [("Outages", f"{outages.frequency:.4g} a year{length}"), *_energy_rows(problem, outages)]


def index_rows(problem: Problem, outages: Outages) -> list[Row]:
    length = [] if outages.duration is None else [("CAIDI", f"{outages.duration:.5g} hours per interruption")]
    return [
        ("SAIFI", f"{outages.frequency:.5g} interruptions per customer and year"),
        ("SAIDI", f"{outages.hours:.5g} hours per customer and year ({60 * outages.hours:,.1f} minutes)"),
        *length,
        *_energy_rows(problem, outages),
    ]


def _energy_rows(problem: Problem, outages: Outages) -> list[Row]:
    energy = outages.energy
    return [] if energy is None else [("Not supplied", f"{energy:,.7g} {energy_unit(problem.attributes)} a year")]


def overlap_rows(problem: Problem, found: Result | Evaluation, design: Sequence[Id] | None) -> list[Row]:
    if problem.switches is None or found.outages is None:
        return []
    from ..evaluation.outages.overlap import overlapping_hours  # it needs NetworkX

    if (hours := overlapping_hours(problem, built_positions(problem, design))) <= _OVERLAP_SHARE * found.outages.hours:
        return []
    return [("NOT COUNTED", f"faults are taken one at a time; those that overlap would add about {hours:.2g} hours")]


def switch_list(result: Result, most: int | None) -> str | None:
    problem, built = result.problem, set(result.switches or ())
    new = [switch for switch in problem.switches or () if switch.id in built and not switch.existing]
    rows = [
        (
            str(one.id),
            str(one.link),
            node_name(problem, one.node),
            f"{one.hours:g}",
            amount(one.cost),
            "open" * one.open,
        )
        for one in new[:most]
    ]
    rest = f"\n  and {len(new) - len(rows):,} more; --json and --output give them all" * (len(new) > len(rows))
    table = columns([("switch", "on link", "at node", "hours", "cost", ""), *rows], "<<<>><")
    return f"Install {counted(len(new), 'switch')}\n{table}{rest}" if new else None


def outage_tables(problem: Problem, outages: Outages, most: int) -> list[str]:
    customers = [
        (
            node_name(problem, node),
            f"{problem.demands.get(node, 1):,.6g}",
            f"{frequency:.4g}",
            f"{hours:.4g}",
            f"{hours / frequency:.3g}" if frequency else "",
            f"{problem.loads.get(node, 0) * hours:,.6g}" * bool(problem.loads),
        )
        for node, frequency, hours in outages.nodes[:most]
    ]
    header = "node", "demand", "outages a year", "hours a year", "hours each", "energy" * bool(problem.loads)
    links = {link.id: link for link in problem.links}
    faults = [
        (
            *(link_cells(problem, links[name]) if kind == "link" else (node_name(problem, name), "(a node)")),
            f"{hours / outages.hours:.1%}",
            f"{frequency / (outages.frequency or 1):.1%}",
        )
        for kind, name, frequency, hours in outages.faults[:most]
    ]
    tables = ["Worst-served customers\n" + columns([header, *customers], "<>>>>>")]
    causes = columns([("on", "between", "of SAIDI", "of SAIFI"), *faults], "<<>>")
    return tables + [f"Worst faults\n{causes}"] * bool(faults)
