"""The one file: the content as JSON, with the script and the style around it."""

import base64
import hashlib
import html
import json
import re
import string
from collections.abc import Sequence
from importlib import resources
from typing import Any

from ..errors import UnsupportedError
from ..problem import Problem, items_of
from ..problem.offers import has_today
from ..result import Evaluation, Result, Tradeoff
from ..version import __version__
from ..wording import UP, amount, figure
from .network import Network
from .stops import Item, Stop, problem_of, stops_of
from .tables import Tables
from .words import assumptions, harm_name, without_design, words_of

MAX_NODES = 200_000
_ROWS, _ROWS_ON_A_CURVE = 5000, 20  # in each table; the network as it stands gets the latter too
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (\w+ (?:\{([^}]*)\}|(\w+)))", re.MULTILINE)


def check_page(problem: Problem) -> None:
    if len(problem.nodes) > MAX_NODES:
        raise UnsupportedError(f"a page shows at most {MAX_NODES:,} nodes, and this network has more")


def page_bytes(item: Item, notes: Sequence[str] = (), evaluation: Evaluation | None = None) -> bytes:
    """`notes` say what the reader assumed. `evaluation` is that of a whole problem, with its importance."""
    check_page(problem_of(item))
    content, script, style = _content(item, notes, evaluation), _script(), _static("page.css")
    text = string.Template(_static("page.html")).substitute(
        title=html.escape(f"{content['name']}: {content['stops'][content['first']]['headline']}"),
        policy=f"default-src 'none'; img-src data:; script-src '{_digest(script)}'; style-src '{_digest(style)}'",
        style=style,
        script=script,
        content=json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )
    return text.encode(errors="xmlcharrefreplace")


def _content(item: Item, notes: Sequence[str], evaluation: Evaluation | None) -> dict[str, Any]:
    problem, stops = problem_of(item), stops_of(item, evaluation)
    network = Network(problem, stops)
    most_rows = [_ROWS_ON_A_CURVE] * (len(stops) - 1) + [_ROWS if len(stops) <= 2 else _ROWS_ON_A_CURVE]
    tables = [Tables(problem, network.nodes, network.links, most) for most in most_rows]
    starts_today = has_today(problem) and stops[0].cost == 0
    listed = [
        words_of(problem, stop, stops[0] if starts_today and place else None, isinstance(item, Tradeoff))
        | _changes(problem, network, stop, stops[place - 1] if place else None)
        | {"tables": stop.evaluated and tables[place].of(stop.evaluated, stop.figures.guarantees)}
        for place, stop in enumerate(stops)
    ]
    if isinstance(item, Result) and item.edges is None:
        listed[0] |= without_design(item, bool(stops[0].links))
    return network.content() | {
        "name": problem.name or "Network",
        "stops": listed,
        "first": len(stops) - 1,
        "isCurve": isinstance(item, Tradeoff),
        "harmName": harm_name(problem),
        "isCounted": all(one.cost == 1 for one in items_of(problem) if not one.existing),
        "notes": [*notes, *_curve_notes(item)],
        "assumptions": assumptions(problem),
        "version": __version__,
    }


def _changes(problem: Problem, network: Network, stop: Stop, before: Stop | None) -> dict[str, Any]:
    """The links and switches that come or go, against the stop before."""
    links, switches = (
        set(stop.links) ^ set(before.links if before else ()),
        set(stop.switches) ^ set(before.switches if before else ()),
    )
    return {
        "cost": stop.cost,
        "costText": amount(stop.cost),
        "isWhole": stop.is_whole,
        "isToday": stop.result is None and not stop.is_whole,
        "links": sorted(network.links[problem.links[at].id] for at in links),
        "switches": sorted(network.switches[(problem.switches or ())[at].id] for at in switches),
    }


def _curve_notes(item: Item) -> list[str]:
    if not isinstance(item, Tradeoff) or (item.status == "optimal" and not item.resolution):
        return []
    if item.status != "optimal":
        return [f"The curve is incomplete ({item.status.replace('_', ' ')}): designs may be missing."]
    return [
        f"The curve is thinned: a budget's best design may be listed at up to {figure(item.resolution, 4, UP)} more."
    ]


def _static(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text(encoding="utf-8")


def _script() -> str:
    """The modules as one, each in a function of its own, after those that it imports."""
    texts: dict[str, str] = {}

    def add(name: str) -> None:
        text = _static(f"{name}.js")
        for _, other in _IMPORT.findall(text):
            if other not in texts:
                add(other)
        names = ",".join(several or one for _, several, one in _EXPORT.findall(text))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = modules.\2;", text))
        texts[name] = f"modules.{name} = (() => {{\n{body}\nreturn {{{names}}};\n}})();"

    add("main")
    return "\n".join(["const modules = {};", *texts.values()])


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
