"""Compiling hot loops with numba. Only modules that hold kernels import this one."""

import contextlib
import functools
import hashlib
import logging
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy.ma  # noqa: F401  (numba would import it at the first call, on the clock)
from numba.core import event

from . import clock
from .errors import RelioptWarning

Function = TypeVar("Function", bound=Callable[..., Any])

POLL_WORK = 4_000_000  # inner-loop steps between two calls of must_stop: some tens of milliseconds

_log = logging.getLogger("reliopt")


def kernel(function: Function, **options: bool) -> Function:
    """Compile `function` at its first call, and cache the code on disk where that is possible."""
    try:
        compiled = numba.njit(cache=True, error_model="numpy", **options)(function)
    except RuntimeError:  # numba found no writable folder
        _uncached()
        compiled = numba.njit(error_model="numpy", **options)(function)
    # numba has no public hooks for these. Without them a kernel still works.
    with contextlib.suppress(AttributeError, OSError):
        compiled._compile_for_args = _off_the_clock(compiled._compile_for_args)
        compiled._cache._cache_file._source_stamp = _source_stamp(function.__module__)
        compiled._cache.save_overload = _forgiving(compiled._cache.save_overload)
    return cast(Function, compiled)


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates and returns no array, so its calls can skip reference counting, which would dominate."""
    return kernel(function, _nrt=False)


@functools.cache
def _source_stamp(module: str) -> str:
    """A digest of a module and of the kernels that it imports.

    numba looks at the module's own file alone, and would go on using stale code after an update to the others.
    """
    names = vars(sys.modules[module])
    imported = {value.py_func.__module__ for value in names.values() if numba.extending.is_jitted(value)} - {module}
    digest = hashlib.sha256(Path(names["__file__"]).read_bytes())
    for other in sorted(imported):
        digest.update(_source_stamp(other).encode())
    return digest.hexdigest()


def _uncached() -> None:
    warnings.warn(
        "compiled code cannot be cached, so each run compiles again; set NUMBA_CACHE_DIR to a writable folder",
        RelioptWarning,
        stacklevel=1,
    )


def _forgiving(save: Callable[..., None]) -> Callable[..., None]:
    """A full disk must cost the cache, not the solve."""

    def save_if_possible(*arguments: Any) -> None:
        with contextlib.suppress(OSError):
            return save(*arguments)
        _uncached()

    return save_if_possible


def _off_the_clock(load: Callable[..., Any]) -> Callable[..., Any]:
    """Compiling a kernel, or loading it from the cache, is no part of a solve's time."""

    def load_unclocked(*arguments: Any, **keywords: Any) -> Any:
        active = clock.active_clock.get()
        with active.paused() if active else contextlib.nullcontext():
            return load(*arguments, **keywords)

    return load_unclocked


@kernel
def must_stop() -> bool:
    """Step out to Python, so that signal handlers run, and ask the active clock."""
    with numba.objmode(stop="boolean"):
        stop = clock.expired()
    return stop


class _CompilerNotice(event.Listener):
    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if function.__module__.startswith("reliopt.") and function.__name__ != "must_stop":
            _log.info("Compiling kernels. This happens once; later runs start at once.")

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _CompilerNotice())
