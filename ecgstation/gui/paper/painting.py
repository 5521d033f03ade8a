"""Paints the paper, layer by layer."""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPixmap

from ecgstation.engine.marks import Mark
from ecgstation.gui.kit.theme import sized, tint
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.holter.rhythm import RhythmDigest
from ecgstation.gui.models.layout import Cell, Page
from ecgstation.gui.models.traces import Traces
from ecgstation.gui.models.viewport import HEADER_PX, Viewport
from ecgstation.gui.paper.bands import paint_bands
from ecgstation.gui.paper.episodes import paint_episodes, paint_spikes
from ecgstation.gui.paper.handles import handles_of, paint_handle, paint_tag, tag_place
from ecgstation.gui.paper.legends import Legends
from ecgstation.gui.paper.notes import paint_doubts, paint_lone_p
from ecgstation.gui.paper.rulers import Rulers, beats_between
from ecgstation.gui.paper.signs import Signs
from ecgstation.gui.paper.tiles import TILE_PX, Pen, TraceTiles, grid_sheet, stagger_px
from ecgstation.recording import Recording
from ecgstation.scales import LARGE_BOX_MM

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis

BAND_OPACITY = 0.10
SELECTED_BAND_OPACITY = 0.17
# Narrower than this, a P wave's band is a sliver and the page only looks striped.
LEAST_PX_PER_S_FOR_BANDS = 40


class PaperPainter:
    def __init__(
        self, document: Document, display: Display, viewport: Viewport, traces: Traces, rhythm: RhythmDigest
    ) -> None:
        self._rhythm = rhythm
        self._document, self._display, self._view, self._traces = document, display, viewport, traces
        self.tiles = TraceTiles(traces)
        self._legends = Legends(display, viewport)
        self._rulers = Rulers(document, display, viewport)
        self._signs = Signs(document, display, viewport)
        self._sheet = QPixmap()
        self._sheet_made_for: object = None

    def paint(self, painter: QPainter, dirty: QRectF, page: Page, recording: Recording, hovered: Mark | None) -> None:
        view, analysis = self._view, self._document.analysis
        paper = QRectF(0, HEADER_PX, view.width, view.height)
        if not paper.contains(dirty):
            self._rulers.paint(painter, dirty, page, recording.fs)
        dirty = dirty.intersected(paper)
        painter.setClipRect(dirty)
        self._grid(painter, page)
        across = [cell for cell in page.cells if cell.left < dirty.right() and cell.right > dirty.left()]
        near = [
            cell for cell in across if cell.top < dirty.bottom() - view.top and cell.bottom > dirty.top() - view.top
        ]
        if analysis:
            self._faults(painter, near, analysis)
            self._bands(painter, page, near, analysis)
            self._notes(painter, page, across, analysis)
            paint_spikes(painter, view, page, analysis.spikes, analysis.fs, self._display.theme)
        if self._rhythm.digest:
            paint_episodes(painter, view, page, self._rhythm.digest, self._display.theme)
        # The ink goes over the names, since no label may hide a wave.
        self._legends.paint(painter, page, recording, self._document.selection.lead, self._pen_width(page))
        self._ink(painter, dirty, page, across, recording)
        if review := self._document.review:
            self._signs.paint_ruled_out(painter, near, review)
            self._signs.paint_marks(painter, page, near, review)
            self._signs.paint_lone_p(painter, page, review)
            self._handles(painter, hovered)

    def _grid(self, painter: QPainter, page: Page) -> None:
        view, ratio = self._view, self._view.pixel_ratio
        box_px = round(page.px_per_mm * LARGE_BOX_MM * ratio, 6)
        wanted = (math.ceil(view.width * ratio), math.ceil(view.height * ratio), box_px, ratio, self._display.theme)
        if wanted != self._sheet_made_for:
            self._sheet, self._sheet_made_for = grid_sheet(*wanted), wanted
        across_px = round(round(view.scrolled_px * ratio) % box_px)
        top = view.snap(HEADER_PX) - round(round((HEADER_PX - view.top) * ratio) % box_px) / ratio
        left_px, height_px = round(page.left * ratio), self._sheet.height()
        painter.drawPixmap(QPointF(0, top), self._sheet, QRectF(0, 0, left_px, height_px))
        painter.drawPixmap(QPointF(page.left, top), self._sheet, QRectF(across_px, 0, wanted[0], height_px))

    def _samples_in(self, cell: Cell, fs: float) -> tuple[int, int]:
        return int(self._view.time_at(cell, cell.left) * fs), int(self._view.time_at(cell, cell.right) * fs) + 1

    def _faults(self, painter: QPainter, cells: list[Cell], analysis: "Analysis") -> None:
        view, theme = self._view, self._display.theme
        first, last = (int(time_s * analysis.fs) // analysis.quality.stretch_samples for time_s in view.in_view_s())
        faulty = np.flatnonzero(analysis.quality.faults[:, first : last + 1].any(axis=1)).tolist()
        review = self._document.review
        # The engine sees what the clinician has ruled out as missing, but it has signs of its own.
        excluded, artefacts = (review.excluded_leads, review.artefacts) if review else ((), ())
        cells = [cell for cell in cells if cell.lead in faulty and cell.lead not in excluded]
        slack = analysis.quality.stretch_samples
        if not cells:
            return
        painter.setFont(sized(painter.font(), 11))
        painter.setPen(QColor(theme.warning))
        for cell in cells:
            start, stop = self._samples_in(cell, analysis.fs)
            for span in analysis.quality.spans(cell.lead, start, min(stop, analysis.n_samples)):
                if any(begin - slack <= span.start and span.stop <= end + slack for begin, end in artefacts):
                    continue
                left = max(view.x_of(cell, span.start / analysis.fs), cell.left)
                box = QRectF(
                    left, view.top + cell.top + 1, view.x_of(cell, span.stop / analysis.fs) - left, cell.height - 2
                )
                painter.fillRect(box, tint(theme.warning, 0.07))
                painter.fillRect(
                    QRectF(left, box.bottom() - 4, box.width(), 4),
                    QBrush(QColor(theme.warning), Qt.BrushStyle.BDiagPattern),
                )
                word = span.fault.name.lower()
                if box.width() > painter.fontMetrics().horizontalAdvance(word):
                    painter.drawText(
                        box.adjusted(0, 0, 0, -4), Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom, word
                    )

    def _bands(self, painter: QPainter, page: Page, cells: list[Cell], analysis: "Analysis") -> None:
        view, chosen = self._view, self._document.selection
        layers = []
        if self._has_bands(page):
            layers.append((cells, beats_between(analysis, *view.in_view_s()), BAND_OPACITY))
        if chosen.beat is not None:
            own = [cell for cell in cells if cell.lead == chosen.lead]
            layers.append((own, slice(chosen.beat, chosen.beat + 1), SELECTED_BAND_OPACITY))
        for shown, beats, opacity in layers:
            marks_s = analysis.marks[[cell.lead for cell in shown], beats].astype(np.float64) / analysis.fs
            paint_bands(painter, view, page, shown, marks_s, self._display.theme, opacity)

    def _has_bands(self, page: Page) -> bool:
        return self._display.look.bands and page.px_per_s >= LEAST_PX_PER_S_FOR_BANDS

    def _notes(self, painter: QPainter, page: Page, cells: list[Cell], analysis: "Analysis") -> None:
        """Without the bands, all that is left is the unconducted P waves in the selected lead."""
        view, chosen, theme = self._view, self._document.selection, self._display.theme
        if self._has_bands(page):
            beats = beats_between(analysis, *view.in_view_s())
            paint_doubts(painter, view, page, cells, analysis, beats, chosen, theme)
        else:
            cells = [cell for cell in cells if cell.lead == chosen.lead]
        paint_lone_p(painter, view, page, cells, analysis, theme)

    def _pen_width(self, page: Page) -> float:
        """A third of a millimetre, as a chart recorder draws, within what looks well on a screen."""
        return min(max(page.px_per_mm / 3.8, 1.0), 1.8)

    def _ink(self, painter: QPainter, dirty: QRectF, page: Page, cells: list[Cell], recording: Recording) -> None:
        view, ratio = self._view, self._view.pixel_ratio
        scale = (page.px_per_s * ratio / recording.fs, page.px_per_mv * ratio, self._pen_width(page) * ratio)
        self.tiles.begin_frame(Pen(*scale, self._display.theme.trace, ratio))
        tile_width, page_top = TILE_PX / ratio, view.top
        top, bottom = dirty.top(), dirty.bottom()
        for cell in cells:
            # A tall wave reaches into its neighbours' rows, but a row a screen away is not worth drawing.
            baseline = view.snap(page_top + cell.baseline)
            if not -view.height < baseline < 2 * view.height + HEADER_PX:
                continue
            left, right = max(cell.left, dirty.left()), min(cell.right, dirty.right())
            zero = view.x_of(cell, 0) - stagger_px(cell.lead) / ratio
            painter.setClipRect(QRectF(left, top, right - left, bottom - top))
            for index in range(math.floor((left - zero) / tile_width), math.ceil((right - zero) / tile_width)):
                if tile := self.tiles.get(cell.lead, index):
                    painter.drawImage(QPointF(zero + index * tile_width, baseline + tile.top_px / ratio), tile.image)
        painter.setClipRect(dirty)

    def _handles(self, painter: QPainter, hovered: Mark | None) -> None:
        document, theme, chosen = self._document, self._display.theme, self._document.selection
        handles = handles_of(document, self._view, self._traces)
        for handle in handles:
            paint_handle(painter, handle, theme, active=handle.mark in (chosen.mark, hovered))
        named, cells = chosen.mark if hovered is None else hovered, self._view.labelled_cells()
        for handle in handles:
            if handle.mark == named and handle.cell in cells:
                at = tag_place(handle, self._view)
                paint_tag(painter, at, self._view.width, handle.mark.label, handle.standing, theme)
