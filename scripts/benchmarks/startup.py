"""Whole processes, with and without compiled code in the cache, against importing the libraries."""

import compileall
import functools
import os
import subprocess
import sys
import tempfile

from ..pages import markdown_table
from .measure import best_seconds

_PAPER = "solve instances/sp-100-0.6/sp-100-0.6-1.json"
_SMALL = (
    "solve instances/valley.csv --budget 150000",
    "evaluate instances/valley.csv",
    "tradeoff instances/valley.csv",
)
_COMPILING = "import reliopt.runtime.interpreter as i, reliopt.cli as c; i.allow(0); c.main()"


def _python(arguments: list[str], first_run: bool) -> None:
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | ({"NUMBA_CACHE_DIR": empty} if first_run else {})
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)


def _seconds(arguments: list[str], first_run: bool, repeats: int = 7) -> float:
    return best_seconds(functools.partial(_python, arguments, first_run), repeats)


def run() -> str:
    compileall.compile_dir("reliopt", quiet=1)  # as pip does on installing, and has done for the libraries
    imports = _seconds(["-c", "import numba, networkx"], False)
    rows = []
    for command in (*_SMALL, _PAPER):
        forced = ["-c", _COMPILING, *command.split()]
        _python(forced, False)
        times = [_seconds(["-m", "reliopt", *command.split()], first_run) for first_run in (True, False)]
        cells = [f"{seconds:.2f} s, {seconds / imports:.1f}×" for seconds in times]
        rows.append(
            [
                f"`{command.split()[0]}` {command.split()[1].split('/')[-1]}",
                *cells,
                f"{_seconds(forced, True, 1):.1f} s",
            ]
        )
    table = markdown_table(["Command", "First run", "With compiled code", "If it had to compile"], rows)
    return f"{table}\n\nThe ratios are to `import numba, networkx`, at {imports:.2f} s. Each time is the best of 7."
