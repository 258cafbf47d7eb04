"""Run the paper's two experiments, and our methods on the same instances. Run it again to resume."""

import argparse
import shutil
import statistics
import sys
from pathlib import Path

import reliopt
from reliopt.batch.report import contradictions
from reliopt.batch.runner import run_batch
from reliopt.cli.batch import progress_bar
from reliopt.settings import Settings

from .instances import CLASSES, write_instances
from .pages import markdown_table, publish
from .study_table import OUR_METHODS, RELAXED, SOLVERS, Row, Study

PROFILES = {"quick": (6, 10), "study": (20, 20), "paper": (100, 3 * 3600)}  # instances per class, seconds per run


def configurations(seconds: float) -> list[Settings]:
    relaxation = reliopt.CplexOptions(benders=False)
    return [
        *(Settings(method, seconds, paper_gap=True) for method in (*SOLVERS, "lagrangian", "frontier")),
        *(Settings(method, seconds, paper_gap=True, cplex=relaxation) for method in RELAXED),
        Settings("dp", seconds, gap=0, paper_gap=True),
    ]


def _solved(runs: list[Row]) -> str:
    solved = sum(run["status"] == "optimal" for run in runs)
    gaps = [run["gap"] for run in runs if run["status"] != "optimal" and run["gap"] is not None]
    if gaps:
        return f"{solved / len(runs):.0%}; open gaps {statistics.median(gaps):.2%} / {max(gaps):.2%}"
    return f"{solved / len(runs):.0%}; slowest {max(run['seconds'] for run in runs):.2g} s"


def _excess(study: Study, runs: list[Row]) -> str:
    ended = [run for run in runs if run["status"] != "time_limit"]
    over = [run["relaxation_value"] / study.optimum[run["instance"]] - 1 for run in ended]
    within = sum(run["relaxation_value"] <= 1.01 * run["relaxation_reliability"] for run in ended)
    spread = f"{statistics.median(over):.2%} / {max(over):.2%}" if over else "-"
    return f"{spread}; {within} of {len(ended)} within 1 % of true"


def publish_tables(table: Path) -> None:
    shutil.copyfile(table, "docs/study/results.csv")
    study, page = Study(table), Path("docs/guides/reproduction.md")
    header = ["", *(f"{edges} edges, α = {alpha}" for edges, alpha in CLASSES)]
    rows = [
        [
            "instances, feasible + infeasible",
            *(f"{len(study.runs(*c, 'dp'))} + {study.infeasible(*c)}" for c in CLASSES),
        ]
    ]
    rows += [[f"`{name}`", *(_solved(study.runs(*c, name)) for c in CLASSES)] for name in (*SOLVERS, *OUR_METHODS)]
    publish(page, "solved", markdown_table(header, rows))
    rows = [[f"`{name}`", *(_excess(study, study.runs(*c, f"{name}+relaxation")) for c in CLASSES)] for name in RELAXED]
    publish(page, "relaxation", markdown_table(header, rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", choices=PROFILES, default="quick")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--scheduler", help="the address of a Dask cluster")
    parser.add_argument("--publish", action="store_true", help="put the table and its summary into docs/")
    options = parser.parse_args()
    count, seconds = PROFILES[options.profile]
    folder = Path("results", options.profile)
    print(f"{count} instances per class, {seconds} s per run, into {folder}", flush=True)
    with progress_bar() as progress:
        rows, *_ = run_batch(
            write_instances(count),
            reliopt.read,
            configurations(seconds),
            folder,
            jobs=options.jobs,
            scheduler=options.scheduler,
            progress=progress,
        )
    faults = [f"{row['instance']}, {row['method']}: {row['reason']}" for row in rows if row["status"] == "error"]
    if faults := faults + contradictions(rows):
        sys.exit("\n".join(faults))
    if options.publish:
        publish_tables(folder / "results.csv")


if __name__ == "__main__":
    main()
