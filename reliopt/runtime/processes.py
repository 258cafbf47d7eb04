"""Helper processes that run this very copy of reliopt."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")

# Ctrl-C goes to the parent, which ends its helpers itself.
_DETACHED: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}

# Unlike -m, this imports nothing from the current folder.
_START = """
import sys
sys.path[:] = [entry for entry in sys.path if entry]
import importlib.machinery, importlib.util
spec = importlib.machinery.PathFinder.find_spec("reliopt", [sys.argv[1]])
sys.modules["reliopt"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["reliopt"])
importlib.import_module(sys.argv[2]).main()
"""
ANSWER_MARK = "reliopt:"  # whatever else a helper prints before it takes over its output is no answer


def start_helper(module: str, errors: IO[bytes] | int, settings: Mapping[str, str] | None = None) -> subprocess.Popen:
    """Run the module's `main`, with pipes for its input and output. `settings` are environment variables."""
    return subprocess.Popen(
        [sys.executable, "-c", _START, str(Path(__file__).parents[2]), module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env={**os.environ, **_ONE_THREAD, **(settings or {})},
        **_DETACHED,
    )
