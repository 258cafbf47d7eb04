"""The batch folder: batch.json lists the runs, runs/ holds their results, and results.csv is made from the two."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .. import checks
from ..errors import InputError, OutputError
from ..formats.sheets.csv_file import render_rows
from ..formats.text.storage import make_folder, write_bytes
from ..formats.writing import write_json
from ..problem.switching import FIGURE_NAMES
from ..result import STATUSES
from ..runtime.locks import Locking, try_lock
from ..runtime.notices import warn
from ..version import BATCH_FORMAT, RESULT_FORMAT

Row = dict[str, Any]

_FROM_RESULT: tuple[str, ...] = (
    "status",
    "reliability",
    "bound",
    "gap",
    "seconds",
    "unreliability",
    "log_reliability",
    "log_bound",
)
_FROM_RESULT += ("cost", "objective", "nodes", "reason")
_FROM_DETAILS = ("relaxation_value", "relaxation_reliability")
COLUMNS: tuple[str, ...] = (
    "instance",
    "method",
    *_FROM_RESULT,
    *_FROM_DETAILS,
    "method_used",
    "time_limit",
    "problem",
    "run",
)
COLUMNS += tuple(FIGURE_NAMES)


class Entry(NamedTuple):
    """`problem` and `run` are digests: of the problem's content, and of that together with the settings."""

    instance: str
    method: str
    time_limit: float
    problem: str
    run: str


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.entries = self._read_entries()
        self._summaries: dict[str, Row] = {}

    def _read_entries(self) -> list[Entry]:
        index = self.path / "batch.json"
        try:
            data = json.loads(index.read_bytes())
            checks.format_version(data["format_version"], BATCH_FORMAT, "batch folder")
            return [Entry(**entry) for entry in data["runs"]]
        except (FileNotFoundError, NotADirectoryError):
            return []
        except InputError as error:
            raise InputError(f"{index}: {error}") from None
        except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{index} cannot be read ({error}); delete it and run the batch again") from None

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Create the folder, and keep a second batch out of it. The lock ends with the process."""
        make_folder(self.path / "runs")
        with contextlib.ExitStack() as locks:
            try:
                locking = try_lock(self.path, locks)
            except OSError as error:
                raise OutputError(f"cannot write in {self.path}: {error.strerror}") from None
            if locking is Locking.TAKEN:
                raise OutputError(f"another batch is running in {self.path}")
            if locking is Locking.UNSUPPORTED:
                warn(f"the file system of {self.path} has no locks, so nothing keeps a second batch out")
            self.entries = self._read_entries()
            yield

    def register(self, entries: list[Entry]) -> None:
        """New entries replace those of the same file and method, and those of the same run under an old name."""
        names, runs = {entry[:2] for entry in entries}, {entry.run for entry in entries}
        kept = [old for old in self.entries if old[:2] not in names and old.run not in runs]
        self.entries = sorted(kept + entries)
        index = {"format_version": BATCH_FORMAT, "runs": [entry._asdict() for entry in self.entries]}
        write_json(index, self.path / "batch.json")

    def save(self, run: str, record: dict[str, Any]) -> None:
        write_json({"format_version": RESULT_FORMAT} | record, self.path / "runs" / f"{run}.json")
        self._summaries[run] = _summary(record)

    def summary(self, run: str) -> Row | None:
        """None if the run has not ended, or its file is damaged."""
        if run not in self._summaries:
            path = self.path / "runs" / f"{run}.json"
            try:
                record = json.loads(path.read_bytes())
                checks.format_version(record["format_version"], RESULT_FORMAT, "result")
                if record["status"] not in (*STATUSES, "error"):
                    return None
                self._summaries[run] = _summary(record)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
            except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
                return None
        return self._summaries[run]

    def rows(self) -> list[Row]:
        return [summary | entry._asdict() for entry in self.entries if (summary := self.summary(entry.run))]

    def write_table(self) -> None:
        write_bytes(self.path / "results.csv", render_table(self.rows()))


def render_table(rows: list[Row]) -> bytes:
    return render_rows([COLUMNS, *([row.get(key) for key in COLUMNS] for row in rows)])


def _summary(record: dict[str, Any]) -> Row:
    details = {key: record.get("details", {}).get(key) for key in _FROM_DETAILS}
    details |= {key: (record.get("outages") or {}).get(key) for key in FIGURE_NAMES}
    return {key: record.get(key) for key in _FROM_RESULT} | details | {"method_used": record.get("method")}
