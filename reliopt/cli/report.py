"""reliopt report"""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from ..batch.folder import Folder, Row
from ..batch.report import PROFILE_RATIOS, SHIFT_SECONDS, MethodSummary, contradictions, performance_ratios, summarise
from ..checks import counted
from ..errors import InputError
from ..plotting.curves import plot_profile
from ..plotting.style import printable
from ..version import RESULT_FORMAT
from . import options
from .outputs import check_picture, save_all, save_picture
from .terminal import BAD_INPUT, FAILURE, columns, emit, emit_json


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a batch.")],
    plot: Annotated[Path | None, typer.Option(help="Draw the performance profile.", metavar="FILE")] = None,
    as_json: options.Json = False,
) -> None:
    """Compare the methods of a batch, and flag results that contradict each other."""
    check_picture(plot, may_be_a_page=False)
    stored = Folder(folder)
    rows = stored.rows()
    if not rows:
        raise InputError(f"{folder} holds no finished runs; give the --output folder of reliopt batch")
    summaries, conflicts, unfinished = summarise(rows), contradictions(rows), len(stored.entries) - len(rows)
    saved = save_all([(plot, lambda path: save_picture(path, lambda ax: _draw(rows, ax)))])
    if as_json:
        found = {"methods": [row._asdict() for row in summaries], "contradictions": conflicts, "unfinished": unfinished}
        emit_json({"format_version": RESULT_FORMAT} | found)
    else:
        verdict = [printable(f"CONTRADICTION: {text}") for text in conflicts] or [
            "No two results contradict each other."
        ]
        emit(
            "\n".join(
                [_tables(summaries), *verdict, *[f"Not finished: {counted(unfinished, 'run')}."] * bool(unfinished)]
            )
        )
    raise typer.Exit(FAILURE if conflicts else 0 if saved else BAD_INPUT)


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:.3g}"


def _tables(summaries: list[MethodSummary]) -> str:
    main = [("method", "solved", "share", "infeasible", "errors", "seconds", "median gap", "worst gap")]
    profile = [("method", *(f"{ratio}x" for ratio in PROFILE_RATIOS))]
    for row in summaries:
        share = f"{row.solved / row.runs:.0%}" if row.runs else "-"
        seconds, median, worst = map(_number, (row.mean_seconds, row.median_open_gap, row.worst_open_gap))
        main.append(
            (
                row.method,
                f"{row.solved}/{row.runs}",
                share,
                str(row.infeasible),
                str(row.errors),
                seconds,
                median,
                worst,
            )
        )
        profile.append((row.method, *(f"{row.profile.get(ratio, 0):.0%}" for ratio in PROFILE_RATIOS)))
    return (
        f"{columns(main, '<>>>>>>>', indent='')}\n\n"
        f"Infeasible instances are counted apart. Seconds are geometric means, shifted by {SHIFT_SECONDS:g} s, with "
        "unsolved runs\ncharged their time limit. Gaps are of the unsolved runs.\n\n"
        "Performance profile: the share solved within this multiple of the fastest method's time\n"
        f"{columns(profile, '<' + '>' * len(PROFILE_RATIOS), indent='')}\n"
    )


def _draw(rows: list[Row], ax: Any) -> None:
    ratios = performance_ratios(rows)
    largest = max((ratio for own in ratios.values() for ratio in own if math.isfinite(ratio)), default=1)
    plot_profile(ratios, (1, 2 * largest), ax)
    ax.set(xlabel="time, as a multiple of the fastest method's", title="Performance profile")
    if ratios:
        ax.legend()
