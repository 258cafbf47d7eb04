"""Kernels: hot loops that numba compiles.

Compiling takes far longer than a small network takes to solve. So a kernel with no code in the cache starts out in
the interpreter, and is compiled only once the process has shown that it has real work to do.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from . import clock, compiler, interpreter
from .source import Source

Function = TypeVar("Function", bound=Callable[..., Any])

POLL_WORK = 4_000_000  # inner-loop steps between two calls of must_stop: some tens of milliseconds


class Kernel(Source):
    _native: Callable[..., Any] | None = None
    _has_cached_code: bool | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._native is None:
            with clock.paused():
                if self._has_cached_code is None:
                    self._has_cached_code = compiler.has_cached_code(self)
                if not self._has_cached_code:
                    try:
                        return interpreter.run(self, arguments)
                    except interpreter.NeedsCompiling:
                        pass
                self._native = compiler.entry_point(self)
        return self._native(*arguments)


def kernel(function: Function) -> Function:
    """Make a kernel. It takes positional arguments only, and lets other threads run meanwhile."""
    return cast(Function, Kernel(function, {"nogil": True}))


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates and returns no array, so its calls can skip reference counting, which would dominate."""
    return cast(Function, Kernel(function, {"nogil": True, "_nrt": False}))


def vector_kernel(function: Function) -> Function:
    """An inner kernel whose sums may be reordered and fused for speed. No proof may rest on its rounding."""
    return cast(Function, Kernel(function, {"nogil": True, "_nrt": False, "fastmath": {"reassoc", "contract"}}))


def _ask_the_clock() -> bool:
    with numba.objmode(stop="boolean"):
        stop = clock.expired()
    return stop


def _product(one: int, other: int) -> int:
    return np.int64(one) * np.int64(other)  # type: ignore[return-value]


# Steps out to Python, so that signal handlers run, and says whether the run has to end.
must_stop: Callable[[], bool] = Kernel(_ask_the_clock, {}, interpreted=lambda: clock.expired())

# The low 64 bits of a product, for hashing. Any other overflow in a kernel is a fault.
wrapping_product: Callable[[int, int], int] = Kernel(
    _product, {}, interpreted=lambda one, other: (int(one) * int(other) + 2**63) % 2**64 - 2**63
)
