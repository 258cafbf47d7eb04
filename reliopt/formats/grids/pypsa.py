"""PyPSA's folder of CSV files. Lines, transformers and links are all links here, and carry power both ways."""

import re
from collections import Counter, defaultdict

from ...runtime.notices import warn
from ..draft import Draft, some
from ..maps.ground import locate
from ..meaning.cells import parse_flag
from ..options import ReadOptions
from ..text.archives import Bundle
from .folders import Row, rows_of
from .grid import Grid, added_by_the_user

_BRANCHES = {"lines": "line", "transformers": "transformer", "links": "link"}
# Its costs are per MW of capacity.
_OWN = ("length", "capital_cost", "overnight_cost", "marginal_cost", "min_up_time", "min_down_time", "up_time_before")
_OWN_TOO = ("down_time_before", "p", "q")
_SHEDDING = re.compile(r"(?i)load([ _-]?shedding)?|.*shedding.*|voll")  # a generator that stands for unserved demand


def is_folder(bundle: Bundle) -> bool:
    return bool(
        bundle.find("buses.csv")
        and (bundle.find("network.csv") or bundle.find("snapshots.csv") or bundle.find("lines.csv"))
    )


def draft_of(bundle: Bundle, options: ReadOptions) -> Draft:
    grid, buses = Grid(), list(rows_of(bundle, "buses.csv", options))
    has_places = any(any(row.point() or ()) for row in buses)
    for row in buses:
        grid.add_bus(row.place, row.name, True, None, row.point() if has_places else None)
    _add_branches(grid, {kind: list(rows_of(bundle, f"{table}.csv", options)) for table, kind in _BRANCHES.items()})
    for row in rows_of(bundle, "generators.csv", options):
        if _is_active(row) and row.number("sign", 1) > 0 and not _SHEDDING.fullmatch(str(row.cells.get("carrier"))):
            grid.add_supply(row.place, row.text("bus"))
    loads = list(rows_of(bundle, "loads.csv", options))
    means = _means(bundle, {row.name for row in loads}, options)
    for row in filter(_is_active, loads):
        grid.add_load(row.place, row.text("bus"), -row.number("sign", -1) * means.get(row.name, row.number("p_set", 0)))
    draft = grid.finished("the buses with generators")
    draft.notes += ["a load that is a time series counts with its mean"] * bool(means)
    network = next(rows_of(bundle, "network.csv", options), None)
    if network and has_places and (system := int(network.number("srid", 4326))) != 4326:
        locate(draft, f"EPSG:{system}")
    elif all(abs(node.get("x", 0)) <= 360 and abs(node.get("y", 0)) <= 90 for node in draft.nodes or ()):
        draft.coordinates = "degrees"
    return draft


def _is_active(row: Row) -> bool:
    return parse_flag(row.cells.get("active", "yes"))


def _add_branches(grid: Grid, tables: dict[str, list[Row]]) -> None:
    """A name need only be unique in its own table."""
    counts, several = Counter(row.name for rows in tables.values() for row in rows), []
    for kind, rows in tables.items():
        for row in rows:
            name = row.name if counts[row.name] == 1 else f"{kind} {row.name}"
            values = added_by_the_user(row.cells, _OWN + _OWN_TOO) | {"kind": kind}
            length = 0.0 if kind == "transformer" else row.number("length", 0) or None  # 0 is its default
            ports = ["bus1", *(key for key in row.cells if re.fullmatch(r"bus([2-9]|[1-9]\d)", key))]
            for port in ports:
                ends, own = (row.text("bus0"), row.text(port)), name if port == "bus1" else f"{name}/{port}"
                grid.add_branch(
                    row.place, own, ends, _is_active(row), values | ({} if length is None else {"length": length})
                )
            several += [name] * (len(ports) > 1 or row.number("num_parallel", 1) >= 2)
    if several:
        warn(f"num_parallel is not read, and a link's further buses are each one more link: {some(several)}")


def _means(bundle: Bundle, loads: set[str], options: ReadOptions) -> dict[str, float]:
    totals, count = defaultdict[str, float](float), 0
    for count, row in enumerate(rows_of(bundle, "loads-p_set.csv", options), 1):  # noqa: B007
        for name in loads & row.cells.keys():
            totals[name] += row.number(name, 0)
    return {name: total / count for name, total in totals.items()}
