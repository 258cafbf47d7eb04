"""The top of the page: what to build, what it costs, what it gains over today, and what is proven."""

import math
from typing import Any

from ..checks import counted
from ..measures import words_for
from ..problem import Problem, gives_guarantees
from ..problem.switching import FIGURE_NAMES
from ..result import EXACT, Evaluation, Result
from ..wording import MANY_TIMES, amount, downtime_text, reliability_text
from .stops import Stop

_SHOWN_DIGITS = 1e-3  # bounds closer than this agree in all that the page shows
_UNITS = {
    "hours": "hours per customer and year",
    "frequency": "interruptions per customer and year",
    "energy": "a year",
}


def words_of(problem: Problem, stop: Stop, today: Stop | None, is_on_curve: bool) -> dict[str, Any]:
    """`today` is given where there is a network already, and this stop is another."""
    found = stop.figures
    sentences = [_gain(problem, found, today.figures) if today else _state(problem, found)]
    if _is_rough(found) and found.unreliability_bounds is not None:
        low, high = map(downtime_text, found.unreliability_bounds)
        sentences.append(f"These figures are estimates: it is certain only that the time is between {low} and {high}.")
    sentences += [_proof(stop.result, is_on_curve)] if stop.result else []
    tiles = [
        _first_tile(problem, stop, is_on_curve),
        *_figure_tiles(problem, found, today and today.figures),
    ]
    return {
        "headline": _headline(problem, stop),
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
    return about + (downtime_text(value) if problem.switches is None else f"{float(f'{value:.4g}'):,.12g}")


def _per(problem: Problem) -> str:
    return words_for(problem).per if problem.switches is None else _UNITS[problem.minimize]


def _headline(problem: Problem, stop: Stop) -> str:
    new = [problem.links[at] for at in stop.links if not problem.links[at].existing]
    upgrades = sum(link.replaces is not None for link in new)
    switches = sum(not (problem.switches or ())[at].existing for at in stop.switches)
    if stop.result is None and not stop.links:
        return "Nothing is built"
    if stop.result is None:
        return f"The network with {counted(len(stop.links), 'link')}" if new or switches else "The network as it stands"
    actions = [f"build {counted(len(new) - upgrades, 'link')}"] * (len(new) > upgrades)
    actions += [f"upgrade {counted(upgrades, 'link')}"] * bool(upgrades)
    actions += [f"install {switches:,} switch{'es' * (switches > 1)}"] * bool(switches)
    return f"{' and '.join(actions).capitalize()}, for {amount(stop.cost)}" if actions else "Build nothing"


def _state(problem: Problem, found: Result | Evaluation) -> str:
    if found.log_reliability is None and problem.switches is None:
        return f"Even with every link up, it never {words_for(problem).goal}."
    return f"{harm_name(problem)} is {_harm_text(problem, found)} {_per(problem)}."


def _gain(problem: Problem, found: Result | Evaluation, today: Result | Evaluation) -> str:
    before, after = harm_of(problem, today), harm_of(problem, found)
    if today.log_reliability is None:
        return f"{_state(problem, found)} Today's network never {words_for(problem).goal}."
    if after >= before * (1 - EXACT):
        return f"{_state(problem, found)} Today it is {_harm_text(problem, today)}."
    if after > 0 and before > MANY_TIMES * after:
        gain = f", by a factor of {float(f'{before / after:.2g}'):,.12g}"
    else:
        gain = f", which is {100 * (1 - after / before):.3g} % less" * (after > 0)
    change = f"from {_harm_text(problem, today)} today to {_harm_text(problem, found)}"
    return f"{harm_name(problem)} falls {change} {_per(problem)}{gain}."


def _proof(result: Result, is_on_curve: bool) -> str:
    problem = result.problem
    must = ["reaches the target"] * (problem.min_reliability is not None)
    must += ["keeps the guarantees"] * gives_guarantees(problem) + ["follows the stated rules"] * bool(
        problem.constraints
    )
    designs = (
        "no design"
        + (" for this money" if is_on_curve else " within this budget") * (result.objective != "cost")
        + " that " * bool(must)
        + " and ".join(must)
    )
    if result.status == "optimal":
        margin = f", by more than {100 * (result.gap or 0):.1g} %" * ((result.gap or 0.0) > EXACT)
        return f"It is proven that {designs} {'costs less' if result.objective == 'cost' else 'does better'}{margin}."
    if result.bound is None or (result.gap or 0.0) >= 0.99:
        return "This is the best design that was found in the time given. A better one may exist."
    if result.objective == "cost":
        limit = f"costs less than {amount(result.bound)}"
    elif result.objective in FIGURE_NAMES:
        limit = f"gets under {result.bound:,.4g}"
    else:
        limit = f"gets under {downtime_text(-math.expm1(result.log_bound or 0.0))}"
    return f"A better design may exist, but it is proven that {designs} {limit}."


def _first_tile(problem: Problem, stop: Stop, is_on_curve: bool) -> list[str]:
    if stop.result is None:
        return ["Network", counted(len(problem.nodes), "node"), f"and {counted(len(stop.links), 'link')}"]
    target, budget = problem.min_reliability, None if is_on_curve else problem.budget
    note = "" if budget is None else f"of a budget of {amount(budget)}"
    if stop.result.objective == "cost":
        note = "to keep the guarantees" if target is None else f"for a reliability of {target:.15g}"
    return ["Cost", amount(stop.cost), note]


def _figure_tiles(problem: Problem, found: Result | Evaluation, today: Result | Evaluation | None) -> list[list[str]]:
    if problem.switches is not None:
        figures = (key for key in FIGURE_NAMES if getattr(found.outages, key) is not None)
        return [
            [
                FIGURE_NAMES[key][0].upper() + FIGURE_NAMES[key][1:],
                f"{getattr(found.outages, key):,.4g}",
                _UNITS[key] + (f"; today {getattr(today.outages, key):,.4g}" if today else ""),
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
    if result.status == "optimal":
        return ["Proof", "Optimal", f"by the method {result.method}"]
    gap = "no useful bound" if result.gap is None or result.gap >= 0.99 else f"a gap of {100 * result.gap:.2g} %"
    return ["Proof", "Not proven", gap]


def without_design(result: Result) -> dict[str, str]:
    if result.status != "infeasible":
        return {"headline": "No design was found in time", "lead": "The map shows the network as it stands."}
    reason = result.reason or "no design is allowed"
    return {
        "headline": "No design can do this",
        "lead": f"{reason[0].upper()}{reason[1:]}. The map shows the network as it stands.",
    }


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
