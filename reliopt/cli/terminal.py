"""Results go to standard output; errors, warnings and progress go to standard error."""

import contextlib
import json
import logging
import os
import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..errors import OutputError, RelioptWarning
from ..formats.text.json_text import dump_json
from ..plotting.style import printable
from ..runtime.notices import writing_status

NO_DESIGN, BAD_INPUT, FAILURE, INTERRUPTED, CLOSED_PIPE = 1, 2, 3, 130, 141


def emit(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails again when it exits
        if isinstance(error, BrokenPipeError):
            sys.exit(CLOSED_PIPE)
        raise OutputError(f"cannot write to standard output: {error.strerror}") from None


def emit_json(data: Any) -> None:
    text = dump_json(data, indent=1)
    emit(text if text.isascii() else json.dumps(json.loads(text), indent=1))


def note(text: str) -> None:
    with contextlib.suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


class _Once(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        self.say(record.getMessage())

    def say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            note(text)


@contextlib.contextmanager
def show_notices() -> Iterator[None]:
    log, once = logging.getLogger("reliopt"), _Once()
    log.addHandler(once)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", RelioptWarning)
            warnings.showwarning = lambda message, *_, **__: once.say(f"warning: {message}")
            yield
    finally:
        log.removeHandler(once)


@contextlib.contextmanager
def status_line(wanted: bool = True) -> Iterator[Callable[[str], None]]:
    """A line that is rewritten in place, if there is a terminal to see it."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("working") as status:

        def show(text: str) -> None:
            status.update(Text(text or "working"))

        with writing_status(show):
            yield show


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def columns(rows: Sequence[Sequence[str]], align: str, indent: str = "  ") -> str:
    """Plain aligned text, in which no name is markup and none is cut. `align` has a < or > per column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = [cell + pad if side == "<" else pad + cell for cell, pad, side in zip(row, pads, align, strict=True)]
        lines.append((indent + "  ".join(padded)).rstrip())
    return "\n".join(lines)


def exit_status(status: str, has_design: bool, saved: bool) -> int:
    if status == "interrupted":
        return INTERRUPTED
    return BAD_INPUT if not saved else 0 if has_design else NO_DESIGN
