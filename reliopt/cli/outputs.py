"""Files that a command writes: checked before the work, and never in the way of showing its result."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..errors import InputError, RelioptError, RelioptWarning
from ..formats.reading import Reading
from ..formats.text.storage import check_writable, write_bytes
from ..formats.writing import is_page
from ..page import check_page
from ..plotting.layout import check_drawable
from ..plotting.style import PICTURE_SUFFIXES, new_figure, picture_bytes
from ..problem import Problem
from .terminal import note


def check_picture(path: Path | None, may_be_a_page: bool = True) -> None:
    if path is not None:
        if path.suffix.lower() not in PICTURE_SUFFIXES and not (may_be_a_page and is_page(path)):
            suffixes = ", ".join([".html"] * may_be_a_page + list(PICTURE_SUFFIXES))
            raise InputError(f"cannot tell the format of {path}; end its name with one of {suffixes}")
        check_writable(path)


def check_size(path: Path | None, problem: Problem) -> None:
    if path is not None:
        (check_page if is_page(path) else check_drawable)(problem)


def read_with_warnings(read: Callable[[], Reading]) -> tuple[Problem, list[str], list[str]]:
    """The problem, the reader's notes, and those with its warnings, for whoever sees only a page or a saved result."""
    try:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", RelioptWarning)
            problem, notes = read()
    finally:
        for one in said:
            warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)
    own = (str(one.message).partition(": ") for one in said if one.category is RelioptWarning)
    return problem, notes, [*notes, *(f"warning, in {Path(file).name}: {text}" for file, _, text in own)]


def save_plot(path: Path, draw: Callable[[Any], object], page: Callable[[], bytes]) -> None:
    write_bytes(path, page()) if is_page(path) else save_picture(path, draw)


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
