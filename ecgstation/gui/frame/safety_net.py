"""Catches the errors that nothing else does: it logs them, saves the review, and tells the user once."""

import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from ecgstation.faults import log_fault, trace_of
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.wording import explain

NOT_DRAWN = "A fault in the program: part of the window could not be drawn, and may show something older."
QUIET_S = 2.0
"""A fault that recurs sooner than this, as under a moving mouse, is the same occasion."""


class _SafetyNet(QObject):
    _caught = Signal(str, str, bool)

    def __init__(self, desk: Desk, say: Callable[[str], None]) -> None:
        super().__init__(desk.document)
        self._desk, self._say = desk, say
        self._last_seen_s: dict[str, float] = {}
        # Queued, since no widget may change on another thread or in the middle of painting.
        self._caught.connect(self._respond, Qt.ConnectionType.QueuedConnection)
        desk.document.opened.connect(self._forget)

    def catch(self, error: BaseException | None) -> None:
        """On any thread."""
        if error is None or isinstance(error, SystemExit):
            return
        trace, log = trace_of(error), log_fault(error)
        in_painting = ".paintEvent" in trace
        message = NOT_DRAWN if in_painting else f"That could not be done: {explain(error)}."
        if log:
            message += f" The details, with no patient data, are in {log}."
        # Python keeps the last error, and with it any painter that was at work. Qt crashes if that outlives its event.
        traceback.clear_frames(error.__traceback__)
        self._caught.emit(trace, message, in_painting)

    def _forget(self) -> None:
        self._last_seen_s.clear()

    def _respond(self, trace: str, message: str, in_painting: bool) -> None:
        before_s, self._last_seen_s[trace] = self._last_seen_s.get(trace), time.monotonic()
        # Dismissing the message paints the window again, which must not bring it back.
        is_news = before_s is None or (not in_painting and self._last_seen_s[trace] - before_s > QUIET_S)
        if is_news:
            self._say(message)
            try:
                self._desk.editor.finish()
            finally:
                self._desk.autosave.save()


@contextmanager
def faults_shown(desk: Desk, say: Callable[[str], None]) -> Iterator[None]:
    """An exception in a slot, an event, a thread or a finaliser becomes a message, and the window carries on."""
    net, before = _SafetyNet(desk, say), (sys.excepthook, threading.excepthook, sys.unraisablehook)

    def catch(error: BaseException | None) -> None:
        if error and not isValid(net):
            log_fault(error)
        else:
            net.catch(error)

    sys.excepthook = lambda _, error, __: catch(error)
    threading.excepthook = lambda caught: catch(caught.exc_value)
    sys.unraisablehook = lambda caught: catch(caught.exc_value)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook, sys.unraisablehook = before
