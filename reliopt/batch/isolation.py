"""Running a job in a worker process, so that a crash or a hang costs that one job."""

import contextlib
import json
import queue
import tempfile
import threading
from typing import Any

from ..runtime.processes import ANSWER_MARK, start_helper


class Worker:
    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = start_helper("reliopt.batch.worker", self._errors)
        self._lines: queue.Queue[bytes | None] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as answers:
            for line in answers:
                self._lines.put(line)
        self._lines.put(None)

    def _send(self, job: str) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # a dead worker shows in its answer
            self._process.stdin.write(job.encode(errors="backslashreplace") + b"\n")
            self._process.stdin.flush()

    def run(self, job: str, patience: float) -> dict[str, Any]:
        threading.Thread(target=self._send, args=(job,), daemon=True).start()  # a hung worker reads nothing
        try:
            while (line := self._lines.get(timeout=min(patience, 1e6))) is not None and line.endswith(b"\n"):
                if answer := line.partition(ANSWER_MARK.encode())[2].strip():
                    return json.loads(answer)
            code = self._process.wait()
            self._errors.seek(0)
            last_words = "".join(f": {text}" for text in self._errors.read().decode(errors="replace").splitlines()[-1:])
            cause = f"the worker crashed with {f'signal {-code}' if code < 0 else f'exit status {code}'}{last_words}"
        except queue.Empty:
            cause = f"the worker hung: no answer within {patience:.0f} s"
        self.kill()
        return {"status": "error", "reason": cause}

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()


class Pool:
    """Workers are kept between jobs, since starting one takes longer than many solves."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._all: list[Worker] = []
        self._lock = threading.Lock()
        self._closed = False

    def run(self, job: str, patience: float) -> dict[str, Any]:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.alive]
            try:
                if self._closed:
                    raise OSError("the batch has ended")
                worker = self._idle.pop() if self._idle else Worker()
            except OSError as error:
                return {"status": "error", "reason": f"no worker could be started: {error}"}
            self._all = [other for other in self._all if other.alive and other is not worker] + [worker]
        answer = worker.run(job, patience)
        with self._lock:
            self._idle.append(worker)
        return answer

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.kill()
