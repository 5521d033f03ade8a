"""Where a recording's review is kept, and what can be told of it without opening the recording. It needs no NumPy."""

import hashlib
import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from platformdirs import user_data_path

SUFFIX = ".ecgreview"
REVIEW_FORMAT = 2
APPLICATION_ID = int.from_bytes(b"ECGR")
WAIT_S = 3.0


def data_folder() -> Path:
    return Path(os.environ.get("ECGSTATION_DATA") or user_data_path("ecgstation", appauthor=False))


def places_for(source: Path) -> tuple[Path, Path]:
    """Beside the recording, and in the user's data folder for when that cannot be written."""
    return source.with_name(source.name + SUFFIX), data_folder() / "reviews" / (_identity(source) + SUFFIX)


def existing_review(source: Path) -> Path | None:
    """If there is one in both places, the one that was written last."""
    written = {}
    for path in places_for(source):
        with suppress(OSError):
            written[path] = path.stat().st_mtime_ns
    return max(written, key=written.__getitem__, default=None)


def connect(path: Path, mode: str, wait_s: float = WAIT_S) -> sqlite3.Connection:
    """`rw` falls back to reading where it must, and rolls back what a killed process left half written."""
    uri = f"{path.absolute().as_uri()}?mode={mode}".replace("file://", "file:////", path.drive.startswith("\\\\"))
    return sqlite3.connect(uri, timeout=wait_s, isolation_level=None, uri=True, check_same_thread=False)


def status_of(source: Path) -> str:
    """`new`, `edited`, `signed`, or `unreadable` for a review that is damaged or from a newer version."""
    if (path := existing_review(source)) is None:
        return "new"
    try:
        with closing(connect(path, "rw")) as database:
            if not database.execute("SELECT 1 FROM sqlite_schema").fetchone():
                return "new"
            if database.execute("PRAGMA user_version").fetchone()[0] > REVIEW_FORMAT:
                return "unreadable"
            return str(database.execute("SELECT status FROM about").fetchone()[0])
    except (sqlite3.Error, TypeError, UnicodeError):
        return "unreadable"


class Claim:
    """One window's right to edit a recording. The system gives it up if the process dies.

    It holds among one user's windows. Other users and machines are caught when they save.
    """

    def __init__(self, source: Path) -> None:
        self._lock: sqlite3.Connection | None = None
        self.is_held = True
        path = data_folder() / "locks" / _identity(source)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._lock = connect(path, "rwc", wait_s=0)
            self._lock.execute("PRAGMA journal_mode = OFF")
            self._lock.execute("BEGIN IMMEDIATE")
        except (OSError, sqlite3.Error) as error:
            # With no place for a lock, editing goes on, and the check on saving still protects the file.
            self.release()
            self.is_held = getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY

    def release(self) -> None:
        if self._lock:
            self._lock.close()
        self._lock, self.is_held = None, False


def _identity(source: Path) -> str:
    return hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(source)))).hexdigest()[:32]
