"""Where one thread's warnings and progress go. `warnings.catch_warnings` would act on the whole process."""

import contextlib
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, cast

from ..errors import RelioptWarning

_collected: ContextVar[list[str] | None] = ContextVar("reliopt_warnings", default=None)

# Set by whoever keeps a line on the terminal up to date, so that other progress goes there and does not fight with it.
status_writer: ContextVar[Callable[[str], None] | None] = ContextVar("reliopt_status", default=None)


def warn(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, RelioptWarning, stacklevel=2)
    else:
        collected.append(message)


@contextlib.contextmanager
def collecting() -> Iterator[list[str]]:
    """What `warn` is told meanwhile goes into this list."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextlib.contextmanager
def writing_status(write: Callable[[str], None]) -> Iterator[None]:
    token = status_writer.set(write)
    try:
        yield
    finally:
        status_writer.reset(token)


class _OnThisThread:
    """Stands where a warning filter has its compiled pattern."""

    def __init__(self, pattern: str) -> None:
        self.pattern, self._thread = pattern, threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self._thread and bool(re.match(self.pattern, message))


@contextlib.contextmanager
def ignoring(category: type[Warning], pattern: str = "") -> Iterator[None]:
    """Silence a library's warnings."""
    filters: Any = warnings.filters
    entry: Any = ("ignore", _OnThisThread(pattern), category, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        for current in (filters, cast(Any, warnings.filters)):  # another thread may have put a copy in its place
            with contextlib.suppress(ValueError):
                current.remove(entry)
