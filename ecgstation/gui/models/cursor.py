"""The time cursor, the stretch that it spans from an anchor, and the calipers that measure that stretch."""

import math

from PySide6.QtCore import QObject, Signal

from ecgstation.gui.models.document import Document
from ecgstation.gui.models.traces import Traces
from ecgstation.gui.models.viewport import Viewport
from ecgstation.wording import signed

LARGE_STEP_S = 0.04
"""A small box of standard paper."""
FIRST_SPAN_S = 0.2
RATE_SPANS_S = (0.15, 6.0)
"""400 to 10 a minute. Outside these the span is no cycle length, and a rate would mislead."""


class Cursor(QObject):
    """Its times are those of whole samples."""

    changed = Signal()

    def __init__(self, document: Document, viewport: Viewport, traces: Traces) -> None:
        super().__init__(document)
        self._document, self._view, self._traces = document, viewport, traces
        self.time_s: float | None = None
        self.anchor_s: float | None = None
        self.calipers = self.marching = False
        document.opened.connect(self.put_away)

    @property
    def shown(self) -> bool:
        return self.time_s is not None

    @property
    def stretch_s(self) -> tuple[float, float] | None:
        if self.time_s is None or self.anchor_s is None or self.time_s == self.anchor_s:
            return None
        return min(self.time_s, self.anchor_s), max(self.time_s, self.anchor_s)

    @property
    def samples(self) -> tuple[int, int] | None:
        """The stretch, or else the cursor's sample twice."""
        if self.time_s is None:
            return None
        start_s, stop_s = self.stretch_s or (self.time_s, self.time_s)
        return round(start_s * self._fs), round(stop_s * self._fs)

    def levels_mv(self) -> list[float]:
        """Of the selected lead as it is drawn, at both ends of the stretch."""
        return [self._traces.at(self._document.selection.lead, sample) for sample in self.samples or ()]

    def reading(self) -> str:
        if (stretch := self.stretch_s) is None:
            return ""
        span_s, (first_mv, last_mv) = stretch[1] - stretch[0], self.levels_mv()
        parts = [f"{span_s * 1000:.0f} ms" if span_s < RATE_SPANS_S[1] else f"{span_s:.2f} s"]
        if self.calipers and RATE_SPANS_S[0] <= span_s <= RATE_SPANS_S[1]:
            parts.append(f"{60 / span_s:.0f}/min")
        if self.calipers and not math.isnan(last_mv - first_mv):
            parts.append(f"{signed(last_mv - first_mv, '+.2f')} mV" if self._document.is_calibrated else "uncalibrated")
        return " · ".join(parts)

    def place(self, time_s: float, anchor_s: float | None = None) -> None:
        self.time_s, self.anchor_s = self._on_sample(time_s), None if anchor_s is None else self._on_sample(anchor_s)
        if self._document.selection.has_marker:
            self._document.drop_mark()
        self.changed.emit()

    def advance(self) -> None:
        """One key shows the cursor, then begins a stretch there, and then changes ends."""
        if self.time_s is None:
            self.place(self._first_place_s())
        else:
            self.place(self.time_s if self.anchor_s is None else self.anchor_s, self.time_s)
        self._seek()

    def nudge(self, way: int, *, large: bool = False) -> None:
        if self.time_s is not None:
            self.go_to(self.time_s + way * (LARGE_STEP_S if large else 1 / self._fs))

    def go_to(self, time_s: float) -> None:
        self.place(time_s, self.anchor_s)
        self._seek()

    def slide(self, by_s: float) -> None:
        """Both ends, which keep their distance."""
        if self.time_s is not None and self.anchor_s is not None and (stretch := self.stretch_s):
            by_s = min(max(round(by_s * self._fs) / self._fs, -stretch[0]), self._on_sample(math.inf) - stretch[1])
            self.place(self.time_s + by_s, self.anchor_s + by_s)

    def walk(self, way: int) -> None:
        self.slide(way * LARGE_STEP_S / 4)
        self._seek()

    def toggle_calipers(self) -> None:
        """They open on the stretch, or else on the interval from the selected beat to the next."""
        if self.calipers:
            self.put_away()
            return
        self.calipers, start_s = True, self._first_place_s() if self.time_s is None else self.time_s
        if self.stretch_s:
            self.changed.emit()
            return
        analysis, beat = self._document.analysis, self._document.selection.beat
        stop_s = start_s + FIRST_SPAN_S
        if analysis and beat is not None and len(analysis.beats) > 1 and not self.shown:
            first = min(beat, len(analysis.beats) - 2)
            start_s, stop_s = (analysis.beats[first : first + 2] / analysis.fs).tolist()
        self.place(stop_s, start_s)
        self._seek()

    def toggle_marching(self) -> None:
        self.marching = not self.marching
        if not self.calipers:
            self.toggle_calipers()
        self.changed.emit()

    def put_away(self) -> None:
        self.time_s = self.anchor_s = None
        self.calipers = self.marching = False
        self.changed.emit()

    @property
    def _fs(self) -> float:
        return self._document.source.recording.fs if self._document.source else 1.0

    def _on_sample(self, time_s: float) -> float:
        return round(min(max(time_s * self._fs, 0), self._view.duration_s * self._fs - 1)) / self._fs

    def _first_place_s(self) -> float:
        (start_s, stop_s), time_s = self._view.in_view_s(), self._view.selected_time_s()
        return time_s if time_s is not None and start_s <= time_s <= stop_s else (start_s + stop_s) / 2

    def _seek(self) -> None:
        if self.time_s is not None:
            self._document.time_sought.emit(self.time_s)
