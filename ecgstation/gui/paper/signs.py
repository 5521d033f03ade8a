"""The signs of what the clinician has changed. Each has a shape of its own, so that none rests on colour."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from ecgstation.arrays import Floats
from ecgstation.gui.kit.theme import sized, tint
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.layout import Cell, Page
from ecgstation.gui.models.viewport import Viewport
from ecgstation.gui.paper.bands import band_of
from ecgstation.gui.paper.stamps import SIGN_PX, sign
from ecgstation.review.corrections import AUTOMATIC, Key, Kind

if TYPE_CHECKING:
    from ecgstation.review.review import Review

HATCH_PX = 7


def spans_in(view: Viewport, cell: Cell, start_s: float, stop_s: float, top: float, bottom: float) -> QRectF | None:
    """The part of a stretch that a cell shows."""
    left, right = max(view.x_of(cell, start_s), cell.left), min(view.x_of(cell, stop_s), cell.right)
    return QRectF(left, top, right - left, bottom - top) if left < right else None


class Signs:
    def __init__(self, document: Document, display: Display, viewport: Viewport) -> None:
        self._document, self._display, self._view = document, display, viewport
        self._placed: dict[int, Floats] = {}
        self._revision = -1

    def paint_ruled_out(self, painter: QPainter, cells: list[Cell], review: "Review") -> None:
        """Artefacts and excluded leads are veiled, hatched and named."""
        view, theme, fs = self._view, self._display.theme, review.analysis.fs
        (start_s, stop_s), excluded = view.in_view_s(), review.excluded_leads
        spans = [(a / fs, b / fs) for a, b in review.artefacts if a / fs < stop_s and b / fs > start_s]
        if not (spans or excluded):
            return
        painter.setFont(sized(painter.font(), 11, bold=True))
        painter.setPen(QColor(theme.edited))
        hatch = QBrush(QColor(theme.edited), Qt.BrushStyle.FDiagPattern)
        for cell in cells:
            word = "excluded" if cell.lead in excluded else "artefact"
            if sources := review.excluded_with(cell.lead):
                word = f"excluded with {sources}"
            for span in [(start_s, stop_s)] if cell.lead in excluded else spans:
                if box := spans_in(view, cell, *span, view.top + cell.top, view.top + cell.bottom):
                    painter.fillRect(box.toRect(), tint(theme.paper, 0.6))
                    painter.fillRect(QRectF(box.left(), box.bottom() - HATCH_PX, box.width(), HATCH_PX), hatch)
                    if box.width() > painter.fontMetrics().horizontalAdvance(word):
                        below = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
                        painter.drawText(box.adjusted(0, 0, 0, -HATCH_PX), below, word)

    def paint_marks(self, painter: QPainter, page: Page, cells: list[Cell], review: "Review") -> None:
        """Under each corrected marker that has no handle, and where a deleted one stood."""
        view, analysis, chosen = self._view, review.analysis, self._document.selection
        start, stop = (time_s * analysis.fs for time_s in view.in_view_s())
        epochs = range(analysis.epoch_at(start - analysis.fs), analysis.epoch_at(stop + analysis.fs) + 1)
        placed = np.concatenate([self._placed_in(review, index) for index in epochs])
        by_lead: dict[int, list[tuple[float, bool]]] = {}
        for sample, lead, beat, deleted in placed[(placed[:, 0] >= start) & (placed[:, 0] <= stop)].tolist():
            if deleted or (lead, beat) != (chosen.lead, chosen.beat):
                by_lead.setdefault(int(lead), []).append((sample * page.px_per_s / analysis.fs, bool(deleted)))
        images = [sign(deleted, self._display.theme.edited, view.pixel_ratio) for deleted in (False, True)]
        for cell in cells:
            if cell.lead in by_lead:
                zero, y = view.x_of(cell, 0), round(band_of(cell, page, view.top)[1]) - SIGN_PX // 2
                for px, deleted in by_lead[cell.lead]:
                    if cell.left <= zero + px <= cell.right:
                        painter.drawImage(round(zero + px) - SIGN_PX // 2, y, images[deleted])

    def paint_lone_p(self, painter: QPainter, page: Page, review: "Review") -> None:
        view, analysis = self._view, review.analysis
        shown = slice(*np.searchsorted(analysis.lone_p.onset, np.multiply(view.in_view_s(), analysis.fs)))
        image = sign(False, self._display.theme.edited, view.pixel_ratio)
        for onset in analysis.lone_p.onset[shown].tolist():
            if review.corrections.get(Key(Kind.LONE_P, round(onset))) is not AUTOMATIC:
                for cell in view.labelled_cells():
                    at = QPointF(view.x_of(cell, onset / analysis.fs), band_of(cell, page, view.top)[0])
                    if cell.left <= at.x() <= cell.right:
                        painter.drawImage(at - QPointF(SIGN_PX, SIGN_PX) / 2, image)

    def _placed_in(self, review: "Review", index: int) -> Floats:
        """Rows of sample, lead, beat, and 1 if deleted. Kept, as a minute may hold thousands."""
        if self._revision != self._document.revision:
            self._placed, self._revision = {}, self._document.revision
        if index not in self._placed:
            start = review.analysis.epochs[index].start
            where = tuple(np.array(review.placed_marks(start, start), dtype=np.intp).reshape(-1, 3).T)
            now, deleted = review.analysis.marks[where], np.isnan(review.analysis.marks[where])
            samples = np.where(deleted, review.automatic.marks[where], now)
            self._placed[index] = np.column_stack([samples, where[0], where[1], deleted])
        return self._placed[index]
