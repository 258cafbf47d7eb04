"""Compiling kernels with numba: off the clock, with progress, and cached on disk where that is possible."""

import functools
import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy.ma  # noqa: F401  (numba would import it at the first call, on the clock)
from numba.core import entrypoints, event
from numba.extending import register_jitable

from ..errors import UnsupportedError
from . import clock
from .code_cache import CodeCache, warn_uncached
from .source import Source

_log = logging.getLogger("reliopt")
_entry_names: dict[Any, str] = {}


def has_cached_code(source: Source) -> bool:
    cache = _entry(source)[1]
    return cache is not None and cache.has_code()


def entry_point(source: Source) -> Callable[..., Any]:
    """What Python calls. It loads or compiles the code for each new set of argument types."""
    entrypoints.init_all()  # numba would search all packages for plug-ins at the first call, on the clock
    dispatcher, cache = _entry(source)
    if cache is None:
        warn_uncached()
    return dispatcher


def _dispatcher(source: Source, **options: Any) -> Any:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise UnsupportedError("reliopt needs numba's compiler; unset NUMBA_DISABLE_JIT")
    return numba.njit(**_options(source), **options)(source.linked(_callee))


def _options(source: Source) -> dict[str, Any]:
    return {"error_model": "numpy", "no_cfunc_wrapper": True, **source.options}


@functools.cache
def _callee(source: Source) -> Any:
    """What other kernels call. It gets no wrapper for Python, and no copy for each constant argument."""
    return register_jitable(**_options(source))(source.linked(_callee))


@functools.cache
def _entry(source: Source) -> tuple[Any, CodeCache | None]:
    cache = None
    try:
        dispatcher = _dispatcher(source, cache=True)  # numba's locators choose the folder
        # The one private hook. Without it nothing is cached, since numba's own files can hold stale code.
        if hasattr(dispatcher._cache, "_cache_file"):
            cache = dispatcher._cache._cache_file = CodeCache(Path(dispatcher.stats.cache_path), source)
    except (RuntimeError, OSError, AttributeError):  # RuntimeError: no folder is writable
        pass
    if cache is None:
        dispatcher = _dispatcher(source)
    _entry_names[dispatcher] = source.name
    return dispatcher, cache


class _OffTheClock(event.Listener):
    """numba holds its lock whenever it compiles or loads code, which is no part of a solve's time."""

    def on_start(self, _: Any) -> None:
        if active := clock.active_clock.get():
            active.pause()

    def on_end(self, _: Any) -> None:
        if active := clock.active_clock.get():
            active.resume()


class _Progress(event.Listener):
    def __init__(self) -> None:
        self._count = 0
        self._current = threading.local()

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in _entry_names:
            self._current.start = time.perf_counter()
            if not self._count:
                _log.info("Compiling kernels. This happens once; later runs start at once.")

    def on_end(self, ended: Any) -> None:
        if name := _entry_names.get(ended.data["dispatcher"]):
            self._count += 1
            _log.info("  kernel %d took %.1f s: %s", self._count, time.perf_counter() - self._current.start, name)


event.register("numba:compiler_lock", _OffTheClock())
event.register("numba:compile", _Progress())
