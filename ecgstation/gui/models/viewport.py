"""The part of the recording that is on the paper: scrolling, zooming, and going to the selection."""

import numpy as np
from PySide6.QtCore import QObject, QPointF, QTimer, Signal

from ecgstation.clock import Clock
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.layout import PX_PER_MM_RANGE, Cell, Page, arrange, lay_out

HEADER_PX = 20
"""Above the paper, for the beats and their intervals."""
FOOTER_PX = 17
"""Below it, for the time."""
ZOOM_STEP = 2**0.5
# A beat counts as in view when this much before and after it is, which covers its P and T waves.
AROUND_BEAT_S = (0.3, 0.5)
AT_REST_MS = 200


class Viewport(QObject):
    """Positions are in the paper widget's coordinates."""

    moved = Signal()

    def __init__(self, document: Document, display: Display) -> None:
        super().__init__(document)
        self._document, self._display = document, display
        self.page: Page | None = None
        self.start_s = 0.0
        self.down_px = 0.0
        self.scrolled_px = 0.0
        """`start_s` on a whole device pixel, so that cached tiles land without blur."""
        self.top: float = HEADER_PX
        """Where the top of the page lies."""
        self.zoom = 1.0
        self.pixel_ratio = 1.0
        self.width, self.height = 1.0, 1.0
        self._layout = display.look.layout
        self._at_rest = QTimer(self, singleShot=True, interval=AT_REST_MS)
        self._at_rest.timeout.connect(self._bring_selection)
        self.moved.connect(self._at_rest.start)
        document.opened.connect(self._rewind)
        document.selected.connect(self._lay_out)
        document.sought.connect(self.show_selection)
        document.time_sought.connect(self._show_time)
        display.changed.connect(self._follow_display)

    def in_view_s(self) -> tuple[float, float]:
        return self.start_s, min(self.start_s + (self.page.span_s if self.page else 0), self.duration_s)

    @property
    def duration_s(self) -> float:
        return self._document.source.recording.duration_s if self._document.source else 0.0

    @property
    def clock(self) -> Clock:
        """Every view writes its times with this."""
        source = self._document.source
        return Clock(source.recording.started if source and self._display.look.times_of_day else None)

    @property
    def is_true_size(self) -> bool:
        return self.page is not None and self.page.px_per_mm == self._display.look.screen_px_per_mm

    @property
    def px_per_s(self) -> float:
        return self.page.px_per_s if self.page else 1.0

    def snap(self, px: float) -> float:
        return round(px * self.pixel_ratio) / self.pixel_ratio

    def x_of(self, cell: Cell, time_s: float) -> float:
        return cell.origin - self.scrolled_px + time_s * self.px_per_s

    def time_at(self, cell: Cell, x: float) -> float:
        return (x - cell.origin + self.scrolled_px) / self.px_per_s

    def cell_at(self, point: QPointF) -> Cell | None:
        y = point.y() - self.top
        across = [cell for cell in self.page.cells if cell.left <= point.x() < cell.right] if self.page else []
        return min(across, key=lambda cell: abs(cell.top + cell.height / 2 - y), default=None)

    def labelled_cells(self) -> list[Cell]:
        """Where labels go: the selected lead's cells, or its rhythm strip alone if that is sure to be in view."""
        page = self.page
        cells = [cell for cell in page.cells if cell.lead == self._document.selection.lead] if page else []
        return cells[-1:] if page and page.height <= self.height else cells

    def resize(self, width: float, height: float, pixel_ratio: float) -> None:
        size = (width, max(height - HEADER_PX - FOOTER_PX, 1), pixel_ratio)
        if size != (self.width, self.height, self.pixel_ratio):
            self.width, self.height, self.pixel_ratio = size
            self._lay_out()

    def scroll_to(self, start_s: float, down_px: float | None = None) -> None:
        if self.page:
            self.start_s = max(min(start_s, self.duration_s - self.page.span_s), 0.0)
            self.down_px = max(min(self.down_px if down_px is None else down_px, self.page.height - self.height), 0.0)
            self.scrolled_px, self.top = self.snap(self.start_s * self.px_per_s), self.snap(HEADER_PX - self.down_px)
            self.moved.emit()

    def scroll_by(self, time_s: float) -> None:
        self.scroll_to(self.start_s + time_s)

    def turn_pages(self, pages: float) -> None:
        if self.page:
            self.scroll_by(pages * self.page.span_s)

    def centre_on(self, time_s: float) -> None:
        if self.page:
            self.scroll_to(time_s - self.page.span_s / 2)

    def visit(self, time_s: float) -> None:
        """Goes there, and selects the nearest beat."""
        self._document.select(self._document.selection.lead, self._document.beat_near(time_s))
        self.centre_on(time_s)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Keeps the point under `about` still: by default the selected beat if it is in view, or else the middle."""
        before = self.page
        if before is None:
            return
        # At either limit of the scale, the zoom must not run on unseen.
        if factor > 1 and before.px_per_mm >= PX_PER_MM_RANGE[1]:
            factor = 1.0
        elif factor < 1 and before.px_per_mm <= PX_PER_MM_RANGE[0]:
            factor = max(factor, min(1 / self.zoom, 1.0))
        self.zoom *= factor
        self._lay_out_about(about or self._focus(before))

    def fit(self) -> None:
        self._drop_zoom(true_size=False)

    def show_true_size(self) -> None:
        self._drop_zoom(true_size=True)

    def _drop_zoom(self, *, true_size: bool) -> None:
        self.zoom = 1.0
        if true_size != self._display.look.true_size:
            self._display.set(true_size=true_size)
        elif self.page:
            self._lay_out_about(self._focus(self.page))

    def show_selection(self) -> None:
        page, time_s = self.page, self.selected_time_s()
        if page is None:
            return
        start_s = self.start_s
        if time_s is not None:
            before_s, after_s = AROUND_BEAT_S if self._document.selection.mark is None else (0.05, 0.05)
            if not start_s + before_s <= time_s <= start_s + page.span_s - after_s:
                start_s = time_s - page.span_s / 2
        self.scroll_to(start_s)
        cell = self._selected_cell(page)
        if cell.height <= self.height:
            self.scroll_to(start_s, min(max(self.down_px, cell.bottom - self.height), cell.top))

    def _show_time(self, time_s: float) -> None:
        start_s, stop_s = self.in_view_s()
        margin_s = (stop_s - start_s) / 50
        if not start_s + margin_s <= time_s <= stop_s - margin_s:
            self.centre_on(time_s)

    def _bring_selection(self) -> None:
        """The panels and the keys should be about a beat that can be seen, unless a marker is being worked on."""
        document, (start_s, stop_s), time_s = self._document, self.in_view_s(), self.selected_time_s()
        if time_s is None or start_s <= time_s <= stop_s or document.selection.has_marker:
            return
        beat, analysis = document.beat_near((start_s + stop_s) / 2), document.analysis
        if analysis and beat is not None and start_s <= analysis.beats[beat] / analysis.fs <= stop_s:
            document.select(document.selection.lead, beat)

    def selected_time_s(self) -> float | None:
        analysis, chosen = self._document.analysis, self._document.selection
        if analysis is None or chosen.beat is None:
            return None
        sample = np.nan if chosen.mark is None else analysis.marks[chosen.lead, chosen.beat, chosen.mark]
        return float(analysis.beats[chosen.beat] if np.isnan(sample) else sample) / analysis.fs

    def _selected_cell(self, page: Page) -> Cell:
        """The first that shows the selected beat, or else the last of the selected lead, which spans the page."""
        time_s = self.selected_time_s()
        cells = [cell for cell in page.cells if cell.lead == self._document.selection.lead] or list(page.cells)
        return next((c for c in cells if time_s is not None and c.left <= self.x_of(c, time_s) < c.right), cells[-1])

    def _focus(self, page: Page) -> QPointF:
        cell, time_s = self._selected_cell(page), self.selected_time_s()
        if time_s is not None and cell.left <= self.x_of(cell, time_s) <= cell.right:
            return QPointF(self.x_of(cell, time_s), self.top + cell.baseline)
        return QPointF(page.left, HEADER_PX + self.height / 2)

    def _lay_out_about(self, point: QPointF) -> None:
        before, start_s, top = self.page, self.start_s, self.top
        self._lay_out()
        if before and self.page:
            time_s = start_s + (point.x() - before.left) / before.px_per_s
            down_px = (point.y() - top) * self.page.height / before.height - (point.y() - HEADER_PX)
            self.scroll_to(time_s - max(point.x() - self.page.left, 0) / self.page.px_per_s, down_px)

    def _follow_display(self) -> None:
        if self.page:
            self._lay_out_about(self._focus(self.page))
        if self._layout is not self._display.look.layout and self.page:
            cell = self._selected_cell(self.page)
            self.scroll_to(self.start_s, cell.baseline - self.height / 2)
        self._layout = self._display.look.layout

    def _rewind(self) -> None:
        self.start_s, self.down_px, self.zoom, self.page = 0.0, 0.0, 1.0, None
        self._lay_out()

    def _lay_out(self) -> None:
        source, look = self._document.source, self._display.look
        if source:
            rows = arrange(look.layout, source.recording.leads, self._document.selection.lead)
            size, true_mm = (self.width, self.height), look.screen_px_per_mm if look.true_size else None
            self.page = lay_out(
                rows, size, self.pixel_ratio, self.zoom, look.speed_mm_s, look.gain_mm_mv, self.duration_s, true_mm
            )
            self.scroll_to(self.start_s)
