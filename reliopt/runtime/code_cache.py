"""Compiled code on disk, in place of numba's index and data files.

numba writes its index before its data, so a failed save, or two processes saving at once, can pair a key with the
wrong code. Here there is no index: a file's name says what it holds, and a checksum says that it is whole.
"""

import contextlib
import hashlib
import pickle
import sys
import uuid
import warnings
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.serialize import dumps

from ..errors import RelioptWarning
from .source import Source

_CHECKSUM_BYTES = 32


class CodeCache:
    """numba calls `load`, `save` and `flush`. Its key holds the argument types and the processor."""

    def __init__(self, folder: Path, source: Source) -> None:
        self._folder = folder
        self._kernel = f"{source.name}-{sys.implementation.cache_tag}"
        self._version = f"{self._kernel}-{_short_digest((source.digest, numba.__version__, np.__version__))}"

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._version}-{_short_digest(key)}.nbc"

    def has_code(self) -> bool:
        return any(self._folder.glob(f"{self._version}-*.nbc"))

    def load(self, key: Any) -> Any:
        """None, which makes numba compile, if the file is missing or damaged."""
        with contextlib.suppress(OSError, pickle.UnpicklingError, ImportError, AttributeError):
            content = self._path(key).read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == self._checksum(key, code):
                return pickle.loads(code)
        return None

    def _checksum(self, key: Any, code: bytes) -> bytes:
        return hashlib.sha256(self._path(key).name.encode() + code).digest()

    def save(self, key: Any, data: Any) -> None:
        code, temporary = dumps(data), self._folder / f".{uuid.uuid4().hex}.tmp"
        try:
            temporary.write_bytes(self._checksum(key, code) + code)
            temporary.replace(self._path(key))
        except OSError:  # a full disk must cost the cache, not the solve
            warn_uncached()
        outdated = [path for path in self._files() if not path.name.startswith(self._version)]
        _remove([temporary, *outdated])

    def flush(self) -> None:
        _remove(self._files())

    def _files(self) -> list[Path]:
        return list(self._folder.glob(f"{self._kernel}-*.nbc"))


def warn_uncached() -> None:
    warnings.warn(
        "compiled code cannot be cached, so each run compiles again; set NUMBA_CACHE_DIR to a writable folder",
        RelioptWarning,
        stacklevel=1,
    )


def _short_digest(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _remove(paths: list[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()
