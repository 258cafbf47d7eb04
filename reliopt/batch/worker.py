"""The process that solves one job after another. Jobs and answers are lines of JSON on its standard streams."""

import json
import logging
import os
import platform
import select
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any, TextIO

from ..errors import RelioptError
from ..problem import problem_from_dict
from ..runtime import interpreter
from ..runtime.processes import ANSWER_MARK
from ..settings import CplexOptions, Settings
from ..solve import run

_POLL_SECONDS = 0.2


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().split("\n") if line.startswith("model name")] if info.exists() else []
    return names[0].partition(":")[2].strip() if names else platform.processor() or platform.machine()


def answer(job: dict[str, Any]) -> dict[str, Any]:
    """Errors leave as text, because CPLEX's exceptions do not survive pickling."""
    try:
        settings = Settings(**job["settings"] | {"cplex": CplexOptions(**job["settings"]["cplex"])})
        return run(problem_from_dict(job["problem"]), settings).to_dict() | {"processor": _processor()}
    except Exception as error:
        cause = str(error) if isinstance(error, RelioptError) else f"{type(error).__name__}: {error}"
        return {"status": "error", "reason": cause}


def _end_with_the_batch(pipe: int) -> None:
    """If the batch was killed, nobody waits for the answer.

    This polls: on Windows, a thread that blocks on standard input hangs every import of a compiled library.
    """
    while _is_open(pipe):
        time.sleep(_POLL_SECONDS)
    os._exit(0)


def _is_open(pipe: int) -> bool:
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe), 0)
        except OSError:
            return False
        return True
    watcher = select.poll()
    watcher.register(pipe, select.POLLHUP)
    return not watcher.poll(0)


class _Heartbeat(logging.Handler):
    """An empty line says that time is going into compiling, which is no hang."""

    def __init__(self, answers: TextIO) -> None:
        super().__init__()
        self.answers = answers

    def emit(self, _: logging.LogRecord) -> None:
        print(file=self.answers, flush=True)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a solver prints must not get between the answers
    logging.getLogger("reliopt").addHandler(_Heartbeat(answers))
    logging.getLogger("reliopt").setLevel(logging.INFO)
    interpreter.allow(0)  # a batch measures times
    threading.Thread(target=_end_with_the_batch, args=(sys.stdin.fileno(),), daemon=True).start()
    for job in sys.stdin.buffer:
        print(ANSWER_MARK + json.dumps(answer(json.loads(job))), file=answers, flush=True)
    os._exit(0)
