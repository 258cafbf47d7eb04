"""A whole warm process, against importing the libraries."""

import compileall
import functools
import subprocess
import sys

from .measure import best_seconds


def run() -> str:
    compileall.compile_dir("reliopt", quiet=1)  # as pip does on installing, and has done for the libraries
    solve = [sys.executable, "-m", "reliopt", "solve", "instances/sp-100-0.6/sp-100-0.6-1.json"]
    ours, imports = (
        best_seconds(functools.partial(subprocess.run, command, check=True, capture_output=True), 10)
        for command in (solve, [sys.executable, "-c", "import numba, networkx"])
    )
    return (
        f"`reliopt solve` on 100 links takes {ours:.2f} s as a whole process, and `import numba, networkx` takes "
        f"{imports:.2f} s: **{ours / imports:.2f}×** (best of 10 each)."
    )
