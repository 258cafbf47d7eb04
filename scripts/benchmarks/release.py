"""Solving with the first release, which is taken from git, for comparisons within one run."""

import functools
import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

import reliopt

COMMIT = "2a879c1"


@functools.cache
def _checkout() -> tempfile.TemporaryDirectory:
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.run(["git", "archive", COMMIT, "reliopt"], check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def solve(problem: reliopt.Problem, seconds: float) -> dict[str, Any]:
    """Its result, or the status "refused"."""
    folder = _checkout().name
    reliopt.write(problem, Path(folder, "problem.json"))
    command = [sys.executable, "-m", "reliopt", "solve", "problem.json", "--json", "--time-limit", str(seconds)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return json.loads(done.stdout) if done.stdout else {"status": "refused"}


def outcome(result: dict[str, Any]) -> str:
    if result["status"] == "refused":
        return "refused"
    if result["status"] == "optimal":
        return f"proven in {result['seconds']:.2g} s"
    return "no design" if result["gap"] is None else f"gap {100 * result['gap']:.3g} %"
