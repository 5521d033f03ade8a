"""The kind of event that is being gone through, its order, and the event in hand."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.arrays import Ints
from ecgstation.gui.background.late_imports import edits, rhythm_edits
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.gui.models.holter.digest import Events
from ecgstation.gui.models.holter.rhythm import RhythmDigest
from ecgstation.gui.models.viewport import Viewport
from ecgstation.scales import LEAD_IN_SHARE


class EventStepper(QObject):
    listed = Signal()
    """The kind, its events or their order are others."""
    moved = Signal()

    def __init__(self, document: Document, editor: Editor, rhythm: RhythmDigest, viewport: Viewport) -> None:
        super().__init__(document)
        self._document, self._editor, self._rhythm, self._view = document, editor, rhythm, viewport
        self.kind: Events | None = None
        self.column, self.is_reversed = 0, False
        self.order: Ints = np.arange(0)
        """The event in each row."""
        self.row: int | None = None
        self._vacated: int | None = None
        """The row of the event in hand, once a correction has done away with it."""
        self._goes_on = False
        rhythm.changed.connect(self._follow)

    @property
    def kinds(self) -> list[Events]:
        return list(self._rhythm.digest.kinds.values()) if self._rhythm.digest else []

    @property
    def in_hand(self) -> int | None:
        return None if self.row is None else int(self.order[self.row])

    def choose(self, kind: Events) -> None:
        self._list(kind, int(kind.worst_first))
        self.go_to(0)

    def longest_pause(self) -> Events | None:
        """Where no interval is long enough to be a pause, the longest intervals."""
        kinds = self._rhythm.digest.kinds if self._rhythm.digest else {}
        return kinds.get("PAUSE") or kinds.get("LONGEST_RR")

    def go_to_longest_pause(self) -> None:
        if kind := self.longest_pause():
            self.choose(kind)

    def step_kind(self, step: int) -> None:
        if self.kind:
            codes = [kind.code for kind in self.kinds]
            self.choose(self.kinds[(codes.index(self.kind.code) + step) % len(codes)])

    def sort(self, column: int) -> None:
        """The same column again turns the order round."""
        if self.kind:
            self._list(self.kind, column, is_reversed=column == self.column and not self.is_reversed)
            self.go_to(0)

    def sort_by_next(self) -> None:
        if self.kind:
            self.sort((self.column + 1) % (len(self.kind.figures) + 1))

    def step(self, step: int) -> None:
        if self.kind is None:
            return
        if 0 <= (row := self._row_after(self.kind, step)) < len(self.kind):
            self.go_to(row)
        else:
            self._document.announced.emit(f"{self.kind.name}: no more this way")

    def go_to(self, row: int) -> None:
        kind, document, page = self.kind, self._document, self._view.page
        if kind is None or document.analysis is None or page is None:
            return
        event, fs = int(self.order[row]), document.analysis.fs
        self.row, self._vacated = row, None
        start_s, end_s = float(kind.start[event] / fs), float(kind.end[event] / fs)
        first = kind.episodes[event].beats.start if kind.episodes and not self._rhythm.is_behind else None
        if first is None or first >= len(document.analysis.beats):
            first = document.beat_near(start_s)
        document.select(document.selection.lead, first)
        if end_s - start_s < 0.9 * page.span_s:
            self._view.centre_on((start_s + end_s) / 2)
        else:
            self._view.scroll_to(start_s - LEAD_IN_SHARE * page.span_s)
        self.moved.emit()
        document.announced.emit(f"{row + 1:,} of {len(kind):,}: {kind.in_words(event)}, {self._view.clock.at(start_s)}")

    def can_dismiss(self) -> bool:
        """An extreme is no verdict: there is always a slowest rate."""
        return self.kind is not None and self.row is not None and not self.kind.is_extreme

    def dismiss(self) -> None:
        kind, event, document = self.kind, self.in_hand, self._document
        if kind is None or event is None or self.row is None or document.analysis is None:
            return
        if self._rhythm.is_behind or self._editor.busy:
            document.announced.emit("The event can be dismissed once the last correction is worked out")
        elif not self._is_in_view(kind):
            self.go_to(self.row)
            document.announced.emit("This is the event in hand. Dismiss it again if it is wrong")
        elif kind.episodes:
            self._editor.make(partial(rhythm_edits.dismiss_episode, episode=kind.episodes[event]), self._go_on)
        else:
            beat = int(document.analysis.beats.searchsorted(kind.start[event]))
            self._editor.make(lambda review: edits.label_beats(review, [beat], "N"), self._go_on)

    def _go_on(self) -> None:
        self._goes_on = self._rhythm.is_behind

    def _samples_in_view(self) -> tuple[float, float]:
        fs = self._document.analysis.fs if self._document.analysis else 1.0
        start_s, stop_s = self._view.in_view_s()
        return start_s * fs, stop_s * fs

    def _is_in_view(self, kind: Events) -> bool:
        return self.in_hand is not None and self.in_hand in kind.between(*self._samples_in_view())

    def _row_after(self, kind: Events, step: int) -> int:
        """In the order of time, it goes on from wherever the user has scrolled to."""
        if self._vacated is not None:
            return self._vacated - (step < 0)
        if self.column or self.is_reversed:
            return 0 if self.row is None else self.row + step
        if self.row is not None and self._is_in_view(kind):
            return self.row + step
        start, stop = self._samples_in_view()
        return int(kind.start.searchsorted(start) if step > 0 else kind.start.searchsorted(stop) - 1)

    def _list(self, kind: Events | None, column: int, *, is_reversed: bool = False) -> None:
        self.kind, self.column, self.is_reversed, self.row, self._vacated = kind, column, is_reversed, None, None
        self.order = kind.ordered(column)[:: -1 if is_reversed else 1] if kind else np.arange(0)
        self.listed.emit()

    def _follow(self) -> None:
        """The event in hand is known again by its start."""
        before, event, digest = self.kind, self.in_hand, self._rhythm.digest
        row, goes_on, self._goes_on = self._vacated if self.row is None else self.row, self._goes_on, False
        kind = digest.kinds.get(before.code) if digest and before else None
        if kind is None or before is None:
            gravest = next(iter(self.kinds), None)
            self._list(gravest, int(gravest is not None and gravest.worst_first))
            return
        self._list(kind, self.column, is_reversed=self.is_reversed)
        same = [] if event is None else np.flatnonzero(kind.start[self.order] == before.start[event]).tolist()
        self.row, self._vacated = (same[0], None) if same else (None, row)
        self.moved.emit()
        if goes_on and not same and row is not None and row < len(kind):
            self.go_to(row)
