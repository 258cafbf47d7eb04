"""Flags that several commands share."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..checks import shown
from ..errors import InputError
from ..formats.options import COORDINATES, FORMATS, MATRIX_ROLES, ROLES, ReadOptions
from ..settings import METHODS, CplexOptions

File = Annotated[str, Argument(metavar="FILE", help="A table, a graph, a map, a grid model, or topohub:GROUP/NAME.")]
Method = Annotated[str, Option(help=f"One of {', '.join(METHODS)}.", metavar="NAME")]
Budget = Annotated[float | None, Option(help="Upper limit on the cost of new links.", metavar="MONEY")]
Alpha = Annotated[
    float | None, Option(help="Set the budget to this fraction of the cost of all new links.", metavar="SHARE")
]
Target = Annotated[float | None, Option(help="Find the cheapest design that reaches this reliability.", metavar="R")]
Terminals = Annotated[
    list[str] | None, Option(help="Only these nodes must stay connected: ids or labels, with commas.", metavar="A,B")
]
Minimize = Annotated[
    str | None,
    Option(help="With switches: hours (the default), frequency or energy.", metavar="FIGURE"),
]
TimeLimit = Annotated[float | None, Option(help="Stop after this long with the best design so far.", metavar="SECONDS")]
WorkLimit = Annotated[
    float | None,
    Option(
        help="Stop after this much work, at the same place in every run. A unit is about a second.",
        metavar="UNITS",
    ),
]
Seed = Annotated[int, Option(help="For whatever is random.", metavar="N")]
Gap = Annotated[
    float, Option(help="A design is optimal once (bound - R) / min(R, 1 - R) is at most this.", metavar="GAP")
]
PaperGap = Annotated[bool, Option("--paper-gap", help="Measure the gap as the paper does: (bound - R) / R.")]
MemoryLimit = Annotated[float | None, Option(help="By default 4, and at most half of the machine's.", metavar="GB")]
Threads = Annotated[int, Option(help="Cores to use. The same number gives the same answer.", metavar="N")]
Json = Annotated[bool, Option("--json", help="Print JSON instead of a summary.")]
Plot = Annotated[
    Path | None, Option(help="Write a page to explore (.html), or a picture (.png, .pdf, .svg).", metavar="FILE")
]


def _pairs(texts: list[str] | None, flag: str) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{flag} needs the form NAME=VALUE, not {shown(text)}")
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or ())}


def _flag(text: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, help=text, metavar=metavar)


def read_options(
    reliability: Annotated[float | None, _flag("For links that have no probability.", metavar="P")] = None,
    failure_per_km: Annotated[float | None, _flag("For such links instead: p = (1 - F)^km.", metavar="F")] = None,
    cost_per_km: Annotated[float | None, _flag("For links that have no cost.", metavar="MONEY")] = None,
    column: Annotated[list[str] | None, _flag(f"Map a column: {', '.join(ROLES)}.", metavar="ROLE=NAME")] = None,
    format: Annotated[
        str | None, _flag(f"One of {', '.join(FORMATS)}; told from the file by default.", metavar="NAME")
    ] = None,
    sheet: Annotated[str | None, _flag("The sheet of a workbook, or the layers of a map.", metavar="NAME")] = None,
    encoding: Annotated[str | None, _flag("The code page of a file that is not Unicode.", metavar="NAME")] = None,
    decimal: Annotated[str | None, _flag("The decimal mark, where the file leaves doubt.", metavar=".|,")] = None,
    keep_both: Annotated[bool, _flag("Read u-v and v-u as two parallel links.", "--keep-both")] = False,
    keep_case: Annotated[bool, _flag("Allow node names that differ only in case.", "--keep-case")] = False,
    undirected: Annotated[bool, _flag("Read a directed network as undirected.", "--undirected")] = False,
    matrix: Annotated[str | None, _flag(f"What a matrix holds: {', '.join(MATRIX_ROLES)}.", metavar="ROLE")] = None,
    length_unit: Annotated[str | None, _flag("Of the file's lengths: km, m, mi or ft.", metavar="UNIT")] = None,
    snap: Annotated[
        float | None,
        _flag("On a map, join ends this near, and split a line where another ends on it.", metavar="METRES"),
    ] = None,
    existing: Annotated[bool, _flag("The file's own links are already built.", "--existing")] = False,
    candidates: Annotated[
        str | None,
        _flag("Offer a link between each two nodes that have none, or to each node's N nearest.", metavar="all|N"),
    ] = None,
    coordinates: Annotated[str | None, _flag(f"What x and y are in: {', '.join(COORDINATES)}.", metavar="UNIT")] = None,
    route_factor: Annotated[
        float | None, _flag("Routes are this many times the straight line. By default 1.", metavar="F")
    ] = None,
    nodes: Annotated[
        str | None,
        _flag("A table of nodes: coordinates, demand, source, terminal, availability.", metavar="FILE|SHEET"),
    ] = None,
    risks: Annotated[
        str | None, _flag("A table of shared risks and their probabilities.", metavar="FILE|SHEET")
    ] = None,
    sources: Annotated[
        list[str] | None,
        _flag("Count the demand that reaches one of these nodes; auto takes the file's own.", metavar="A,B"),
    ] = None,
    node_reliability: Annotated[float | None, _flag("For nodes that have no probability.", metavar="P")] = None,
    traffic: Annotated[
        str | None,
        _flag(
            "Count the traffic that is connected: a list or matrix; auto for the file's own; all for every pair.",
            metavar="FILE|SHEET",
        ),
    ] = None,
    guarantee: Annotated[
        float | None, _flag("The least reliability of each pair or customer that states none.", metavar="P")
    ] = None,
    outages_per_km: Annotated[
        float | None, _flag("Faults per km and year, for links that have no rate.", metavar="R")
    ] = None,
    repair: Annotated[float | None, _flag("For links that have no time to repair.", metavar="HOURS")] = None,
    switches: Annotated[
        str | None, _flag("A table of switches; auto takes a grid model's own.", metavar="FILE|SHEET")
    ] = None,
    switch_hours: Annotated[
        float | None, _flag("For those that are no breakers and state no time. By default 1.", metavar="H")
    ] = None,
    offer_switches: Annotated[
        float | None, _flag("Offer a switch at each link end that has none.", metavar="COST")
    ] = None,
    offer_hours: Annotated[
        float | None, _flag("Offer them this quick, also beside slower ones; 0 for reclosers.", metavar="H")
    ] = None,
) -> ReadOptions:
    flags: dict[str, Any] = dict(locals()) | {"sources": sources or None}
    return ReadOptions(columns=_pairs(flags.pop("column"), "--column"), **flags)


def cplex_options(
    no_benders: Annotated[
        bool, _flag("Solve the relaxation alone, as in the first experiment.", "--no-benders")
    ] = False,
    lower_cuts: Annotated[bool, _flag("Also add the lower Benders cut.", "--lower-cuts")] = False,
    auxiliary_cuts: Annotated[bool, _flag("Also add Benders cuts on Y and the Omegas.", "--auxiliary-cuts")] = False,
    cplex_param: Annotated[
        list[str] | None, _flag("As in mip.strategy.variableselect=3.", metavar="NAME=VALUE")
    ] = None,
) -> CplexOptions:
    parameters = {name: _typed(value) for name, value in _pairs(cplex_param, "--cplex-param").items()}
    return CplexOptions(
        parameters=parameters, benders=not no_benders, lower_cuts=lower_cuts, auxiliary_cuts=auxiliary_cuts
    )


CplexLog = Annotated[bool, _flag("Show CPLEX's log on standard error.", "--cplex-log")]
ExportLp = Annotated[Path | None, _flag("Save the model in LP format.", metavar="FILE")]


def _typed(text: str) -> int | float | str:
    for convert in (int, float):
        with contextlib.suppress(ValueError):
            return convert(text)
    return text


def with_groups(**groups: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command each group's flags, and pass it what the group makes of them under the group's name."""
    flags = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def wrapper(**given: Any) -> None:
            made = {name: group(**{flag: given.pop(flag) for flag in flags[name]}) for name, group in groups.items()}
            command(**given, **made)

        own = [item for item in inspect.signature(command).parameters.values() if item.name not in groups]
        every = [*own, *(item for group in flags.values() for item in group.values())]
        signature = inspect.Signature([item.replace(kind=item.KEYWORD_ONLY) for item in every])
        wrapper.__dict__["__signature__"] = signature
        wrapper.__annotations__ = {item.name: item.annotation for item in every}
        return wrapper

    return decorate
