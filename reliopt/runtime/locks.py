"""Keeping other processes out of a folder, where the file system allows that."""

import errno
from contextlib import ExitStack
from enum import Enum
from pathlib import Path
from typing import Any

_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}  # from NFS, Lustre and the like


class Locking(Enum):
    HELD = "held"
    TAKEN = "taken by another process"
    UNSUPPORTED = "the file system has no locks"


def try_lock(folder: Path, until: ExitStack) -> Locking:
    """The lock ends with the stack, or with the process. Raises `OSError` if the folder cannot be written."""
    import filelock

    options: dict[str, Any] = {"blocking": False}
    if hasattr(filelock.FileLock, "fallback_to_soft"):  # a lock that is only a file would outlive a killed process
        options["fallback_to_soft"] = False
    lock = filelock.FileLock(folder / ".lock", **options)
    try:
        lock.acquire()
    except filelock.Timeout:
        return Locking.TAKEN
    except NotImplementedError:
        return Locking.UNSUPPORTED
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        return Locking.UNSUPPORTED
    until.callback(lock.release)
    return Locking.HELD
