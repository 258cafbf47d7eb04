"""Running jobs on a Dask cluster. Problems and results travel over the connection, so no file system is shared."""

import contextlib
import threading
import time
import uuid
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, UnsupportedError
from ..runtime.extras import require
from ..runtime.notices import warn
from ..version import __version__
from .executors import Answers, Finished
from .isolation import Pool

_CONNECT_SECONDS = 15
_CHECK_SECONDS = 5  # between two looks at the cluster's workers, which come and go
# Evaluated on the other side, where nothing of ours may be importable.
_VERSION_THERE = (
    "getattr(__import__('importlib.util').util.find_spec('reliopt') and __import__('reliopt'), '__version__', None)"
)

_pools: dict[str, Pool] = {}  # on a node, by batch
_pools_lock = threading.Lock()


def run_on_cluster(jobs: Mapping[str, str], patience: float, address: str) -> Answers:
    """Yields (key, answer) as runs end."""
    distributed = require("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        _check_version(f"the scheduler at {address}", client.run_on_scheduler(eval, _VERSION_THERE))
        workers, batch = _Workers(client, address), uuid.uuid4().hex
        workers.check()
        keys = {client.submit(_run_on_node, batch, job, patience, pure=False): key for key, job in jobs.items()}
        try:
            finished = Finished(keys)
            while keys:
                workers.check()
                if future := finished.next():
                    yield keys.pop(future), _answer_of(future, distributed)
                    future.release()  # or Dask would run it again when the node that holds its answer dies
        finally:
            with contextlib.suppress(Exception):  # the scheduler may be gone
                client.cancel(list(keys))
                client.run(_end_batch, batch, on_error="ignore")


def _answer_of(future: Any, distributed: Any) -> dict[str, Any]:
    try:
        return future.result()
    except (Exception, distributed.CancelledError) as error:
        return {"status": "error", "reason": f"the cluster lost this run: {type(error).__name__}: {error}"}


def _check_version(who: str, version: str | None) -> None:
    if version != __version__:
        has = "does not have reliopt" if version is None else f"has reliopt {version}"
        raise UnsupportedError(
            f"{who} {has}. Install reliopt {__version__} on the scheduler and on every worker, and restart them; "
            "the same command then resumes"
        )


class _Workers:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._checked: set[str] = set()
        self._next_check, self._waiting = 0.0, False

    def check(self) -> None:
        """Refuse a worker that cannot run our jobs, and say so when there is none."""
        if time.monotonic() < self._next_check:
            return
        self._next_check = time.monotonic() + _CHECK_SECONDS
        try:
            present = set(self._client.nthreads())
            new = sorted(present - self._checked)
            versions = self._client.run(eval, _VERSION_THERE, workers=new, on_error="ignore") if new else {}
        except (OSError, RuntimeError, AttributeError):  # the scheduler is gone, and each run will say so
            return
        for worker, version in versions.items():
            _check_version(f"the worker {worker}", version)
        self._checked |= set(versions)
        if not present and not self._waiting:
            warn(f"the cluster at {self._address} has no workers; waiting for one. Ctrl-C ends the batch")
        self._waiting = not present


def _pool(batch: str) -> Pool:
    with _pools_lock:
        return _pools.setdefault(batch, Pool())


def _run_on_node(batch: str, job: str, patience: float) -> dict[str, Any]:
    return _pool(batch).run(job, patience)


def _end_batch(batch: str) -> None:
    """Dask cannot stop a task that has begun, so end the processes that the tasks wait for. The pool stays closed."""
    _pool(batch).close()
