"""A process that compiles one kernel after another. numba holds a lock while it compiles, so threads would not do."""

import base64
import contextlib
import importlib
import subprocess
import sys

from ..processes import ANSWER_MARK, start_helper
from . import machine_code, target
from .source import Source


class Worker:
    def __init__(self) -> None:
        self._process = start_helper(__name__, subprocess.DEVNULL, target.settings())

    def compile(self, source: Source) -> bytes | None:
        """None if the worker fails, cannot pack the code, or finds the source changed since this process read it."""
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(OSError, ValueError):
            self._process.stdin.write(f"{source.function.__module__} {source.function.__name__}\n".encode())
            self._process.stdin.flush()
            for line in self._process.stdout:
                if answer := line.partition(ANSWER_MARK.encode())[2]:
                    digest, _, code = answer.partition(b" ")
                    is_whole = line.endswith(b"\n") and digest.decode() == source.digest
                    return (base64.b64decode(code) or None) if is_whole else None
        return None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        with contextlib.suppress(OSError), self._process:
            self.kill()


def main() -> None:
    for line in sys.stdin:
        module, name = line.split()
        source = getattr(importlib.import_module(module), name)
        print(f"{ANSWER_MARK}{source.digest} {base64.b64encode(machine_code.packed(source)).decode()}", flush=True)
