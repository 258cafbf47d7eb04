"""Where jobs run: on this machine, or on a Dask cluster. Both yield (key, answer) as runs end."""

import functools
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from ..errors import InputError
from ..extras import require
from .isolation import Pool

Answers = Generator[tuple[str, dict[str, Any]], None, None]


def run_locally(jobs: Mapping[str, str], patience: float, workers: int) -> Answers:
    pool, threads = Pool(), ThreadPoolExecutor(workers)
    try:
        keys = {threads.submit(pool.run, job, patience): key for key, job in jobs.items()}
        for future in as_completed(keys):
            yield keys.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()


@functools.cache
def _node_pool() -> Pool:
    return Pool()


def _run_on_node(job: str, patience: float) -> dict[str, Any]:
    return _node_pool().run(job, patience)


def run_on_cluster(jobs: Mapping[str, str], patience: float, address: str) -> Answers:
    """Problems and results travel over the connection, so the nodes need no shared file system."""
    distributed = require("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        keys = {client.submit(_run_on_node, job, patience, pure=False): key for key, job in jobs.items()}
        for future in distributed.as_completed(keys, loop=client.loop):
            try:
                answer = future.result()
            except (Exception, distributed.CancelledError) as error:
                answer = {"status": "error", "reason": f"the cluster lost this run: {type(error).__name__}: {error}"}
            yield keys.pop(future), answer
            future.release()  # or Dask would run it again when the node that holds its answer dies
