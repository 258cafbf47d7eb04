"""Files that a command writes: checked before the work, and never in the way of showing its result."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..errors import InputError, RelioptError
from ..formats.text.storage import check_writable, write_bytes
from ..plotting.style import PICTURE_SUFFIXES, new_figure, picture_bytes
from .terminal import note


def check_picture(path: Path | None) -> None:
    if path is not None:
        if path.suffix.lower() not in PICTURE_SUFFIXES:
            raise InputError(
                f"cannot tell the format of {path}; end its name with one of {', '.join(PICTURE_SUFFIXES)}"
            )
        check_writable(path)


def check_not_input(source: str, *outputs: Path | None) -> None:
    for path in outputs:
        if path is not None and path.exists() and Path(source).exists() and path.samefile(source):
            raise InputError(f"{path} is the input file, and would be overwritten; choose another name")


def save_picture(path: Path, draw: Callable[[Any], object]) -> None:
    figure = new_figure()
    draw(figure.subplots())
    write_bytes(path, picture_bytes(figure, path.suffix.lower()))


def save_all(jobs: Iterable[tuple[Path | None, Callable[[Path], None]]]) -> bool:
    """Returns whether all were saved. A failure is reported and not raised, so that the result still gets printed."""
    saved = True
    for path, save in jobs:
        try:
            if path is not None:
                save(path)
        except RelioptError as error:
            note(f"error: {error}")
            saved = False
    return saved
