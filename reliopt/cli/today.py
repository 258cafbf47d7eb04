"""The network as it stands, beside a design or beside everything on offer."""

from ..checks import counted
from ..errors import RelioptWarning
from ..evaluation.evaluate import evaluate
from ..formats.draft import some
from ..measures import words_for
from ..problem import Problem, node_name
from ..problem.offers import broken_by_everything, has_today, offers_text
from ..problem.switching import FIGURE_NAMES
from ..result import Evaluation, Result
from ..runtime.clock import overtime, overtime_left
from ..runtime.notices import ignoring
from ..wording import downtime_text, gain_text, reliability_text
from .outages import frequency_rows, index_rows
from .terminal import note
from .traffic import guarantee_rows

Row = tuple[str, str]
_SECONDS = 2.0  # it is not what the user asked for
_ITEM_SECONDS, _NO_WAIT = 15e-6, 0.1  # the least that a link takes; and what is taken even past a limit


def evaluated_today(problem: Problem, memory_limit: float | None) -> Evaluation | None:
    if not has_today(problem):
        return None
    least_seconds = _ITEM_SECONDS * (len(problem.links) + len(problem.traffic or ()) / 4)
    if least_seconds > max(overtime_left(), _NO_WAIT):
        note("note: the limit left no time for the network as it stands; reliopt evaluate --today gives its figures")
        return None
    with ignoring(RelioptWarning), overtime():  # the rows say what is an estimate
        return evaluate(problem, [], work_limit=_SECONDS, memory_limit=memory_limit, threads=1)


def what_everything_counts(problem: Problem) -> list[str]:
    """For figures of a whole problem. Where nothing exists and nothing is excluded, that is just the network."""
    notes = []
    if has_today(problem) and (offers := offers_text(problem)):
        notes.append(f"the figures count {offers} as built that do not exist yet; --today leaves all such out")
    if broken := broken_by_everything(problem):
        notes.append(
            f"the figures count every link as built, which no design may do: it breaks {some(broken)}; "
            "--design FILE evaluates a design"
        )
    return notes


def today_rows(problem: Problem, today: Evaluation | None, other: Result | Evaluation) -> list[Row]:
    """All its figures, and what the `other` gains."""
    if today is None:
        return []
    if problem.switches is not None and today.outages:
        lines = [f"{name} {text}" for name, text in index_rows(problem, today.outages)]
        lines += [f"{counted(len(today.cut_off), 'customer')} without supply"] * bool(today.cut_off)
    else:
        lines = _reliability_lines(problem, today)
    lines += [f"guarantees: {text}" for _, text in guarantee_rows(today)]
    rows = [("As it stands" * (not at), line) for at, line in enumerate(lines)]
    return rows + ([("Gain", gain)] if isinstance(other, Result) and (gain := _gain(problem, today, other)) else [])


def _reliability_lines(problem: Problem, today: Evaluation) -> list[str]:
    words, about = words_for(problem), "about " * (today.standard_error is not None)
    if today.log_reliability is None:
        return [words.nothing.format(some([node_name(problem, node) for node in today.cut_off]))]
    value, downtime = reliability_text(today.log_reliability), downtime_text(today.unreliability)
    rest = [f"{name.lower()} {text}" for name, text in frequency_rows(problem, today.outages)]
    return [f"{words.value} {about}{value}, {words.downtime} {about}{downtime}", *rest]


def _gain(problem: Problem, today: Evaluation, result: Result) -> str:
    if problem.switches is not None:
        name = FIGURE_NAMES[problem.minimize]
        before, after = (getattr(found.outages, problem.minimize) for found in (today, result))
    else:
        name, before, after = words_for(problem).downtime, today.unreliability, result.unreliability or 0.0
    gain = "" if today.log_reliability is None else gain_text(before, after)
    return gain and f"{name} falls {gain}"
