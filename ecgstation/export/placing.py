"""Where an export may be written, and how its files appear all at once or not at all."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ecgstation.formats.files import hidden_beside, os_cause
from ecgstation.formats.wfdb_header import GAP, read_header
from ecgstation.formats.wfdb_segments import signal_path
from ecgstation.recording import RecordingError
from ecgstation.review.storage.places import existing_review
from ecgstation.text import one_line

_SNIFF_BYTES = 1024


class ExportError(RecordingError):
    """Nothing was written. The message is one line that names the file and the cause."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report any failure inside as an `ExportError`."""
    try:
        yield
    except RecordingError as error:
        raise ExportError(one_line(str(error))) from error
    except OSError as error:
        raise ExportError(one_line(f"{path}: cannot be written: {os_cause(error)}")) from error


def files_of(main: Path) -> list[Path]:
    """The files that a recording's samples and description are read from."""
    files = [main]
    for path in files:
        if path.suffix.lower() == ".hea":
            with suppress(OSError, RecordingError):
                header = read_header(path)
                named = [signal_path(header, signal.file_name) for signal in header.signals]
                for name, _ in header.segments:
                    named += [path.with_name(name + suffix) for suffix in (".hea", ".HEA") if name != GAP]
                known = set(files)
                files += [file for file in dict.fromkeys(named) if file not in known]
    return files


def require_free(paths: Sequence[Path], earlier: Collection[Path], source: Path | None) -> None:
    """Refuse unless each path is new or is among the files of an `earlier` export that nothing else relies on.

    The first path is the main file.
    """
    main, folder = paths[0], paths[0].parent
    sources = {identity for file in (files_of(source) if source else ()) if (identity := _identity(file))}
    wanted = {path.name.casefold(): path for path in paths}
    for path in paths:
        if _identity(path) in sources:
            raise ExportError(f"{path}: is part of the recording itself, which is never written to")
        if path.is_symlink():
            raise ExportError(f"{path}: is a link, so it is not written over")
        if path.exists() and not (path in earlier and path.is_file()):
            raise ExportError(f"{path}: is there already, and only an earlier export is written over")
    # Readers take either spelling, and so do the usual disks of Windows and macOS.
    for other in folder.iterdir():
        alike = wanted.get(other.name.casefold())
        if alike and other.name != alike.name and not (alike.exists() and _identity(other) == _identity(alike)):
            raise ExportError(f"{alike}: differs from {other.name} beside it only in letter case")
    if main.exists() and existing_review(main):
        raise ExportError(f"{main}: has a review of its own, so it is not written over")


def _identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None


@contextmanager
def one_file(path: Path, is_ours: Callable[[bytes], bool], source: Path | None = None) -> Iterator[BinaryIO]:
    """For a format of one file. `is_ours` knows an earlier export by its first bytes."""

    def check() -> None:
        earlier = []
        if path.is_file():
            with path.open("rb") as file:
                earlier = [path] if is_ours(file.read(_SNIFF_BYTES)) else []
        require_free([path], earlier, source)

    with all_or_none([path], check) as (file,):
        yield file


@contextmanager
def all_or_none(
    paths: Sequence[Path], check: Callable[[], None], stale: Sequence[Path] = ()
) -> Iterator[list[BinaryIO]]:
    """Open files that take the place of `paths` once all are whole. The `stale` files go at the same time.

    `check` runs first and again last, since a long export gives others time to take a name.
    """
    check()
    partials = [hidden_beside(path, "partial") for path in paths]
    try:
        with ExitStack() as stack:
            files: list[BinaryIO] = [stack.enter_context(partial.open("xb")) for partial in partials]
            yield files
            for file in files:
                file.flush()
                os.fsync(file.fileno())
        check()
        if len(paths) == 1 and not stale:
            partials[0].replace(paths[0])
        else:
            _swap(partials, paths, stale)
    finally:
        for partial in partials:
            with suppress(OSError):
                partial.unlink()


def _swap(partials: Sequence[Path], paths: Sequence[Path], stale: Sequence[Path]) -> None:
    """The main file leaves first and arrives last, so that it never describes a mixture of old and new files."""
    leaving = [(path, hidden_beside(path, "replaced")) for path in (*paths, *stale) if path.exists()]
    done = []
    try:
        for move in (*leaving, *reversed(list(zip(partials, paths, strict=True)))):
            done.append(move)
            move[0].replace(move[1])
    except BaseException:
        for before, after in reversed(done):
            with suppress(OSError):
                after.replace(before)
        raise
    for _, replaced in leaving:
        with suppress(OSError):
            replaced.unlink()
