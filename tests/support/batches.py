import csv
from pathlib import Path

import psutil

import reliopt


def make(path, edges=10, alpha=0.9, seed=1):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    reliopt.write(reliopt.generate(edges, alpha, seed), path)


def make_slow(count):
    """without-cuts needs hours for these, so each run lasts as long as its time limit."""
    for seed in range(1, count + 1):
        make(f"in/slow{seed}.json", 100, 0.65, seed)


def table():
    with open("out/results.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def saved():
    return {path.name: (path.stat().st_mtime_ns, path.read_bytes()) for path in Path("out/runs").glob("*.json")}


def solvers(pid):
    """The worker processes under a process, once they have started."""
    found = []
    for child in psutil.Process(pid).children(recursive=True):
        try:
            found += [child] * ("reliopt.batch.worker" in child.cmdline())
        except psutil.Error:
            continue
    return found


def have_ended(processes):
    try:
        return all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in processes)
    except psutil.NoSuchProcess:
        return False
