"""Turns what is selected, and where the cursor stands, into the correction that a command means."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ecgstation.engine.marks import BOUNDARIES, Mark, Wave
from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.gui.background.late_imports import edits, reviewing, rhythm_edits
from ecgstation.gui.models.cursor import Cursor
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.editing.editor import Editor
from ecgstation.gui.models.traces import Traces
from ecgstation.review.corrections import Key, Kind

if TYPE_CHECKING:
    from ecgstation.review.review import Edit, Review

USUAL_P_S = 0.1
BEAT_REACH_S = 0.06
"""A beat that is added goes to the greatest deflection this near to the cursor."""


class Corrector:
    def __init__(self, document: Document, editor: Editor, cursor: Cursor, traces: Traces) -> None:
        self._document, self._make, self._cursor, self._traces = document, editor.make, cursor, traces
        self._editor = editor

    def missing_marks(self) -> list[Mark]:
        marks = self._document.selected_marks
        return [] if marks is None else [mark for mark in Mark if np.isnan(marks[mark])]

    def missing_global_marks(self) -> list[Mark]:
        average = self._document.epoch.average if self._document.epoch else None
        return [mark for mark in BOUNDARIES if average and np.isnan(average.global_marks_ms[mark])]

    def add_mark(self, mark: Mark, sample: float | None = None) -> None:
        lead, beat = self._lead, self._beat
        self._make(lambda review: edits.place_mark(review, lead, beat, mark, sample), partial(self._take_mark, mark))

    def add_global_mark(self, mark: Mark) -> None:
        self._make(
            lambda review: edits.add_global_mark(review, review.analysis.epoch_of(self._beat), mark),
            partial(self._document.select_global, mark),
        )

    def add_wave(self, wave: Wave, *, everywhere: bool) -> None:
        """Over the stretch, or else where it likely is in the leads that lack it."""
        lead, span = self._lead, self._cursor.samples if self._cursor.stretch_s else None

        def build(review: "Review") -> "Edit":
            leads = self._leads(review, everywhere)
            if span:
                return edits.add_wave(review, leads, edits.beat_of_wave(review, wave, *span), wave, span)
            ends = review.analysis.marks[:, self._beat, [wave.onset, wave.end]]
            lacking = [each for each in leads if np.isnan(ends[each]).any()]
            if not lacking:
                raise reviewing.EditError(f"The {wave.name} wave is marked already. Select a stretch to put it there.")
            return edits.add_wave(review, lacking, self._beat, wave)

        def select() -> None:
            self._done_with_cursor()
            if span and (analysis := self._document.analysis):
                self._document.select(lead, self._document.beat_near(sum(span) / 2 / analysis.fs, lead))
            self._take_mark(wave.onset)

        self._make(build, select)

    def delete_mark(self) -> None:
        mark, overall = self._document.selection.mark, self._document.selection.global_mark
        if mark is not None:
            self._make(lambda review: edits.delete_marks(review, [self._lead], self._beat, [mark]))
        elif overall is not None:
            self._make(lambda review: edits.place_global_mark(review, self._epoch(review), overall, None))

    def wave_in_hand(self) -> Wave | None:
        """That of the selected marker, or else the one under the cursor."""
        mark, marks, samples = self._document.selection.mark, self._document.selected_marks, self._cursor.samples
        if mark is not None:
            return edits.wave_of(mark)
        if marks is None or samples is None:
            return None
        waves = map(edits.wave_of, BOUNDARIES[::2])
        return next((wave for wave in waves if marks[wave.onset] <= sum(samples) / 2 <= marks[wave.end]), None)

    def delete_wave(self, *, everywhere: bool) -> None:
        if wave := self.wave_in_hand():
            marks = list(Mark)[wave.marks]
            self._make(lambda review: edits.delete_marks(review, self._leads(review, everywhere), self._beat, marks))

    def add_beat(self) -> None:
        if (samples := self._cursor.samples) is None or (analysis := self._document.analysis) is None:
            return
        reach = 0 if self._cursor.stretch_s else round(BEAT_REACH_S * analysis.fs)
        start, sample = samples[0] - reach, sum(samples) // 2
        trace_mv = self._traces.get(self._lead, start, samples[1] + reach + 1)
        if trace_mv is not None and np.isfinite(trace_mv).any():
            sample = start + int(np.nanargmax(np.abs(trace_mv - np.nanmedian(trace_mv))))

        def select() -> None:
            self._document.select(self._lead, self._document.beat_near(sample / analysis.fs))

        self._make(lambda review: edits.add_beats(review, [sample]), select)

    def delete_beats(self) -> None:
        self._make(lambda review: edits.delete_beats(review, self._beats(review)))

    def label_beats(self, label: str) -> None:
        self._make(lambda review: edits.label_beats(review, self._beats(review), label))

    def toggle_cycle(self) -> None:
        """Puts the selected cycle into the average, or takes it out."""
        analysis, beat = self._document.analysis, self._document.selection.beat
        if analysis and beat is not None:
            key = Key(Kind.CYCLE, int(analysis.beats[beat]))
            wanted = not self._editor.awaited(key, not analysis.rejections[beat])
            outcome = f"Beat {beat + 1} is {'now in' if wanted else 'left out of'} the average"
            self._make(
                lambda review: edits.include_cycle(review, beat, wanted),
                partial(self._document.announced.emit, outcome),
            )

    def lone_p_in_hand(self) -> list[int]:
        """Those that the cursor or the stretch touches."""
        analysis, samples = self._document.analysis, self._cursor.samples
        if analysis is None or samples is None:
            return []
        touched = (analysis.lone_p.end >= samples[0]) & (analysis.lone_p.onset <= samples[1])
        return [int(index) for index in np.flatnonzero(touched)]

    def step_lone_p(self, way: int) -> None:
        """Takes the next as the stretch, whose ends can then be moved."""
        analysis, samples, chosen = self._document.analysis, self._cursor.samples, self._document.selection
        if analysis is None:
            return
        here = samples[0] if samples else -way * np.inf if chosen.beat is None else analysis.beats[chosen.beat]
        beyond = np.flatnonzero((analysis.lone_p.onset.round() - here) * way > 0)[::way]
        if len(beyond):
            self.take_lone_p(int(beyond[0]))
        else:
            self._document.announced.emit(f"No {'later' if way > 0 else 'earlier'} P wave is without a QRS")

    def take_lone_p(self, index: int) -> None:
        if analysis := self._document.analysis:
            onset_s, end_s = (float(each[index]) / analysis.fs for each in (analysis.lone_p.onset, analysis.lone_p.end))
            self._cursor.place(end_s, onset_s)
            self._document.time_sought.emit(onset_s)

    def place_lone_p(self) -> None:
        """Over the stretch or around the cursor, in place of any that is there."""

        def build(review: "Review") -> "Edit":
            onset, end = self._cursor.samples or (0, 0)
            half = round(USUAL_P_S / 2 * review.analysis.fs) * (onset == end)
            added, replaced = edits.add_lone_p(review, onset - half, end + half), self._without_lone_p(review)
            description = added.description.replace("add", "move", 1) if replaced.changes else added.description
            return reviewing.Edit(description, {**replaced.changes, **added.changes})

        self._make(build)

    def delete_lone_p(self) -> None:
        self._make(self._without_lone_p, self._done_with_cursor)

    def mark_artefact(self) -> None:
        self._make(lambda review: edits.mark_artefact(review, *self._cursor.samples or (0, 0)), self._done_with_cursor)

    def state_rhythm(self, rhythm: Rhythm) -> None:
        span = self._cursor.samples or (0, 0)
        self._make(lambda review: rhythm_edits.set_rhythm(review, *span, rhythm), self._done_with_cursor, slow=True)

    def restore_rhythm(self) -> None:
        span = self._cursor.samples or (0, 0)
        self._make(lambda review: rhythm_edits.restore_rhythm(review, *span), self._done_with_cursor, slow=True)

    def has_artefact(self) -> bool:
        review, samples = self._document.review, self._cursor.samples
        return bool(review and samples and any(a <= samples[1] and b > samples[0] for a, b in review.artefacts))

    def clear_artefact(self) -> None:
        self._make(lambda review: edits.clear_artefact(review, *self._cursor.samples or (0, 0)), self._done_with_cursor)

    def is_excluded(self) -> bool:
        return self._document.review is not None and self._lead in self._document.review.excluded_leads

    def toggle_lead(self) -> None:
        wanted = self._editor.awaited(Key(Kind.LEAD, lead=self._lead), self.is_excluded()) is not True
        self._make(lambda review: edits.exclude_lead(review, self._lead, wanted))

    def restore_mark(self) -> None:
        mark, overall = self._document.selection.mark, self._document.selection.global_mark
        if mark is not None:
            self._make(lambda review: edits.restore_mark(review, self._lead, self._beat, mark))
        elif overall is not None:
            self._make(lambda review: edits.restore_global_mark(review, self._epoch(review), overall))

    def restore_beat(self) -> None:
        self._make(lambda review: edits.restore_beat(review, self._beat))

    def restore_all(self) -> None:
        self._make(edits.restore_all, slow=True)

    @property
    def _lead(self) -> int:
        return self._document.selection.lead

    @property
    def _beat(self) -> int:
        """The commands that use it are offered only while one is selected."""
        return self._document.selection.beat or 0

    def _take_mark(self, mark: Mark) -> None:
        """Of the beat that is selected by then, as an edit that came first may have changed its number."""
        self._document.select(self._lead, self._document.selection.beat, mark, seek=True)

    def _epoch(self, review: "Review") -> int:
        return review.analysis.epoch_of(self._beat)

    def _leads(self, review: "Review", everywhere: bool) -> list[int]:
        return list(range(len(review.analysis.leads))) if everywhere else [self._lead]

    def _beats(self, review: "Review") -> Sequence[int]:
        """Those in the stretch, or else the selected one. Calipers only measure."""
        samples = self._cursor.samples
        if samples is None or not self._cursor.stretch_s or self._cursor.calipers:
            return [self._beat]
        if within := range(*np.searchsorted(review.analysis.beats, [samples[0], samples[1] + 1])):
            return within
        raise reviewing.EditError("There is no beat in the selected stretch.")

    def _without_lone_p(self, review: "Review") -> "Edit":
        each = [edits.delete_lone_p(review, index) for index in self.lone_p_in_hand()]
        return reviewing.Edit("delete P wave with no QRS", {key: None for edit in each for key in edit.changes})

    def _done_with_cursor(self) -> None:
        if not self._cursor.calipers:
            self._cursor.put_away()
