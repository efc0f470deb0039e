"""Reading a file, and writing one so that no failure harms what was there."""

import contextlib
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Sequence
from pathlib import Path

from xlhydro.errors import Fault
from xlhydro.hosts.file.limits import LARGEST_FILE, MEGABYTE


def read_whole(path: Path) -> bytes:
    """A file's content."""
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            if size > LARGEST_FILE:
                raise Fault("too_large_file", limit=LARGEST_FILE // MEGABYTE)
            return stream.read(size)
    except OSError as error:
        raise Fault("cannot_read", reason=error.strerror) from error


def write_whole(path: Path, content: bytes, *, with_folders: bool = False) -> None:
    """Put the whole file in place at once, so that a failure leaves the old one as it was."""
    target = path.resolve()
    # Made beside the target, it gets that folder's permissions and can be renamed over it.
    temporary = target.parent / f".xlhydro-{uuid.uuid4().hex}.tmp"
    try:
        if with_folders:
            target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            _check_replaceable(target, str(path))
        with temporary.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise Fault("cannot_write", path=str(path), reason=error.strerror) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _check_replaceable(target: Path, name: str) -> None:
    """Refuse a read-only, open or locked file.

    A rename would ignore the read-only flag, and outside Windows it would ignore a lock too.
    """
    mode = target.stat().st_mode
    if not stat.S_ISREG(mode) or not mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        raise Fault("read_only_file", path=name)
    # Calc and Excel create these files for an open workbook, and would save over the results.
    for lock_file in (f".~lock.{target.name}#", f"~${target.name}"):
        if os.path.lexists(target.with_name(lock_file)):
            raise Fault("open_file", path=name, mark=lock_file)
    with target.open("r+b") as stream:
        if sys.platform != "win32":
            import fcntl

            for lock in (fcntl.flock, fcntl.lockf):
                try:
                    lock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    lock(stream, fcntl.LOCK_UN)
                except (BlockingIOError, PermissionError) as error:
                    raise Fault("locked_file", path=name) from error
                except OSError:
                    # Some network drives have no locks.
                    continue


def with_suffix(chosen: Path, suffixes: Sequence[str]) -> Path:
    """A name from a dialog, with the first of the suffixes added if it has none of them."""
    # Calc's dialog adds the suffix of its first kind even after one that the user has typed.
    typed = chosen.with_suffix("")
    if {typed.suffix.lower(), chosen.suffix.lower()} <= set(suffixes):
        return typed
    is_named = chosen.suffix.lower() in suffixes
    return chosen if is_named else chosen.with_name(chosen.name + suffixes[0])


def write_chosen(chosen: Path, target: Path, content: bytes | None) -> None:
    """Write the content, if any. An existing `target` is replaced only if the user chose it."""
    if target != chosen and target.exists():
        raise Fault("file_exists", path=str(target))
    if content:
        write_whole(target, content)
