"""How commands speak: results on standard output, everything else on standard error, one line at a time."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from ecgstation.text import one_line

DONE, FAILED, INTERRUPTED = 0, 1, 130

_REFRESH_ON_TERMINAL_S = 0.1
_REFRESH_IN_LOG_S = 5.0


class UsageError(Exception):
    """The arguments ask for something that makes no sense. Exit status 2."""


class CommandError(Exception):
    """The command cannot be carried out. The message names the cause. Exit status 1."""


def debugging() -> bool:
    return bool(os.environ.get("ECGSTATION_DEBUG"))


def hide_python_warnings() -> None:
    """They speak to programmers, and would bury the warnings about the recording."""
    if not debugging() and not sys.warnoptions:
        warnings.simplefilter("ignore")


def cause_of(error: Exception) -> str:
    """One line for the user. A fault of the program is also logged."""
    from ecgstation.faults import log_fault
    from ecgstation.recording import RecordingError

    if isinstance(error, CommandError | RecordingError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror.lower()}" if error.filename else error.strerror.lower()
    where = f"; see {log}" if (log := log_fault(error)) else ""
    return f"a fault in ecgstation itself ({type(error).__name__}: {error}){where}"


def complain(message: str) -> None:
    _to_stderr(f"ecgstation: {one_line(message)}\n")


def warn(path: Path, warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"{path}: warning: {warning}")


def _to_stderr(text: str) -> None:
    # Work that is asked for goes on even if nobody is listening.
    if sys.stderr:
        with suppress(OSError):
            print(text, end="", file=sys.stderr, flush=True)


class ProgressLine:
    """One line that rewrites itself on a terminal. A log gets a line now and then instead."""

    def __init__(self) -> None:
        self._on_terminal = bool(sys.stderr) and sys.stderr.isatty()
        self._shown_at = time.monotonic()
        self._width = 0

    def show(self, text: str) -> None:
        if time.monotonic() - self._shown_at < (_REFRESH_ON_TERMINAL_S if self._on_terminal else _REFRESH_IN_LOG_S):
            return
        self._shown_at = time.monotonic()
        self.clear()
        self._width = len(text) if self._on_terminal else 0
        _to_stderr(text if self._on_terminal else f"{text}\n")

    def of(self, work: str) -> Callable[[float], None]:
        """A `Progress` that shows as `Analysing: 40%`."""
        return lambda share: self.show(f"{work}: {share:.0%}")

    def clear(self) -> None:
        if self._width:
            _to_stderr(f"\r{' ' * self._width}\r")
            self._width = 0

    def finish(self, text: str) -> None:
        self.clear()
        _to_stderr(f"{text}\n")
