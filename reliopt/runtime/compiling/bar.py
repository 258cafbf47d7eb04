"""How far compiling has come: a line that is redrawn on a terminal, and else ten lines in the log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..notices import status_writer

_WIDTH, _LOGGED_STEPS = 30, 10

_log = logging.getLogger("reliopt")


def _redraw(text: str) -> None:
    print(f"\r{text:<{2 * _WIDTH}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """Call it with the share that is done, and now and then in between."""
    draw = status_writer.get() or (_redraw if sys.stderr and sys.stderr.isatty() else None)
    start, logged = time.monotonic(), 0

    def show(share: float) -> None:
        nonlocal logged
        filled = "#" * int(share * _WIDTH)
        text = f"compiling [{filled:-<{_WIDTH}}] {int(100 * share):3} %, {time.monotonic() - start:.0f} s"
        if draw:
            draw(text)
        elif int(share * _LOGGED_STEPS) > logged:
            logged = int(share * _LOGGED_STEPS)
            _log.info("%s", text)

    try:
        yield show
    finally:
        if draw:
            draw("")
