"""Several files that are one network: a folder, or a zip of one."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath

from ...errors import InputError
from ...limits import MAX_UNPACKED_BYTES
from .storage import read_bytes

_OF_WORKBOOKS = ("[Content_Types].xml", "content.xml", "xl/", "_rels/")


class Bundle:
    """`names` are those of its files. Together they give no more than the limit for unpacking."""

    def __init__(self, names: Iterable[str], open_file: Callable[[str], bytes]) -> None:
        self.names = [
            name for name in names if not any(p.startswith((".", "__MACOSX")) for p in PurePosixPath(name).parts)
        ]
        self._open, self._taken = open_file, 0

    def read(self, name: str) -> bytes:
        data = self._open(name)
        self._taken += len(data)
        if self._taken > MAX_UNPACKED_BYTES:
            raise InputError(f"together, the files are larger than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
        return data

    def with_suffix(self, *suffixes: str) -> list[str]:
        return [name for name in self.names if name.lower().endswith(suffixes)]


def of_folder(folder: Path, stem: str | None = None) -> Bundle:
    """With a `stem`, only the files that have it."""
    try:
        names = sorted(path.name for path in folder.iterdir() if stem in (None, path.stem) and path.is_file())
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    return Bundle(names, lambda name: read_bytes(folder / name))


def of_zip(data: bytes) -> Bundle | None:
    """None for anything else, which includes a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK\x03\x04") else None
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return None
    if archive is None or any(name.startswith(_OF_WORKBOOKS) for name in archive.namelist()):
        return None
    # zipfile never yields more than a member declares.
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacked, the file is larger than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")

    def unpacked(name: str) -> bytes:
        try:
            return archive.read(name)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
            raise InputError(f"{name} cannot be unpacked: {str(error)[:100]}") from None

    return Bundle([name for name in archive.namelist() if not name.endswith("/")], unpacked)
