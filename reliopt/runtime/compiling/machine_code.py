"""One kernel through numba.

Packing and unpacking use numba's private hooks, as its own cache does. Where they fail, a process compiles for itself.
"""

import functools
import pickle
from collections.abc import Callable
from typing import Any

import numba
import numpy.ma  # noqa: F401  (numba would import it at the first call, on the clock)
from numba.extending import intrinsic, register_jitable

from ...errors import UnsupportedError
from .metering import SPEND
from .signature import numba_type
from .source import Source


def check_enabled() -> None:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise UnsupportedError("reliopt needs numba's compiler; unset NUMBA_DISABLE_JIT")


@intrinsic
def _spend(typing_context: Any, address: Any, steps: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cell = builder.inttoptr(arguments[0], arguments[1].type.as_pointer())
        builder.store(builder.add(builder.load(cell), arguments[1]), cell)
        return context.get_dummy_value()

    return numba.types.none(numba.types.int64, numba.types.int64), generate


def _linked(source: Source) -> Callable[..., Any]:
    return source.linked(_callee, **{SPEND: _spend})


def _dispatcher(source: Source, function: Callable[..., Any]) -> Any:
    check_enabled()
    return numba.njit(**_options(source))(function)


def _options(source: Source) -> dict[str, Any]:
    return {"error_model": "numpy", "no_cfunc_wrapper": True, **source.options}


@functools.cache
def _callee(source: Source) -> Any:
    """What other kernels call. It gets no wrapper for Python, and no copy for each constant argument."""
    return register_jitable(**_options(source))(_linked(source))


def compiled(source: Source) -> Any:
    """What Python calls, made in this process. A kernel with no declared types is compiled for those that it gets."""
    dispatcher = _dispatcher(source, _linked(source))
    if source.kinds is not None:
        dispatcher.compile(tuple(map(numba_type, source.kinds)))
        dispatcher.disable_compile()
    return dispatcher


def packed(source: Source) -> bytes:
    """Empty for code that is only valid in this process: it holds an address, or calls back into the compiler."""
    from numba.core.serialize import dumps

    (result,) = compiled(source).overloads.values()
    if result.lifted or result.library.has_dynamic_globals:
        return b""
    return dumps(result._replace(type_annotation="")._reduce())  # the annotation is long, and has this machine's paths


def unpacked(source: Source, code: bytes) -> Callable[..., Any] | None:
    """This needs numba's runtime, but none of the many modules that its compiler imports. None if a hook fails."""
    dispatcher = _dispatcher(source, source.stub)
    try:
        from numba.core.compiler import CompileResult
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)
            dispatcher.add_overload(CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(code)))
    except Exception:  # a numba that we do not know may raise anything
        return None
    dispatcher.disable_compile()
    return dispatcher
