"""Keeping CPLEX away from Ctrl-C during our solves.

While it solves, CPLEX takes SIGINT for the whole process, from any thread, and two overlapping solves put each other's
handler back. Its own switch, CPLEX_PY_DISABLE_SIGHANDLER, is read on import and would reach the user's models too.
"""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_ours: ContextVar[bool] = ContextVar("reliopt_cplex_solve", default=False)


@contextlib.contextmanager
def leaving_ctrl_c_to_python() -> Iterator[None]:
    token = _ours.set(True)
    try:
        yield
    finally:
        _ours.reset(token)


def _install() -> None:
    from cplex._internal import _procedural

    takes_ctrl_c = _procedural.SigIntHandler

    def handler(*arguments: Any, **keywords: Any) -> Any:
        return contextlib.nullcontext() if _ours.get() else takes_ctrl_c(*arguments, **keywords)

    _procedural.SigIntHandler = handler


with contextlib.suppress(ImportError, AttributeError):  # a private hook; without it, CPLEX reports Ctrl-C as a status
    _install()
