"""Full disclosure: which lines are on the page, and their ink, which the worker reads and draws."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from ecgstation.engine.conditioning.filters import Filters
from ecgstation.gui.background import jobs
from ecgstation.gui.background.worker import Lane, Worker
from ecgstation.gui.kit.ink import column_extremes
from ecgstation.gui.kit.wording import explain
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.layout import Layout
from ecgstation.gui.models.viewport import Viewport

LINES_S = (15.0, 30.0, 60.0, 120.0)
STANDARD_LINE_S = 60.0
SHADES = 2
"""Columns of extremes to a pixel, whose mean smooths the stroke."""

Coverage = NDArray[np.uint8]


class Nib(NamedTuple):
    """All that a line's ink depends on but its time. Lengths are in device pixels."""

    lead: int
    filters: Filters
    line_s: float
    width_px: int
    height_px: int
    px_per_mv: float
    pen_px: float


class Disclosure(QObject):
    """The page always holds what is on the paper, so that whatever moves the one moves the other."""

    changed = Signal()

    def __init__(self, document: Document, display: Display, viewport: Viewport, worker: Worker) -> None:
        super().__init__(document)
        self._document, self._display, self._view, self._worker = document, display, viewport, worker
        self.line_s, self.first, self.rows = STANDARD_LINE_S, 0, 1
        self.ink: dict[int, Coverage] = {}
        self._jobs: dict[int, int] = {}
        self._drawn_for: object = None
        self._strip_layout = display.look.layout
        display.changed.connect(self._follow_display)
        viewport.moved.connect(self._follow_view)
        document.opened.connect(self.close)

    @property
    def is_shown(self) -> bool:
        return self._display.look.layout is Layout.FULL_DISCLOSURE

    @property
    def n_lines(self) -> int:
        return math.ceil((self._view.duration_s - self.start_of(0)) / self.line_s)

    @property
    def lines(self) -> range:
        return range(self.first, min(self.first + self.rows, self.n_lines))

    def start_of(self, line: int) -> float:
        """Lines begin on round times of the clock, so the first may begin before the recording."""
        return line * self.line_s - self._view.clock.zero_s % self.line_s

    def in_view_s(self) -> tuple[float, float]:
        return max(self.start_of(self.first), 0.0), min(self.start_of(self.lines.stop), self._view.duration_s)

    def resize(self, rows: int) -> None:
        self.rows = max(rows, 1)
        self._follow_view()

    def scroll_by(self, lines: int) -> None:
        first = self._bounded(self.first + lines)
        lines, self.first = first - self.first, first
        self._view.scroll_by(lines * self.line_s)

    def turn_pages(self, pages: float) -> None:
        self.scroll_by(round(pages * self.rows))

    def zoom_by(self, factor: float) -> None:
        self._use(LINES_S[min(max(LINES_S.index(self.line_s) + (-1 if factor > 1 else 1), 0), len(LINES_S) - 1)])

    def fit(self) -> None:
        self._use(STANDARD_LINE_S)

    def close(self) -> None:
        if self.is_shown:
            self._display.set(layout=self._strip_layout)

    def open_strip(self, time_s: float) -> None:
        self.close()
        self._view.visit(time_s)

    def want(self, nib: Nib) -> None:
        """Reads this page first, then the next and the last, and forgets the rest."""
        source, first, rows = self._document.source, self.first, self.rows
        near = (*range(first, first + 2 * rows), *range(first - rows, first))
        wanted = [line for line in near if 0 <= line < self.n_lines]
        drawn_for = (id(source), nib, self.start_of(0))
        self._keep(set(wanted) if drawn_for == self._drawn_for else set())
        self._drawn_for = drawn_for
        for line in wanted:
            if source and line not in self.ink and line not in self._jobs:
                work = partial(draw_line, source, self.start_of(line), nib)
                self._jobs[line] = self._worker.submit(Lane.VIEWS, work, partial(self._store, line), self._fail)

    def _keep(self, lines: set[int]) -> None:
        for line in self._jobs.keys() - lines:
            self._worker.cancel(self._jobs.pop(line))
        self.ink = {line: ink for line, ink in self.ink.items() if line in lines}

    def _store(self, line: int, ink: Coverage) -> None:
        del self._jobs[line]
        self.ink[line] = ink
        if line in self.lines:
            self.changed.emit()

    def _fail(self, error: Exception) -> None:
        """The line stays among the jobs, so that it is not asked for again and again."""
        self._document.failed.emit(f"Part of the recording could not be read: {explain(error)}")

    def _use(self, line_s: float) -> None:
        self.first, self.line_s = int(self.first * self.line_s / line_s), line_s
        self._follow_view()

    def _bounded(self, first: int) -> int:
        return max(min(first, self.n_lines - self.rows), 0)

    def _follow_display(self) -> None:
        if not self.is_shown:
            self._strip_layout = self._display.look.layout
            self._keep(set())

    def _follow_view(self) -> None:
        if self.is_shown:
            line = math.floor((sum(self._view.in_view_s()) / 2 - self.start_of(0)) / self.line_s)
            self.first = self._bounded(self.first if line in self.lines else line - self.rows // 3)
            self.changed.emit()


def draw_line(source: jobs.Source, start_s: float, nib: Nib, _: object) -> Coverage:
    """How much ink each pixel holds. A column spans the least to the greatest of its samples, so no spike is lost."""
    recording = source.recording
    edges = np.linspace(start_s, start_s + nib.line_s, SHADES * nib.width_px + 1) * recording.fs
    start, stop = max(math.floor(edges[0]), 0), min(math.ceil(edges[-1]) + 1, recording.n_samples)
    trace_mv = jobs.read_trace(source, start, stop, nib.filters)[nib.lead]
    y = (nib.height_px / 2 - trace_mv * nib.px_per_mv).clip(1, nib.height_px - 1)
    top, bottom = (each.astype(np.float32) for each in column_extremes(y, edges - start))
    rows = np.arange(nib.height_px, dtype=np.float32)[:, None]
    covered = np.minimum(bottom + nib.pen_px / 2, rows + 1) - np.maximum(top - nib.pen_px / 2, rows)
    covered = np.nan_to_num(covered).clip(0, 1)
    # An upstroke narrower than a pixel must not fade.
    shaded = sum(covered[:, shade::SHADES] for shade in range(SHADES)) * (1.3 * 255 / SHADES)
    return np.asarray(np.minimum(shaded, 255), np.uint8)
