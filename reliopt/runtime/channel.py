"""Objects to and from a helper process. Threads move the bytes, so that neither side ever waits for a full pipe."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from typing import IO, Any

from .processes import ANSWER_MARK, start_helper

_CLOSED = object()


class Channel:
    def __init__(self, source: IO[bytes], sink: IO[bytes], process: subprocess.Popen | None = None) -> None:
        self._process = process
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=(source,), daemon=True)
        self._writer = threading.Thread(target=self._write, args=(sink,), daemon=True)
        self._reader.start()
        self._writer.start()

    def _read(self, source: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while self._process and (line := source.readline()) and ANSWER_MARK.encode() not in line:
                pass
            while True:
                self._inbox.put(pickle.load(source))
        self._inbox.put(_CLOSED)
        if self._process is None:  # the parent has gone, perhaps in the middle of one of our kernels
            os._exit(0)

    def _write(self, sink: IO[bytes]) -> None:
        with contextlib.suppress(OSError), sink:
            while (data := self._outbox.get()) is not None:
                sink.write(data)
                sink.flush()

    def send(self, item: Any) -> None:
        self._outbox.put(pickle.dumps(item))

    def receive(self, seconds: float | None) -> Any:
        """None if nothing comes in that time. Raises `EOFError` once the other side has gone."""
        try:
            item = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None
        if item is _CLOSED:
            self._inbox.put(item)
            raise EOFError
        return item

    def close(self) -> None:
        """The parent ends its helper. The helper first sends what it has left."""
        self._outbox.put(None)
        if self._process:
            self._process.kill()
        self._writer.join()
        if self._process:
            self._reader.join()
            self._process.__exit__(None, None, None)


def start(module: str) -> Channel:
    """To a process that runs the module's `main`, which calls `serve`."""
    process = start_helper(module, subprocess.DEVNULL)
    assert process.stdin and process.stdout
    return Channel(process.stdout, process.stdin, process)


def serve() -> Channel:
    """To the parent. Whatever else is printed from now on goes nowhere."""
    print(ANSWER_MARK, flush=True)
    sink, source = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return Channel(source, sink)
