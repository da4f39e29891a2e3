"""Files that are whole at every moment, on local disks, NFS, macOS and Windows."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

if sys.platform != "win32":
    import fcntl

PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0)  # seconds between attempts at a file that is in use

_SCRATCH = ".angeltruss-"  # how the name of every unfinished file starts

T = TypeVar("T")


def patiently(attempt: Callable[[], T]) -> T:
    """Outlast a clash between a file's reader and the writer who replaces it.

    Windows denies access to whichever comes second. On NFS, the reader's handle goes stale.
    """
    for pause in PAUSES:
        try:
            return attempt()
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.ESTALE):
                raise
        time.sleep(pause)
    return attempt()


def scratch_file(folder: Path) -> Path:
    """A new name that is cleared away after a kill."""
    return folder / f"{_SCRATCH}{os.urandom(8).hex()}"


def remove_scratch(root: Path) -> None:
    for place in ("", "*/", "evaluations/*/"):
        for path in list(root.glob(f"{place}{_SCRATCH}*")):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes, drafts: Path) -> None:
    """Put a file in place, durably: not even a power cut leaves half of it.

    It is drafted in another folder, since Polars reads even hidden files beside the Parquet ones.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = scratch_file(drafts)
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            _sync(file.fileno())
        patiently(lambda: draft.replace(path))
    except OSError as error:
        if error.errno != errno.EXDEV or drafts == path.parent:
            raise
        write_whole(path, content, path.parent)  # its folder is a link to another disk
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        handle = os.open(folder, os.O_RDONLY)
        try:
            _sync(handle)
        finally:
            os.close(handle)


def _sync(handle: int) -> None:
    """On macOS, `fsync` leaves data in the drive's cache, which may write it out of order."""
    if sys.platform != "win32" and hasattr(fcntl, "F_FULLFSYNC"):
        with suppress(OSError):  # not every file system has it
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
            return
    os.fsync(handle)
