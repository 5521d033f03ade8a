"""Find all like this: the search for a fragment, its threshold, and what becomes of its matches."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.engine.marks import Wave
from ecgstation.engine.progress import Progress
from ecgstation.gui.background.jobs import IMPORTING, Source
from ecgstation.gui.background.late_imports import edits
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.cursor import Cursor
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.corrector import Corrector
from ecgstation.gui.models.editing.editor import Editor

if TYPE_CHECKING:
    from ecgstation.engine.likes import Likes, Matches

HOW_TO = "Select a stretch (Shift+drag, or K twice and the arrows) or a marker of a wave, and press Ctrl+F."
THRESHOLD_STEP = 0.01


class Search(NamedTuple):
    likes: "Likes"
    lead: int
    start: int
    peak: int
    """From the start of the fragment to its greatest deflection, where a beat would stand."""


class Finder(QObject):
    changed = Signal()
    begun = Signal()

    def __init__(self, document: Document, editor: Editor, corrector: Corrector, cursor: Cursor, worker: Worker):
        super().__init__(document)
        self._document, self._editor, self._corrector = document, editor, corrector
        self._cursor, self._worker = cursor, worker
        self._job: int | None = None
        self.search: Search | None = None
        self.matches: Matches | None = None
        self.threshold = 1.0
        self.current_start = 0
        """Of the match that was last stepped to."""
        self.message = HOW_TO
        document.opened.connect(self.close)

    @property
    def is_open(self) -> bool:
        return self._job is not None or self.search is not None

    def find(self) -> None:
        source, marks = self._document.source, self._document.selected_marks
        span = self._cursor.samples if self._cursor.stretch_s else None
        wave = self._corrector.wave_in_hand()
        if span is None and wave and marks is not None and marks[wave.onset] < marks[wave.end]:
            span = round(marks[wave.onset]), round(marks[wave.end])
        self.close()
        if source and span:
            work = partial(_search, source, self._document.selection.lead, *span)
            self._job = self._worker.submit(Lane.SEARCH, work, self._show, self._fail, self._advance)
            self._advance(0.0)
        self.begun.emit()

    def close(self) -> None:
        self._worker.cancel(self._job)
        self._job, self.search, self.matches, self.message = None, None, None, HOW_TO
        self.changed.emit()

    def set_threshold(self, threshold: float) -> None:
        if self.search:
            self.threshold = min(max(threshold, self.search.likes.lowest_threshold), 1.0)
            self.matches = self.search.likes.matches(self.threshold)
            self.changed.emit()

    def step_threshold(self, way: int) -> None:
        self.set_threshold(round(self.threshold + way * THRESHOLD_STEP, 2))

    def step(self, way: int) -> None:
        """To the next match or the previous, going round at the ends."""
        document, matches = self._document, self.matches
        if matches and self.search and document.source:
            place = int(np.searchsorted(matches.start, self.current_start, "right" if way > 0 else "left")) - (way < 0)
            self.current_start = int(matches.start[place % len(matches)])
            time_s = (self.current_start + self.search.peak) / document.source.recording.fs
            document.select(self.search.lead, document.beat_near(time_s, self.search.lead))
            document.time_sought.emit(time_s)
            self.changed.emit()

    def mark_as(self, wave: Wave) -> None:
        if self.matches and self.search:
            lead, spans = self.search.lead, np.stack([self.matches.start, self.matches.stop], axis=1).astype(float)
            self._editor.make(lambda review: edits.mark_waves(review, lead, wave, spans.tolist()), slow=True)

    def add_as_beats(self) -> None:
        if self.matches and self.search:
            samples = self.matches.start + self.search.peak
            self._editor.make(lambda review: edits.add_beats(review, samples.tolist()), slow=True)

    def _advance(self, share: float) -> None:
        self.message = f"Searching, {share:.0%} done. Esc cancels."
        self.changed.emit()

    def _show(self, search: Search) -> None:
        self._job, self.search, self.current_start = None, search, search.start
        self._cursor.put_away()
        self.set_threshold(search.likes.default_threshold)

    def _fail(self, error: Exception) -> None:
        self._job = None
        self.message = str(error) if type(error) is ValueError else f"The search failed: {explain(error)}"
        self.changed.emit()


def _search(source: Source, lead: int, start: int, stop: int, progress: Progress) -> Search:
    with IMPORTING:
        from ecgstation.engine.likes import find_likes
    likes = find_likes(source.recording, lead, start, stop, source.mains_hz, progress)
    trace_mv = np.nan_to_num(source.recording.samples(start, stop)[lead])
    excursion = np.abs(trace_mv - np.linspace(trace_mv[0], trace_mv[-1], len(trace_mv)))
    return Search(likes, lead, start, int(excursion.argmax()))
