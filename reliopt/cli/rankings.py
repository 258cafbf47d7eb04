"""Tables of what matters most, and of who is served worst."""

from collections.abc import Sequence

from ..problem import Link, Problem, node_name
from ..result import Cause, Evaluation, Importance
from ..wording import downtime_text
from .terminal import columns

_SHARES = ("share of downtime", "dR/dp")


def link_cells(problem: Problem, link: Link) -> tuple[str, str]:
    return str(link.id), f"{node_name(problem, link.source)} - {node_name(problem, link.target)}"


def importance_tables(problem: Problem, found: Evaluation, most: int | None = None) -> list[str]:
    """For links, risks and failing nodes. With `most`, only so many of each, and none that does not matter."""

    def cells(ranking: Sequence[Importance | Cause] | None) -> list[tuple]:
        rows = [row for row in (ranking or ())[:most] if row.share > 0 or most is None]
        return [(row[0], f"{row.share:.1%}", f"{row.derivative:.4g}") for row in rows]

    links = {link.id: link for link in problem.links}
    tables = {
        "Weakest links": [
            ("link", "between", *_SHARES),
            *((*link_cells(problem, links[e]), *rest) for e, *rest in cells(found.importance)),
        ],
        "Worst risks": [("risk", *_SHARES), *((str(name), *rest) for name, *rest in cells(found.risk_importance))],
        "Weakest nodes": [
            ("node", *_SHARES),
            *((node_name(problem, node), *rest) for node, *rest in cells(found.node_importance)),
        ],
    }
    return [
        f"{title} of this design\n" * (most is not None) + columns(rows, "<" * (len(rows[0]) - 2) + ">>")
        for title, rows in tables.items()
        if len(rows) > 1
    ]


def availability_table(problem: Problem, found: Evaluation, most: int, title: str) -> str:
    ranking = list(found.availability or ())
    ranking = ranking if len(ranking) <= most else [row for row in ranking if problem.demands.get(row.node, 1) > 0]
    rows = [
        (
            node_name(problem, row.node),
            f"{problem.demands.get(row.node, 1):,.6g}",
            f"{row.unreliability:.4g}",
            downtime_text(row.unreliability),
        )
        for row in ranking[:most]
    ]
    return f"{title}\n" + columns([("node", "demand", "unavailability", "downtime per year"), *rows], "<>>>")
