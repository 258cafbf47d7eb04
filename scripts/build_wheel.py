"""The build hook that puts the kernels' machine code into a wheel. An editable install compiles when it needs to."""

import contextlib
import os
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_COMPILE = """
import logging
from reliopt.runtime.compiling.ahead import compile_all

logging.basicConfig(format="%(message)s")
logging.getLogger("reliopt").setLevel(logging.INFO)
compile_all()
"""


class CompiledKernels(BuildHookInterface):
    def initialize(self, kind: str, build_data: dict[str, Any]) -> None:
        if kind == "editable":
            return
        _announce("reliopt: compiling the kernels, so that no run has to. This takes a minute or a few.")
        self._cache = tempfile.TemporaryDirectory()
        environment = os.environ | {"NUMBA_CACHE_DIR": self._cache.name, "PYTHONDONTWRITEBYTECODE": "1"}
        if subprocess.run([sys.executable, "-c", _COMPILE], cwd=self.root, env=environment).returncode:
            raise RuntimeError("the kernels did not compile. HATCH_BUILD_NO_HOOKS=1 builds a wheel without them")
        for path in Path(self._cache.name, "reliopt").glob("*/*.nbc"):
            build_data["force_include"][str(path)] = f"reliopt/compiled/{path.parent.name}/{path.name}"
        # The code fits this Python, this platform and this numba, and the wheel says so.
        build_data.update(pure_python=False, infer_tag=True)
        build_data["dependencies"].append(f"numba=={version('numba')}")

    def finalize(self, kind: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if kind != "editable":
            self._cache.cleanup()


def _announce(text: str) -> None:
    """pip hides a build's output, so this also goes to the terminal itself."""
    print(text, file=sys.stderr, flush=True)
    if not sys.stderr.isatty():
        with contextlib.suppress(OSError), open("CONOUT$" if os.name == "nt" else "/dev/tty", "w") as terminal:
            print(f"\n  {text}", file=terminal)
