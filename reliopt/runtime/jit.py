"""Kernels: hot loops that numba compiles.

A wheel brings their machine code along. Without it, compiling takes far longer than a small network takes to solve.
So a kernel then starts out in the interpreter, and all are compiled once the process has real work to do.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from . import clock, interpreter, work
from .compiling import ahead
from .compiling.signature import call_converted
from .compiling.source import Source

Function = TypeVar("Function", bound=Callable[..., Any])

POLL_WORK = 4_000_000  # inner-loop steps between two calls of must_stop: some tens of milliseconds
_VECTOR_PACE = 0.25  # one instruction takes several numbers
_CALL_STEPS = work.STEPS_PER_UNIT // 100_000  # for the call itself, and the Python around it


class Kernel(Source):
    _native: Callable[..., Any] | None = None
    _was_looked_for = False

    def __call__(self, *arguments: Any) -> Any:
        if self.is_metered:
            (meter := work.meter()).add(_CALL_STEPS)
            arguments = (*arguments, meter.address)
        if self._native is None:
            with clock.paused():
                if not self._was_looked_for:
                    self._native, self._was_looked_for = ahead.stored(self), True
                if self._native is None:
                    try:
                        return interpreter.run(self, arguments)
                    except interpreter.NeedsCompiling:
                        interpreter.allow(0)
                    self._native = ahead.compiled(self)
        try:
            return self._native(*arguments)
        except TypeError:
            if self.kinds is None:
                raise
        return call_converted(self._native, self.kinds, arguments)


def kernel(function: Function) -> Function:
    """A kernel that Python calls. Its parameters are annotated with numbers, `arrays`, or named tuples of those.

    It takes positional arguments only, and lets other threads run meanwhile.
    """
    return cast(Function, Kernel(function, {"nogil": True}, is_entry=True))


def helper_kernel(function: Function) -> Function:
    """A kernel that only other kernels call, and that is compiled into them."""
    return cast(Function, Kernel(function, {"nogil": True}))


def inner_kernel(function: Function) -> Function:
    """A helper that allocates and returns no array, so its calls can skip reference counting, which would dominate."""
    return cast(Function, Kernel(function, {"nogil": True, "_nrt": False}))


def vector_kernel(function: Function) -> Function:
    """An inner kernel whose sums may be reordered and fused for speed. No proof may rest on its rounding."""
    return cast(
        Function,
        Kernel(function, {"nogil": True, "_nrt": False, "fastmath": {"reassoc", "contract"}}, pace=_VECTOR_PACE),
    )


def paced(pace: float) -> Callable[[Function], Function]:
    """Above a kernel whose operations are unusually slow or quick, as measured: it counts so many steps for each."""

    def set_pace(source: Function) -> Function:
        cast(Kernel, source).pace = pace
        return source

    return set_pace


@intrinsic
def _clock_has_expired(typing_context: Any) -> Any:
    """`clock.expired()` from machine code. numba's `objmode` would do, but it compiles in every process."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        function = python.unserialize(python.serialize_object(clock.expired))
        answer = python.call_function_objargs(function, [])
        python.decref(function)
        with builder.if_then(numba.core.cgutils.is_null(builder, answer), likely=False):  # a signal handler raised
            python.gil_release(lock)
            context.call_conv.return_exc(builder)
        stop = python.object_istrue(answer)
        python.decref(answer)
        python.gil_release(lock)
        return builder.icmp_signed(">", stop, stop.type(0))

    return numba.types.boolean(), generate


def _ask_the_clock() -> bool:
    return _clock_has_expired()


def _product(one: int, other: int) -> int:
    return np.int64(one) * np.int64(other)  # type: ignore[return-value]


# Steps out to Python, so that signal handlers run, and says whether the run has to end.
must_stop: Callable[[], bool] = Kernel(_ask_the_clock, {}, interpreted=lambda: clock.expired())

# The low 64 bits of a product, for hashing. Any other overflow in a kernel is a fault.
wrapping_product: Callable[[int, int], int] = Kernel(
    _product, {}, interpreted=lambda one, other: (int(one) * int(other) + 2**63) % 2**64 - 2**63
)
