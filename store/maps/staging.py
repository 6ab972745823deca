"""Folders that appear whole or not at all, also for colleagues and after a crash."""

import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import MilkrunError

if TYPE_CHECKING:
    from filelock import BaseFileLock

_UNFINISHED = ".unfinished-"


@contextmanager
def staged(target: Path, *, replace: bool = False) -> Iterator[Path]:
    """Yields a hidden folder, which becomes `target` if all goes well.

    Unless told to replace it, a target that somebody else has made meanwhile stays.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    with _hidden(target.parent) as hidden:
        folder = hidden / "new"
        folder.mkdir()
        yield folder
        _share(folder, target.parent)
        if replace and target.exists():
            target.rename(hidden / "old")
        try:
            folder.rename(target)
        except OSError:
            if (hidden / "old").exists():
                (hidden / "old").rename(target)
            if replace or not target.is_dir():
                raise


def discard(folder: Path) -> None:
    with _hidden(folder.parent) as hidden:
        folder.rename(hidden / "old")


@contextmanager
def _hidden(parent: Path) -> Iterator[Path]:
    sweep(parent)
    hidden = parent / f"{_UNFINISHED}{secrets.token_hex(6)}"
    lock = _lock(hidden)
    try:
        with lock:
            try:
                hidden.mkdir()
                _share(hidden, parent)
                yield hidden
            finally:
                shutil.rmtree(hidden, ignore_errors=True)
    finally:
        Path(lock.lock_file).unlink(missing_ok=True)


def _lock(hidden: Path) -> "BaseFileLock":
    from filelock import FileLock  # slow to import, and most commands only read maps' names

    return FileLock(f"{hidden}.lock", timeout=0, mode=0o666)


def sweep(parent: Path) -> None:
    """Removes what killed processes have left. A live one holds its folder's lock."""
    for hidden in parent.glob(f"{_UNFINISHED}*/"):
        with suppress(OSError), _lock(hidden) as lock:
            shutil.rmtree(hidden)
            Path(lock.lock_file).unlink()


def _share(folder: Path, like: Path) -> None:
    """Whoever may use the parent may use this, whatever the builder's umask."""
    mode = stat.S_IMODE(like.stat().st_mode)
    for path in (folder, *folder.rglob("*")):
        with suppress(OSError):  # some network drives have no modes
            own = path.stat().st_mode
            is_runnable = path.is_dir() or own & stat.S_IXUSR
            kept = mode if path.is_dir() else mode & (0o777 if is_runnable else 0o666)
            path.chmod(kept | own & stat.S_IRWXU)


@contextmanager
def failing_as(what: str) -> Iterator[None]:
    """A full disk or a forbidden folder, as an error for people."""
    try:
        yield
    except OSError as error:
        place = f" ({error.filename})" if error.filename else ""
        raise MilkrunError(f"{what}: {error.strerror or error}{place}.") from None
