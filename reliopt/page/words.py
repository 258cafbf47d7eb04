"""The top of the page: what to build, what it costs, what it gains over today, and what is proven."""

import math
from typing import Any

from ..checks import counted
from ..measures import words_for
from ..problem import Problem, gives_guarantees
from ..problem.offers import broken_by_everything
from ..problem.switching import FIGURE_NAMES, energy_unit
from ..result import EXACT, Evaluation, Result
from ..wording import DOWN, UP, amount, downtime_text, figure, gain_text, reliability_text
from .stops import Stop

_SHOWN_DIGITS = 1e-3  # bounds closer than this agree in all that the page shows
_NO_USEFUL_GAP = 0.99
_STOPPED = {
    "time_limit": "in the time given",
    "work_limit": "in the work given",
    "memory_limit": "in the memory given",
    "interrupted": "before it was stopped",
}


def words_of(problem: Problem, stop: Stop, today: Stop | None, is_on_curve: bool) -> dict[str, Any]:
    """`today` is given where there is a network already, and this stop is another."""
    found = stop.figures
    sentences = [_gain(problem, stop, today.figures) if today else _state(problem, stop)]
    if _is_rough(found) and found.unreliability_bounds is not None:
        low, high = map(downtime_text, found.unreliability_bounds, (DOWN, UP))
        sentences.append(f"These figures are estimates: it is certain only that the time is between {low} and {high}.")
    if stop.is_whole and (broken := broken_by_everything(problem)):
        sentences.append(f"No design may build all of this, since it breaks {counted(len(broken), 'stated rule')}.")
    sentences += [_proof(stop.result, is_on_curve)] if stop.result else []
    tiles = [
        _first_tile(problem, stop, is_on_curve),
        *_figure_tiles(problem, found, today and today.figures),
    ]
    return {
        "headline": _headline(problem, stop, today is not None),
        "lead": " ".join(sentences),
        "tiles": tiles + _guarantee_tiles(stop) + ([_proof_tile(stop.result)] if stop.result else []),
        "harm": harm_of(problem, found),
        "harmText": _harm_text(problem, found),
    }


def _is_rough(found: Result | Evaluation) -> bool:
    low, high = found.unreliability_bounds or (0.0, 0.0)
    return high - low > _SHOWN_DIGITS * low


def harm_of(problem: Problem, found: Result | Evaluation) -> float:
    """What the curve shows."""
    return getattr(found.outages, problem.minimize) if problem.switches is not None else found.unreliability or 0.0


def harm_name(problem: Problem) -> str:
    name = "average downtime" if problem.sources or problem.traffic else "downtime"
    name = name if problem.switches is None else FIGURE_NAMES[problem.minimize]
    return name[0].upper() + name[1:]


def _harm_text(problem: Problem, found: Result | Evaluation) -> str:
    value, about = harm_of(problem, found), "about " * _is_rough(found)
    return about + (downtime_text(value) if problem.switches is None else figure(value, 4))


def _unit(problem: Problem, key: str) -> str:
    if key == "energy":
        return f"{energy_unit(problem.attributes)} a year"
    return f"{'hours' if key == 'hours' else 'interruptions'} per customer and year"


def _per(problem: Problem) -> str:
    return words_for(problem).per if problem.switches is None else _unit(problem, problem.minimize)


def _headline(problem: Problem, stop: Stop, has_today: bool) -> str:
    new = [problem.links[at] for at in stop.links if not problem.links[at].existing]
    switches = [one for at in stop.switches if not (one := (problem.switches or ())[at]).existing]
    upgrades = sum(link.replaces is not None for link in new)
    if stop.result is None:
        if not stop.links:
            return "Nothing is built yet"
        if not (new or switches):
            return "The network as it stands"
        if not has_today:
            return f"The network with {counted(len(stop.links), 'link')}"
        added = [counted(len(own), f"new {kind}") for kind, own in (("link", new), ("switch", switches)) if own]
        return f"Today's network with {_listed(added)}"
    work = ("build", len(new) - upgrades, "link"), ("upgrade", upgrades, "link"), ("install", len(switches), "switch")
    if not (actions := [f"{verb} {counted(count, kind)}" for verb, count, kind in work if count]):
        return "Build nothing"
    is_counted = {*(link.cost for link in new), *(one.cost for one in switches)} == {1}  # the cost is the count
    return _listed(actions).capitalize() + f", at a cost of {amount(stop.cost)}" * (not is_counted)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _state(problem: Problem, stop: Stop) -> str:
    if stop.figures.log_reliability is None and problem.switches is None:
        return f"{'Even with every link up' if stop.links else 'With no links'}, {words_for(problem).never}."
    return f"{harm_name(problem)} is {_harm_text(problem, stop.figures)} {_per(problem)}."


def _gain(problem: Problem, stop: Stop, today: Result | Evaluation) -> str:
    found = stop.figures
    if today.log_reliability is None and problem.switches is None:
        return f"{_state(problem, stop)} Today {words_for(problem).never}, even with every link up."
    if not (gain := gain_text(harm_of(problem, today), harm_of(problem, found))):
        return f"{_state(problem, stop)} Today it is {_harm_text(problem, today)}."
    if not harm_of(problem, found):
        return f"{harm_name(problem)} falls from {_harm_text(problem, today)} {_per(problem)} today {gain}."
    change = f"from {_harm_text(problem, today)} today to {_harm_text(problem, found)}"
    return f"{harm_name(problem)} falls {gain}, {change} {_per(problem)}."


def _rivals(result: Result, is_on_curve: bool) -> str:
    problem = result.problem
    must = ["reaches the target" if problem.min_reliability else words_for(problem).goal] * (
        problem.min_reliability is not None
    )
    must += ["keeps the guarantees"] * gives_guarantees(problem)
    must += ["follows the stated rules"] * bool(problem.constraints)
    money = " for this money" if is_on_curve else " within this budget" * (problem.budget is not None)
    return "no design" + money * (result.objective != "cost") + (f" that {_listed(must)}" if must else "")


def _proof(result: Result, is_on_curve: bool) -> str:
    designs, gap = _rivals(result, is_on_curve), result.gap or 0.0
    if result.objective == "cost" and not result.cost:
        return "No design costs less."
    if result.status == "optimal":
        margin = f" by more than {figure(100 * gap, 2, UP)} %" * (gap > EXACT)
        return f"It is proven that {designs} {'costs less' if result.objective == 'cost' else 'does better'}{margin}."
    if result.bound is None or gap >= _NO_USEFUL_GAP:
        found = f"This is the best design that the search found {_STOPPED.get(result.status, '')}"
        return f"{found.rstrip()}. A better one may exist."
    if result.objective == "cost":
        limit = f"costs less than {amount(result.bound, DOWN)}"
    elif result.objective in FIGURE_NAMES:
        limit = f"gets under {figure(result.bound, 4, DOWN)} {_per(result.problem)}"
    else:
        limit = f"gets under {downtime_text(-math.expm1(result.log_bound or 0.0), DOWN)} {_per(result.problem)}"
    return f"A better design may exist, but it is proven that {designs} {limit}."


def _first_tile(problem: Problem, stop: Stop, is_on_curve: bool) -> list[str]:
    if stop.result is None:
        return ["Network", counted(len(problem.nodes), "node"), f"and {counted(len(stop.links), 'link')}"]
    target, budget = problem.min_reliability, None if is_on_curve else problem.budget
    note = "" if budget is None else f"of a budget of {amount(budget)}"
    if stop.result.objective == "cost" and not is_on_curve:
        note = "to keep the guarantees" if target is None else f"for a reliability of {target:.15g}"
    return ["Cost", amount(stop.cost), note]


def _figure_tiles(problem: Problem, found: Result | Evaluation, today: Result | Evaluation | None) -> list[list[str]]:
    if problem.switches is not None:
        figures = (key for key in FIGURE_NAMES if getattr(found.outages, key) is not None)
        return [
            [
                FIGURE_NAMES[key][0].upper() + FIGURE_NAMES[key][1:],
                figure(getattr(found.outages, key), 4),
                _unit(problem, key) + (f"; today {figure(getattr(today.outages, key), 4)}" if today else ""),
            ]
            for key in figures
        ]
    words, about = words_for(problem), "about " * _is_rough(found)
    then = [f"; today {_harm_text(problem, today)}", f"today {_percent(today)}"] if today else ["", ""]
    return [
        [harm_name(problem), _harm_text(problem, found), words.per + then[0]],
        [words.value.capitalize(), about + _percent(found), then[1]],
    ]


def _percent(found: Result | Evaluation) -> str:
    """With three digits of what is missing. A value too near 0 or 1 for that stays a probability."""
    down = found.unreliability or 0.0
    if down in (0, 1) and not found.log_reliability:
        return f"{100 * (1 - down):.0f} %"
    if not 1e-12 < down < 0.999:
        return reliability_text(found.log_reliability)
    return f"{100 * (1 - down):.{max(1, -math.floor(math.log10(down)))}f} %"


def _guarantee_tiles(stop: Stop) -> list[list[str]]:
    if not (rows := stop.figures.guarantees or (stop.evaluated and stop.evaluated.guarantees)):
        return []
    kept = len(rows) if stop.result else sum(row.kept is True for row in rows)
    broken = 0 if stop.result else sum(row.kept is False for row in rows)
    rest = [f"{broken:,} broken"] * bool(broken) + [f"{len(rows) - kept - broken:,} in doubt"] * (
        kept + broken < len(rows)
    )
    return [["Guarantees kept", f"{kept:,} of {len(rows):,}", ", ".join(rest)]]


def _proof_tile(result: Result) -> list[str]:
    gap = f"a gap of {figure(100 * (result.gap or 0.0), 2, UP)} %"
    if result.status == "optimal":
        return ["Proof", "Optimal", f"to {gap}" if (result.gap or 0.0) > EXACT else f"by the method {result.method}"]
    return ["Proof", "Not proven", "no useful bound" if result.gap is None or result.gap >= _NO_USEFUL_GAP else gap]


def without_design(result: Result, has_links: bool) -> dict[str, str]:
    shown = "The map shows the network as it stands." if has_links else "Nothing is built yet, so the map has no links."
    if result.status != "infeasible":
        stop = f"The search found none {_STOPPED.get(result.status, 'in its limits')}, but one may exist."
        return {"headline": "No design was found", "lead": f"{stop} {shown}"}
    reason = result.reason or "no design is allowed"
    return {"headline": "No design meets the requirements", "lead": f"{reason[0].upper()}{reason[1:]}. {shown}"}


def assumptions(problem: Problem) -> list[str]:
    """Those of the model, which every figure rests on."""
    if problem.switches is not None:
        return [
            "Faults are counted one at a time.",
            "Links have no capacity: a customer that is connected is supplied.",
        ]
    others = ", apart from the shared risks" * bool(problem.risks)
    return [
        f"Links and nodes fail independently{others}.",
        "Links have no capacity: what is connected counts as served.",
        "Times take each probability for a share of the year. For chances in one storm, go by the probabilities.",
    ]
