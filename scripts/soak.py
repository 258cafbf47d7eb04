"""A seeded differential run: every method that applies, against enumeration in exact rationals.

Every other seed adds grades, upgrades, customers, failing nodes or shared risks, and every other pair of seeds has
extreme probabilities and costs. One problem in five also has its importance and availability checked, and one in ten
its trade-off curve. One in twenty is too large to enumerate, and holds the methods to each other. A third of all
problems have traffic or guarantees.
"""

import argparse
import multiprocessing
import os
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from reliopt import RelioptWarning
from reliopt.runtime import interpreter
from tests.support.differential import check_against_each_other, check_against_enumeration
from tests.support.extras import some_extras, with_pairs
from tests.support.helpers import check_helpers
from tests.support.stated_errors import check_curve, check_detours, check_evaluation
from tests.support.switching import check_engines_agree, check_switches

# Each check, and in how many groups of four seeds it runs once.
CHECKS = {
    "methods": (check_against_enumeration, 1),
    "helpers": (check_helpers, 1),
    "evaluation": (check_evaluation, 5),
    "detours": (check_detours, 5),
    "curve": (check_curve, 10),
    "medium": (check_against_each_other, 20),
    "switches": (check_switches, 2),
    "feeders": (check_engines_agree, 10),
}
_WITHOUT_PAIRS = "switches", "feeders"


def _soak(only: str | None, pairs: bool, seed: int) -> tuple[Counter[str], list[str]]:
    interpreter.allow(0)
    warnings.simplefilter("ignore", RelioptWarning)
    warnings.simplefilter("error", RuntimeWarning)  # NumPy's would reach the user
    outcomes: Counter[str] = Counter()
    faults, extras = [], some_extras(seed) if seed % 2 else ()
    has_pairs = pairs or seed // 4 % 3 == 1
    for name, (check, every) in CHECKS.items():
        if name == only or (only is None and seed // 4 % every == 0):
            try:
                own = with_pairs(extras, seed) if has_pairs and name not in _WITHOUT_PAIRS else extras
                outcomes.update(check(seed, extras=own, extreme=seed % 4 >= 2))
            except Exception as error:
                faults.append(f"seed {seed}, {name}: {type(error).__name__}: {str(error).partition(chr(10))[0]}")
    return outcomes, faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", choices=CHECKS, help="run this check alone, on every seed")
    parser.add_argument("--pairs", action="store_true", help="give every problem traffic or guarantees")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    totals: Counter[str] = Counter()
    fault_count = 0
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:  # it notices a crash
        seeds = range(options.first_seed, options.first_seed + options.count)
        for done, (outcomes, faults) in enumerate(
            pool.map(partial(_soak, options.only, options.pairs), seeds, chunksize=20), 1
        ):
            totals += outcomes
            fault_count += len(faults)
            for line in faults + [f"{done:,} problems, {fault_count} faults"] * (done % 1000 == 0):
                print(line, flush=True)
    for outcome, count in sorted(totals.items()):
        print(f"{count:8,}  {outcome}")
    print(f"{options.count:,} problems, {totals.total():,} solves, {fault_count} faults")
    sys.exit(fault_count > 0)


if __name__ == "__main__":
    main()
