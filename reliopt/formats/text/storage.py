"""Bytes to and from the disk: size limits, text encodings and atomic writes."""

import codecs
import contextlib
import gzip
import io
import os
import re
import shutil
import tempfile
import uuid
import zlib
from pathlib import Path

from ...errors import InputError, OutputError
from ...limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from ...runtime.notices import warn

_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzip. Errors do not name the file; the caller does."""
    too_large = InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            if file.peek(2)[:2] != b"\x1f\x8b":
                return _read_up_to(file, MAX_FILE_BYTES, too_large)
            bomb = InputError(f"unpacked, the file is larger than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
            return _read_up_to(gzip.GzipFile(fileobj=file), MAX_UNPACKED_BYTES, bomb)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None


def _read_up_to(file: io.BufferedIOBase, limit: int, refusal: InputError) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(1 << 22):
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            raise refusal
    return b"".join(chunks)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, encoding: str | None) -> str:
    """Text with plain line ends."""
    encoding = marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"line {line}: the text is not valid {encoding}") from None
        if not data[: error.start].isascii() or len(_UTF8_LETTER.findall(data)) > data.decode("utf-8", "replace").count(
            "�"
        ):
            raise InputError(
                f"line {line}: the file is partly UTF-8, but this line is not; fix it, or use --encoding"
            ) from None
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            raise InputError(f"line {line}: the text is not UTF-8; name its code page with --encoding") from None
        warn(f"line {line} is not UTF-8, so the file is read as Windows-1252; if names look wrong, use --encoding")
    if "\0" in text:
        raise InputError(f"line {text.count(chr(10), 0, text.index(chr(0))) + 1}: a zero byte; this is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(path: Path) -> None:
    """Fail now, and not after a long solve."""
    try:
        if path.is_dir():
            raise OutputError(f"cannot write {path}: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise OutputError(f"cannot write {path}: Permission denied")
        if not _is_device(path):
            with tempfile.TemporaryFile(dir=path.resolve().parent, buffering=0) as probe:
                probe.write(b"0")
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot make the folder {path}: {error.strerror}") from None


def write_bytes(path: Path, data: bytes) -> None:
    """The file holds either its old content or all of the new, whatever happens."""
    target = path.resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if _is_device(path):
            path.write_bytes(data)
            return
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
