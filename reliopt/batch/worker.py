"""The process that solves one job after another. Jobs and answers are lines of JSON on its standard streams."""

import json
import logging
import os
import platform
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import Any, TextIO

from ..errors import RelioptError
from ..problem.node_link import problem_from_dict
from ..settings import CplexOptions, Settings
from ..solve import run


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


def _listen(jobs: "queue.Queue[bytes]") -> None:
    for line in sys.stdin.buffer:
        jobs.put(line)
    os._exit(0)  # the batch is over or was killed, so nobody waits for the answer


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
    jobs: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        print(json.dumps(answer(json.loads(jobs.get()))), file=answers, flush=True)


if __name__ == "__main__":
    main()
