"""Keeps the digest true to the beats on show, and leaves it alone when only markers change."""

from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.engine.rhythm.episodes import BeatSequence
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.holter.digest import Digest, digest_of
from ecgstation.recording import LEAST_HOLTER_S

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis

NOT_CLASSED = "This review was saved before beats were classed. Analyse again (F5) to find ectopy and fibrillation."


class RhythmDigest(QObject):
    """After a correction the last digest stays until the next is ready, so that nothing flickers."""

    changed = Signal()

    def __init__(self, document: Document, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._worker = document, worker
        self.digest: Digest | None = None
        self._sequence: BeatSequence | None = None
        self._job: int | None = None
        self._failure = ""
        document.staged.connect(self._start_over)
        document.edited.connect(self._follow)

    @property
    def is_behind(self) -> bool:
        return self._job is not None

    @property
    def is_long(self) -> bool:
        source = self._document.source
        return source is not None and source.recording.duration_s >= LEAST_HOLTER_S

    @property
    def why_none(self) -> str:
        return (self._failure or "Working out the rhythm…") if self._document.review else self._document.why_no_beat

    def _start_over(self) -> None:
        self._worker.cancel(self._job)
        self.digest, self._sequence, self._job, self._failure = None, None, None, ""
        self._follow()
        self.changed.emit()

    def _follow(self) -> None:
        analysis = self._document.analysis
        if analysis is None or self._document.is_still_moving:
            return
        if self._sequence is None or not _same(self._sequence, analysis.sequence):
            self._worker.cancel(self._job)
            self._job = self._worker.submit(Lane.RHYTHM, partial(_digest, analysis), self._take, self._fail)
        self._sequence = analysis.sequence

    def _take(self, digest: Digest | None) -> None:
        self.digest, self._job = digest, None
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._failure = f"The rhythm could not be worked out: {explain(error)}. The traces can still be read."
        self._take(None)


def _digest(analysis: "Analysis", _: object) -> Digest:
    return digest_of(analysis.sequence, analysis.episodes)


def _same(one: BeatSequence, other: BeatSequence) -> bool:
    def equal(a: object, b: object) -> bool:
        if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
            return a is b or np.array_equal(a, b, equal_nan=a.dtype.kind == "f")
        return a is b or (isinstance(a, int | float) and a == b)

    return all(equal(getattr(one, field.name), getattr(other, field.name)) for field in fields(one))
