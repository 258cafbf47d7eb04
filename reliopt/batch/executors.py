"""Running jobs on this machine."""

from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any

from .isolation import Pool

Answers = Generator[tuple[str, dict[str, Any]], None, None]

_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait that has no timeout


def run_locally(jobs: Mapping[str, str], patience: float, workers: int) -> Answers:
    """Yields (key, answer) as runs end."""
    if jobs:
        from ..runtime.compiling.ahead import all_kernels, compile_missing

        compile_missing(all_kernels())  # here the user sees how far it has come
    pool, threads = Pool(), ThreadPoolExecutor(workers)
    try:
        keys = {threads.submit(pool.run, job, patience): key for key, job in jobs.items()}
        finished = Finished(keys)
        while keys:
            if future := finished.next():
                yield keys.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()


class Finished:
    """Futures, ours or Dask's, in the order in which they end."""

    def __init__(self, futures: Iterable[Any]) -> None:
        self._queue: SimpleQueue[Any] = SimpleQueue()
        for future in futures:
            future.add_done_callback(self._queue.put)

    def next(self) -> Any:
        """None if none has ended within a moment."""
        try:
            return self._queue.get(timeout=_WAKE_SECONDS)
        except Empty:
            return None
