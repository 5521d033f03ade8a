"""A review on disk: one SQLite file, to which each edit is added in a transaction. docs/review.md gives the format."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from enum import Enum, auto
from itertools import count
from pathlib import Path

from ecgstation import __version__
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.parts import Part
from ecgstation.engine.progress import Progress, no_progress, part_of
from ecgstation.recording import Recording
from ecgstation.review.corrections import AUTOMATIC, Key, Kind
from ecgstation.review.journal import Act, Entry
from ecgstation.review.review import Review
from ecgstation.review.reworking.consequences import MOST_EPOCHS_AT_ONCE
from ecgstation.review.storage.digest import signal_digest
from ecgstation.review.storage.kept_work import packed_work, read_work, write_work
from ecgstation.review.storage.places import APPLICATION_ID, REVIEW_FORMAT, connect, existing_review, places_for
from ecgstation.review.storage.stored_result import DAMAGE, packed, unpacked

_TABLES = (
    "about (signal TEXT, leads TEXT, status TEXT, n_entries INTEGER, checksum INTEGER, written_by TEXT)",
    "entries (number INTEGER PRIMARY KEY, body TEXT NOT NULL)",
    "results (number INTEGER PRIMARY KEY, body BLOB NOT NULL)",
)
_CANNOT_WRITE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM)


class Trouble(Enum):
    DAMAGED = auto()
    NEWER = auto()
    OTHER_SIGNAL = auto()
    CHANGED_ELSEWHERE = auto()
    FULL = auto()
    INACCESSIBLE = auto()


_MESSAGES = {
    Trouble.DAMAGED: "the review is damaged",
    Trouble.NEWER: "the review was saved by a newer version of ecgstation; update to open it",
    Trouble.OTHER_SIGNAL: "the recording has changed since this review was made, so its corrections do not apply",
    Trouble.CHANGED_ELSEWHERE: "the review has been changed from another window or machine, and is not written over",
    Trouble.FULL: "the disk is full, so the latest edits are not saved",
    Trouble.INACCESSIBLE: "the review cannot be read or written",
}


class ReviewError(Exception):
    """The file is left as it was. The message is one line that names it and the cause."""

    def __init__(self, trouble: Trouble, path: Path, detail: str = "") -> None:
        super().__init__(f"{path}: {_MESSAGES[trouble]}" + (f" ({detail})" if detail else ""))
        self.trouble, self.path = trouble, path


class ReviewFile:
    """The stored review of a recording that was read from a file. Its methods may run on any one thread at a time."""

    def __init__(self, recording: Recording) -> None:
        if recording.path is None:
            raise ValueError("only a recording that was read from a file has a place for its review")
        self._recording, self._source = recording, recording.path
        self.path = existing_review(self._source) or places_for(self._source)[0]
        self._saved = (0, 0)
        """The number of entries that the file is known to hold, and their checksum."""
        self._kept: set[str] = set()
        """The keys of the work that it is known to hold."""

    @property
    def signal(self) -> str:
        return signal_digest(self._recording)

    def load(self, progress: Progress = no_progress, *, defer: bool = False) -> Review | None:
        """None if nothing was ever saved. Raises `ReviewError`."""
        if existing_review(self._source) is None:
            return None
        with _reporting(self.path), closing(connect(self.path, "rw")) as database:
            database.execute("BEGIN")
            about = self._about(database)
            if about is None:
                return None
            try:
                entries = _read_entries(database, *about[2:])
            except DAMAGE as error:
                raise ReviewError(Trouble.DAMAGED, self.path) from error
            work = read_work(database)
        if about[:2] != (
            signal_digest(self._recording, part_of(progress, 0, 0)),
            json.dumps(self._recording.stored_leads),
        ):
            raise ReviewError(Trouble.OTHER_SIGNAL, self.path)
        original = next((entry.result for entry in reversed(entries) if entry.act is Act.ANALYSE), None)
        if original is None:
            raise ReviewError(Trouble.DAMAGED, self.path)
        self._saved, self._kept = about[2:], set(work)
        return Review(self._recording, original, entries, progress, work=work, defer=defer)

    def save(self, entries: Sequence[Entry], status: str) -> None:
        """Adds those of `review.journal.seal()` that are new, all or none. Raises `ReviewError`; then try again later.

        A review in which nothing was done leaves no file.
        """
        if len(entries) <= self._saved[0] or all(entry.act is Act.ANALYSE for entry in entries):
            return
        fallback = places_for(self._source)[1]
        with _reporting(self.path):
            try:
                self._saved = self._append(self.path, entries, status, self._saved)
            except sqlite3.Error as error:
                if error.sqlite_errorcode & 0xFF not in _CANNOT_WRITE or self.path == fallback:
                    raise
                fallback.parent.mkdir(parents=True, exist_ok=True)
                if fallback.exists():
                    _move_aside(fallback)
                self._saved, self.path = self._append(fallback, entries, status, (0, 0)), fallback

    def keep(self, original: Analysis, work: Mapping[str, Part]) -> None:
        """Adds what is new of `Review.work` to a file that is as it was last saved. Failing only costs time later."""
        if not self._saved[0] or self._kept.issuperset(work) or len(original.epochs) <= MOST_EPOCHS_AT_ONCE:
            return
        rows = packed_work(original, work, self._kept)
        with suppress(ReviewError), _reporting(self.path), closing(connect(self.path, "rw")) as database:
            database.execute("BEGIN IMMEDIATE")
            if (about := self._about(database)) and about[2:] == self._saved:
                held = write_work(database, rows, work, self._kept)
                database.execute("COMMIT")
                self._kept = held

    def save_copy(self, path: Path, entries: Sequence[Entry], status: str) -> None:
        """To a new file, as a way out when this one cannot be saved. Put beside the recording, it is its review."""
        with _reporting(path):
            self._append(path, entries, status, (0, 0))

    def set_aside(self) -> list[Path]:
        """Renames a review that cannot be used, so that a new one can begin. Gives the new names."""
        with _reporting(self.path):
            moved = [_move_aside(self.path)] if self.path.exists() else []
        self.path, self._saved = existing_review(self._source) or places_for(self._source)[0], (0, 0)
        self._kept = set()
        return moved

    def _about(self, database: sqlite3.Connection) -> tuple[str, str, int, int] | None:
        """None for a file that holds nothing, as one does whose first save never finished."""
        marks = [database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")]
        if marks == [0, 0] and not database.execute("SELECT 1 FROM sqlite_schema").fetchone():
            return None
        if marks[0] == APPLICATION_ID and marks[1] > REVIEW_FORMAT:
            raise ReviewError(Trouble.NEWER, self.path)
        about = database.execute("SELECT signal, leads, n_entries, checksum FROM about").fetchone()
        if marks[0] != APPLICATION_ID or marks[1] < 1 or about is None:
            raise ReviewError(Trouble.DAMAGED, self.path)
        return about[0], about[1], about[2], about[3]

    def _append(self, path: Path, entries: Sequence[Entry], status: str, known: tuple[int, int]) -> tuple[int, int]:
        first, checksum = known
        bodies = {number: _encoded(entry) for number, entry in enumerate(entries[first:], first)}
        results = {
            number: packed(entry.result, signed=entry.act is Act.SIGN)
            for number, entry in enumerate(entries[first:], first)
            if entry.result
        }
        for body in bodies.values():
            checksum = zlib.crc32(body.encode(), checksum)
        about = self.signal, json.dumps(self._recording.stored_leads), status, len(entries), checksum, __version__
        with closing(connect(path, "rwc")) as database:
            database.execute("PRAGMA synchronous = FULL")
            database.execute("BEGIN IMMEDIATE")
            found = self._about(database)
            if found is None and first:
                # The file was deleted under us, and all of it can be written again.
                database.rollback()
                return self._append(path, entries, status, (0, 0))
            if found is None:
                database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                for table in _TABLES:
                    database.execute(f"CREATE TABLE {table}")
            elif found[2:] != known:
                raise ReviewError(Trouble.CHANGED_ELSEWHERE, path)
            # Format 1 is a part of format 2, so this is all that it takes to bring an older file up to date.
            database.execute(f"PRAGMA user_version = {REVIEW_FORMAT}")
            database.executemany("INSERT INTO entries VALUES (?, ?)", bodies.items())
            database.executemany("INSERT INTO results VALUES (?, ?)", results.items())
            database.execute("DELETE FROM about")
            database.execute("INSERT INTO about VALUES (?, ?, ?, ?, ?, ?)", about)
            database.execute("COMMIT")
        return len(entries), checksum


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeError) as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT):
            raise ReviewError(Trouble.DAMAGED, path) from error
        if code == sqlite3.SQLITE_FULL:
            raise ReviewError(Trouble.FULL, path) from error
        hint = "; the disk may be full" * (code == sqlite3.SQLITE_IOERR)
        raise ReviewError(Trouble.INACCESSIBLE, path, f"{error}{hint}") from error
    except OSError as error:
        raise ReviewError(Trouble.INACCESSIBLE, path, (error.strerror or str(error)).lower()) from error


def _move_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.old{number}") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))


def _encoded(entry: Entry) -> str:
    changes = [[*key, *([] if value is AUTOMATIC else [value])] for key, value in entry.changes.items()]
    body = {"act": entry.act, "who": entry.who, "when": entry.when.isoformat(), "what": entry.description}
    return json.dumps(body | {"changes": changes}, allow_nan=False, separators=(",", ":"))


def _decoded(text: str) -> Entry:
    body = json.loads(text)
    changes = {Key(Kind(row[0]), *row[1:4]): row[4] if row[4:] else AUTOMATIC for row in body["changes"]}
    return Entry(Act(body["act"]), body["who"], datetime.fromisoformat(body["when"]), body["what"], changes)


def _read_entries(database: sqlite3.Connection, n_entries: int, expected: int) -> list[Entry]:
    """With the results that are in force: the latest automatic one, and the signed one."""
    entries, checksum = [], 0
    for (body,) in database.execute("SELECT body FROM entries ORDER BY number"):
        checksum = zlib.crc32(body.encode(), checksum)
        entries.append(_decoded(body))
    if (len(entries), checksum) != (n_entries, expected):
        raise ValueError("the log is not as it was written")
    latest = {entry.act: number for number, entry in enumerate(entries)}
    in_force = [latest[Act.ANALYSE]]
    in_force += [latest[Act.SIGN]] if latest.get(Act.SIGN, -1) > latest.get(Act.REOPEN, -1) else []
    for number in in_force:
        (content,) = database.execute("SELECT body FROM results WHERE number = ?", (number,)).fetchone()
        entries[number] = replace(entries[number], result=unpacked(content, signed=entries[number].act is Act.SIGN))
    return entries
