"""The recording on show, its review and the one selection that drives every view."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.marks import Mark
from ecgstation.gui.background.jobs import Source

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis
    from ecgstation.engine.epoch import Epoch
    from ecgstation.review.review import Review


class Stage(Enum):
    EMPTY = auto()
    OPENING = auto()
    """The first recording is being read."""
    ANALYSING = auto()
    READY = auto()
    CANCELLED = auto()
    FAILED = auto()


@dataclass(frozen=True)
class Selection:
    lead: int = 0
    beat: int | None = None
    mark: Mark | None = None
    global_mark: Mark | None = None
    """In place of `mark`: a boundary over all leads, on the averaged cycle that holds the beat."""

    @property
    def has_marker(self) -> bool:
        return self.mark is not None or self.global_mark is not None


class Document(QObject):
    """Views read it and call its methods; they never call each other."""

    opened = Signal()
    staged = Signal()
    beats_found = Signal()
    """`early_beats` has come."""
    edited = Signal()
    reaveraged = Signal()
    """A cycle has joined an average or left it. `edited` follows."""
    reworked = Signal()
    """The automatic result is another, and its beats may have other numbers. `reaveraged` follows."""
    selected = Signal()
    sought = Signal()
    """The selection should be brought into view."""
    global_sought = Signal()
    """The selected global marker should be brought into view."""
    time_sought = Signal(float)
    """This moment, in seconds, should be brought into view."""
    announced = Signal(str)
    refused = Signal(str)
    """Why an edit cannot be made. Nothing is wrong."""
    failed = Signal(str)
    changed = Signal()
    """After any of `opened`, `staged`, `edited` and `selected`."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.source: Source | None = None
        self.review: Review | None = None
        self.stage = Stage.EMPTY
        self.early_beats: Ints | None = None
        """Where the beats are, while the rest of the analysis is still awaited."""
        self.failure = ""
        self.lock = ""
        """Why this window may not change the review, apart from a signature."""
        self.selection = Selection()
        self.is_moving = False
        """Whether the latest edit is a move that the next one on the same marker should replace."""
        self.is_still_moving = False
        """True while the signals tell of a move that replaces another, which changes nothing but a place."""
        self.revision = 0
        """It changes with the review and with each edit, but not with the later steps of a move."""
        self.averagings = 0
        """How often `reaveraged` has been sent."""

    @property
    def analysis(self) -> "Analysis | None":
        return self.review.analysis if self.review else None

    @property
    def epoch(self) -> "Epoch | None":
        """The one that holds the selected beat."""
        analysis, beat = self.analysis, self.selection.beat
        return analysis.epochs[analysis.epoch_of(beat)] if analysis and beat is not None else None

    @property
    def selected_marks(self) -> Floats | None:
        if self.analysis is None or self.selection.beat is None:
            return None
        marks: Floats = self.analysis.marks[self.selection.lead, self.selection.beat]
        return marks

    @property
    def global_marks(self) -> list[Mark]:
        """Those that the averaged cycle of the selected beat has."""
        average = self.epoch.average if self.epoch else None
        return [mark for mark in Mark if average and not np.isnan(average.global_marks_ms[mark])]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.analysis.warnings if self.analysis else self.source.recording.warnings if self.source else ()

    @property
    def is_calibrated(self) -> bool:
        """If not, no view gives a voltage or a scale for one."""
        return self.source is None or self.source.recording.voltage_doubt is None

    def can_edit(self) -> bool:
        return self.review is not None and not self.why_locked

    @property
    def why_locked(self) -> str:
        return self.lock or (self.review.why_locked if self.review else "")

    def has_beat(self) -> bool:
        return self.selection.beat is not None

    @property
    def why_no_beat(self) -> str:
        """What a view says in place of the selected beat."""
        return {
            Stage.EMPTY: "No recording is open. Choose File > Open, or drop a recording on this window.",
            Stage.OPENING: "Opening the recording…",
            Stage.ANALYSING: "Analysing the recording…",
            Stage.CANCELLED: "The analysis was cancelled. Choose Analyse again (F5).",
            Stage.FAILED: f"The recording could not be analysed: {self.failure}. The traces can still be read.",
            Stage.READY: "No heartbeats were found. Check the traces and the electrodes.",
        }[self.stage]

    def show(self, source: Source) -> None:
        leads = source.recording.leads
        self.source, self.review, self.stage, self.is_moving = source, None, Stage.ANALYSING, False
        self.selection = Selection(leads.index("II") if "II" in leads else 0)
        self.opened.emit()
        self.set_stage(Stage.ANALYSING)

    def set_stage(self, stage: Stage, failure: str = "") -> None:
        self.stage, self.failure, self.revision = stage, failure, self.revision + 1
        self.early_beats = None
        if stage is not Stage.READY:
            self.review, self.selection, self.is_moving = None, Selection(self.selection.lead), False
        self.staged.emit()
        self.changed.emit()

    def show_early_beats(self, beats: Ints) -> None:
        self.early_beats = beats
        self.beats_found.emit()

    def set_review(self, review: "Review", in_view_s: tuple[float, float]) -> None:
        """Selects a beat that is in view, the informative one if it is, so that the paper does not jump."""
        self.review, analysis = review, review.analysis
        beat = analysis.informative
        if beat is None or not in_view_s[0] <= analysis.beats[beat] / analysis.fs <= in_view_s[1]:
            beat = self.beat_near(sum(in_view_s) / 2)
        self.selection = Selection(self.selection.lead, beat)
        self.set_stage(Stage.READY)

    def beat_near(self, time_s: float, lead: int | None = None) -> int | None:
        """The beat whose waves in `lead` cover that time, or else the nearest."""
        analysis = self.analysis
        if analysis is None or not len(analysis.beats):
            return None
        sample = time_s * analysis.fs
        after = int(np.searchsorted(analysis.beats, round(sample)))

        def distance(beat: int) -> float:
            marks = [analysis.beats[beat], *([] if lead is None else analysis.marks[lead, beat])]
            return float(max(np.nanmin(marks) - sample, sample - np.nanmax(marks)))

        return min((beat for beat in (after - 1, after) if 0 <= beat < len(analysis.beats)), key=distance)

    def choose(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection, self.is_moving = selection, False
            self.selected.emit()
            self.changed.emit()

    def select(self, lead: int, beat: int | None, mark: Mark | None = None, *, seek: bool = False) -> None:
        if mark is not None and (
            self.analysis is None or beat is None or np.isnan(self.analysis.marks[lead, beat, mark])
        ):
            mark = None
        self.choose(Selection(lead, beat, mark))
        if seek:
            self.sought.emit()

    def select_global(self, mark: Mark, beat: int | None = None) -> None:
        """On the averaged cycle that holds `beat`, by default the selected one."""
        if beat is not None and not (self.epoch and beat in self.epoch.beats):
            self.select(self.selection.lead, beat, seek=True)
        if mark in self.global_marks:
            self.choose(Selection(self.selection.lead, self.selection.beat, global_mark=mark))
            self.global_sought.emit()

    def go_to_beat(self, beat: int) -> None:
        self.select(self.selection.lead, beat, self.selection.mark, seek=True)

    def drop_mark(self) -> None:
        self.select(self.selection.lead, self.selection.beat)

    def tell_edited(self, *, moving: bool = False) -> None:
        self.is_still_moving, self.is_moving = moving and self.is_moving, moving
        self.revision += not self.is_still_moving
        if self._drop_lost_marker():
            self.selected.emit()
        self.edited.emit()
        self.changed.emit()
        self.is_still_moving = False

    def tell_reaveraged(self) -> None:
        self.averagings += 1
        self.reaveraged.emit()
        self.tell_edited()

    def tell_reworked(self, beats_before: Ints) -> None:
        """The selection keeps its beat under that beat's new number, or else goes to the nearest."""
        chosen, analysis = self.selection, self.analysis
        if analysis:
            sample = 0 if chosen.beat is None else beats_before[chosen.beat]
            beat = self.beat_near(sample / analysis.fs)
            same = beat is not None and analysis.beats[beat] == sample
            self.selection = replace(chosen, beat=beat) if same else Selection(chosen.lead, beat)
        self._drop_lost_marker()
        self.reworked.emit()
        self.selected.emit()
        self.tell_reaveraged()

    def _drop_lost_marker(self) -> bool:
        chosen, marks = self.selection, self.selected_marks
        lost = chosen.mark is not None and (marks is None or bool(np.isnan(marks[chosen.mark])))
        if lost := lost or (chosen.global_mark is not None and chosen.global_mark not in self.global_marks):
            self.selection = Selection(chosen.lead, chosen.beat)
        return lost
