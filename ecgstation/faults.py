"""The log of unexpected errors, which a user can send with a bug report without reading it first.

It holds only what is written in the program's own code: the kind of each error, and the modules, functions and lines
that it passed through. An error's message, notes and variables may hold anything, and the paths of source files name
the user's account, so none of those is ever looked at.
"""

import platform
import sys
import threading
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from ecgstation import __version__
from ecgstation.review.storage.places import data_folder

MOST_BYTES = 200_000
"""A fuller log takes the place of the one older log, and a new one begins."""
MOST_FRAMES, MOST_CAUSES = 40, 5

_logged: set[tuple[Path, str]] = set()
# Reentrant, as a finaliser may fail in the middle of a write.
_writing = threading.RLock()


def log_path() -> Path:
    return data_folder() / "faults.log"


def trace_of(error: BaseException) -> str:
    """The error and its causes, each with its innermost call last. It is the same each time that a fault recurs."""
    lines: list[str] = []
    cause: BaseException | None = error
    for depth in range(MOST_CAUSES):
        if cause is None:
            break
        lines.append("after " * bool(depth) + type(cause).__name__)
        lines += [
            f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_qualname}"
            for frame, line in traceback.walk_tb(cause.__traceback__)
        ][-MOST_FRAMES:]
        cause = cause.__cause__ or cause.__context__
    return "\n".join(lines)


def log_fault(error: BaseException) -> Path | None:
    """Each fault is written once in a run. Gives the log, or None if it cannot be written."""
    path, trace = log_path(), trace_of(error)
    versions = f"ecgstation {__version__}, Python {platform.python_version()}, {sys.platform}"
    with _writing, suppress(OSError):
        if (path, trace) not in _logged:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and path.stat().st_size > MOST_BYTES:
                path.replace(path.with_suffix(".old.log"))
            with path.open("a", encoding="utf-8") as log:
                log.write(f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, {versions}\n{trace}\n\n")
            _logged.add((path, trace))
        return path
    return None
