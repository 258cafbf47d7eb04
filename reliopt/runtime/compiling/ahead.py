"""Compiling every kernel that the store lacks, at once and on all cores, so that no later problem has to wait."""

import importlib
import logging
import queue
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

from ...checks import counted
from ...errors import OutputError, RelioptWarning, SolverError
from ..clock import checkpoint, was_interrupted
from ..locks import Locking, try_lock
from ..machine import core_count, memory_bytes
from ..notices import ignoring
from . import machine_code, probe, store
from .bar import progress_bar
from .source import Source
from .worker import Worker

_WORKER_BYTES = 400 * 10**6  # what one takes at its peak
_MOST_WAITING = 600  # seconds; a process that takes longer has been suspended
_WAKE_SECONDS = 0.2

_log = logging.getLogger("reliopt")
_one_thread_at_a_time = threading.Lock()
_unsaved: dict[Source, bytes | None] = {}  # None where a worker failed


def all_kernels() -> list[Source]:
    """Those that Python calls."""
    found: list[Source] = []
    for path in sorted(store.PACKAGE.rglob("*.py")):
        if "@kernel" in path.read_text("utf-8").splitlines():
            module = importlib.import_module(".".join(path.relative_to(store.PACKAGE.parent).with_suffix("").parts))
            found += [value for value in vars(module).values() if isinstance(value, Source) and value.is_entry]
    return list(dict.fromkeys(found))


def stored(source: Source) -> Callable[..., Any] | None:
    found = store.find(source) if source.is_entry else None
    code = found[1] if found else _unsaved.get(source)
    return None if code is None else machine_code.unpacked(source, code)


def compiled(source: Source) -> Callable[..., Any]:
    """If no worker could make the code, this process does, and so shows what is wrong."""
    if source.is_entry:
        compile_missing(all_kernels() if source.function.__module__.startswith("reliopt.") else [source])
    if was_interrupted():
        checkpoint()  # within `unstoppable` the run goes on, and only this one kernel is compiled
    return stored(source) or machine_code.compiled(source)


def compile_all() -> tuple[list[Path], int]:
    """For later runs. Returns the folders that hold the code, and how many kernels it compiled."""
    kernels, unwritable = all_kernels(), "cannot keep the compiled code; set NUMBA_CACHE_DIR to a writable folder"
    if _missing(kernels) and store.writable_folder() is None:
        raise OutputError(unwritable)
    with ignoring(RelioptWarning):
        count = compile_missing(kernels)
    if failed := [source for source, code in _unsaved.items() if code is None]:
        machine_code.compiled(failed[0])  # if the kernel is at fault, this says how
        raise SolverError(
            f"the process that compiles {failed[0].name} could not start, did not survive, or made "
            "code that this numba cannot store"
        )
    if _unsaved:
        raise OutputError(f"{unwritable} with room for it")
    return sorted({found[0] for found in map(store.find, kernels) if found}), count


def compile_missing(kernels: list[Source]) -> int:
    """Returns how many it compiled. After Ctrl-C, those that are done stay in the store."""
    machine_code.check_enabled()
    with _one_thread_at_a_time, ExitStack() as locks:
        if not _missing(kernels):
            return 0
        if folder := store.writable_folder():
            _wait_for_others(folder, locks)
        missing = _missing(kernels)
        for source, code in _on_all_cores(missing) if missing and not was_interrupted() else ():
            if not (code and folder and store.save(source, code, folder)):
                _unsaved[source] = code
    if any(source in _unsaved for source in missing):
        cure = "set NUMBA_CACHE_DIR to a writable folder" if any(_unsaved.values()) else "run: reliopt compile"
        warnings.warn(f"compiled code cannot be kept, so each run compiles again; {cure}", RelioptWarning, stacklevel=1)
    return len(missing)


def _missing(kernels: list[Source]) -> list[Source]:
    return [source for source in kernels if source not in _unsaved and store.find(source) is None]


def _wait_for_others(folder: Path, locks: ExitStack) -> None:
    """The workers of a cluster would each compile the same. The lock only saves work, so it may fail."""
    deadline = time.monotonic() + _MOST_WAITING
    with suppress(OSError):
        while try_lock(folder, locks) is Locking.TAKEN and time.monotonic() < deadline and not was_interrupted():
            _log.info("Another process is compiling; waiting for it.")
            time.sleep(_WAKE_SECONDS)


def _on_all_cores(kernels: list[Source]) -> Iterator[tuple[Source, bytes | None]]:
    count = max(1, min(core_count(), len(kernels), memory_bytes(None) // _WORKER_BYTES))
    _log.info("Compiling for this machine, on %s. This happens once.", counted(count, "core"))
    done, total = 0, sum(source.size for source in kernels)
    with ExitStack() as stack:
        try:
            workers = [stack.enter_context(closing(Worker())) for _ in range(count)]
        except OSError:
            yield from ((source, None) for source in kernels)
            return
        pool, show = stack.enter_context(ThreadPoolExecutor(count)), stack.enter_context(progress_bar())
        idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in workers:
            idle.put(worker)
            stack.callback(worker.kill)  # first, or the pool would wait for it
        if not probe.is_right(workers[0].compile(probe.running_sums)):
            yield from ((source, None) for source in kernels if not was_interrupted())
            return
        largest_first = sorted(kernels, key=lambda source: -source.size)  # so that the cores end together
        running = {pool.submit(_compile_on, idle, source): source for source in largest_first}
        while running and not was_interrupted():
            for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                done += running[future].size
                yield running.pop(future), future.result()
            show(done / total)


def _compile_on(idle: queue.SimpleQueue[Worker], source: Source) -> bytes | None:
    worker = idle.get()
    try:
        return worker.compile(source)
    finally:
        idle.put(worker)
