"""A seeded differential run: every method that applies, against enumeration in exact rationals.

Every other seed adds grades, upgrades, customers, failing nodes or shared risks. Every 20th pair of seeds also makes
problems too large to enumerate, on which the methods are held to each other.
"""

import argparse
import multiprocessing
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.support.differential import check_against_each_other, check_against_enumeration
from tests.support.extras import some_extras


def _soak(seed: int) -> tuple[Counter[str], list[str]]:
    outcomes: Counter[str] = Counter()
    faults = []
    for check in (check_against_enumeration, *[check_against_each_other] * (seed % 40 < 2)):
        try:
            outcomes.update(check(seed, extras=some_extras(seed) if seed % 2 else ()))
        except Exception as error:
            faults.append(f"seed {seed}, {check.__name__}: {type(error).__name__}: {error}")
    return outcomes, faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    totals: Counter[str] = Counter()
    fault_count = 0
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:  # it notices a crash
        seeds = range(options.first_seed, options.first_seed + options.count)
        for done, (outcomes, faults) in enumerate(pool.map(_soak, seeds, chunksize=20), 1):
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
