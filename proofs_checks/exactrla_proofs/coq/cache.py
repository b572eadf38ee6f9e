"""A cache of folders that many processes may share. Each is named after all that it was made from."""

import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

VARIABLE = "EXACTRLA_COQ_CACHE"
DAYS_KEPT = 30
"""An entry that has not been used for so long is deleted."""

_DIGITS = 40


def folder() -> Path:
    """Where the entries are. It may be deleted whenever nothing is being compiled."""
    if chosen := os.getenv(VARIABLE):
        return Path(chosen).absolute()
    return Path(os.getenv("XDG_CACHE_HOME") or Path.home() / ".cache", "exactrla", "coq").absolute()


def entry(name: str, made_from: Iterable[str]) -> Path:
    """The entry's folder, which exists if it has been stored."""
    path = folder() / f"{name}-{sha256(chr(0).join(made_from).encode()).hexdigest()[:_DIGITS]}"
    with suppress(OSError):
        os.utime(path)
    return path


@contextmanager
def workspace() -> Iterator[Path]:
    """A temporary folder on the same disk as the entries."""
    folder().mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder()) as work:
        yield Path(work)


@contextmanager
def alone(path: Path) -> Iterator[None]:
    """Wait for any other process that is making the same entry. This only saves time."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    lock = path.with_suffix(".lock")
    with lock.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        try:
            yield
        finally:
            lock.unlink(missing_ok=True)


def _digest(contents: Iterable[bytes]) -> bytes:
    return sha256(b"".join(contents)).hexdigest().encode()


def holds(path: Path, names: Iterable[str]) -> bool:
    """Whether the entry has just what was stored under these names, which are in the order of storing."""
    try:
        return _digest((path / name).read_bytes() for name in names) == (path / "digest").read_bytes()
    except FileNotFoundError:
        return False


def discard(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)


def store(path: Path, files: Mapping[str, bytes]) -> None:
    """An entry appears whole or not at all, and replaces a damaged one. It gains the file `digest`."""
    with workspace() as work:
        (work / "entry").mkdir()
        for name, contents in {**files, "digest": _digest(files.values())}.items():
            (work / "entry" / name).write_bytes(contents)
        if path.is_dir() and not holds(path, files):
            discard(path)
        try:
            (work / "entry").rename(path)
        except OSError:
            if not holds(path, files):
                raise


def drop_unused() -> None:
    for path in folder().glob(f"*-{'[0-9a-f]' * _DIGITS}"):
        with suppress(OSError):
            if (path / "digest").is_file() and time.time() - path.stat().st_mtime > DAYS_KEPT * 86_400:
                shutil.rmtree(path)
