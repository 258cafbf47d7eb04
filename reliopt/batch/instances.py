"""From the paths on a command line to a list of instance files."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from ..formats.graphs.topohub_package import PREFIX
from ..formats.parsing import is_grid_folder
from ..formats.text.recognition import SUFFIXES


def find_instances(patterns: Iterable[str], output: Path) -> list[str]:
    """Files, folders (searched all the way down) and globs. A file that does not exist is kept, to get its row."""
    found: dict[str, str] = {}
    for pattern in patterns:
        if pattern.startswith(PREFIX):
            found[pattern] = pattern
            continue
        is_glob = not os.path.exists(pattern) and any(mark in pattern for mark in "*?[")
        matches = sorted(glob.glob(pattern, recursive=True)) if is_glob else [pattern]
        files = [file for match in matches for file in _files(Path(match), output.resolve())]
        if not files:
            raise InputError(f"{pattern}: no instance files there")
        for file in files:
            found.setdefault(str(file.resolve()), file.as_posix())
    return list(found.values())


def _files(path: Path, output: Path) -> list[Path]:
    if not path.is_dir() or is_grid_folder(path):
        return [] if _is_batch_output(path, output) else [path]
    inside = sorted(path.rglob("*"))
    grids = {folder for folder in inside if folder.is_dir() and is_grid_folder(folder)}
    return [
        file
        for file in inside
        if (file in grids or (file.suffix.lower() in SUFFIXES and file.is_file() and file.parent not in grids))
        and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        and not _is_batch_output(file, output)
    ]


def _is_batch_output(file: Path, output: Path) -> bool:
    return file.resolve() in (output / "batch.json", output / "results.csv") or file.resolve().parent == output / "runs"
