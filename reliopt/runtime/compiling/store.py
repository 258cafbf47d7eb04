"""Machine code on disk: what came with the package, and what was compiled here.

numba's own cache writes an index before its data, so a failed save, or two processes saving at once, can pair a key
with the wrong code. Here there is no index: a file's path says what it holds, and a checksum says that it is whole.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
import uuid
from pathlib import Path

from . import target
from .source import Source

PACKAGE = Path(__file__).parents[2]
SHIPPED = PACKAGE / "compiled"
_BESIDE_SOURCE = PACKAGE / "__pycache__"
_CHECKSUM_BYTES = 32


def _caches() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "reliopt")]
    own = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    usual = os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    return [_BESIDE_SOURCE, *(Path(home, "reliopt") for home in [own or usual] if os.path.isabs(home))]


def writable_folder() -> Path | None:
    """Where new code goes."""
    for cache in _caches():
        with contextlib.suppress(OSError):
            (folder := cache / target.tag()).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _file_name(source: Source) -> str:
    return f"{source.name}-{source.digest}.nbc"


def _checksum(source: Source, code: bytes) -> bytes:
    return hashlib.sha256(f"{target.tag()}/{_file_name(source)}".encode() + code).digest()


def find(source: Source) -> tuple[Path, bytes] | None:
    """The folder and the code. None if it is missing or damaged."""
    for folder in (root / target.tag() for root in (SHIPPED, *_caches())):
        with contextlib.suppress(OSError):
            content = (folder / _file_name(source)).read_bytes()
            if content[:_CHECKSUM_BYTES] == _checksum(source, content[_CHECKSUM_BYTES:]):
                return folder, content[_CHECKSUM_BYTES:]
    return None


def save(source: Source, code: bytes, folder: Path) -> bool:
    """False if that fails: a full disk must cost the cache, and not the solve."""
    temporary = folder / f".{uuid.uuid4().hex}.tmp"
    try:
        # In any other folder, the code of another release may still be in use.
        for outdated in folder.glob(f"{source.name}-*.nbc") if folder.parent == _BESIDE_SOURCE else ():
            outdated.unlink(missing_ok=True)
        temporary.write_bytes(_checksum(source, code) + code)
        temporary.replace(folder / _file_name(source))
    except OSError:
        with contextlib.suppress(OSError):
            temporary.unlink()
        return False
    return True
