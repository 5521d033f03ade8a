"""Selecting a stretch with the mouse, and moving its ends or the whole of it. The calipers are worked the same way."""

import numpy as np
from PySide6.QtCore import QPointF, Qt

from ecgstation.gui.desk import Desk
from ecgstation.gui.models.layout import Cell
from ecgstation.gui.paper.dragging import FREEING, SHAKE_PX
from ecgstation.gui.paper.handles import GRAB_PX, TAG_HEIGHT_PX
from ecgstation.gui.paper.overlays import Overlays

LEG_SNAP_PX = 3.0


class StretchDrag:
    def __init__(self, desk: Desk, overlays: Overlays) -> None:
        self._desk, self._cursor, self._view, self._overlays = desk, desk.cursor, desk.viewport, overlays
        self._cell: Cell | None = None
        self._fixed_s = self._grabbed_s = self._pressed_x = 0.0
        self._whole = self._begun = self._is_lone_p = False

    @property
    def active(self) -> bool:
        return self._cell is not None

    def shape_at(self, point: QPointF) -> Qt.CursorShape:
        if self._other_end_s(point) is not None:
            return Qt.CursorShape.SplitHCursor
        if self._is_on_bar(point):
            return Qt.CursorShape.SizeAllCursor
        return Qt.CursorShape.CrossCursor if self._cursor.calipers else Qt.CursorShape.ArrowCursor

    def take_hold(self, point: QPointF) -> bool:
        """Of an end or of the bar, if one is there."""
        cell, other_s, stretch = self._view.cell_at(point), self._other_end_s(point), self._cursor.stretch_s
        if cell is None or stretch is None or (other_s is None and not self._is_on_bar(point)):
            return False
        self._begin(cell, point, stretch[0] if other_s is None else other_s, whole=other_s is None)
        analysis, touched = self._desk.document.analysis, self._desk.corrector.lone_p_in_hand()
        if analysis and len(touched) == 1 and not self._cursor.calipers:
            ends = round(analysis.lone_p.onset[touched[0]]), round(analysis.lone_p.end[touched[0]])
            self._is_lone_p = ends == self._cursor.samples
        return True

    def begin_anew(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        if cell := self._view.cell_at(point):
            document = self._desk.document
            document.select(cell.lead, document.beat_near(self._view.time_at(cell, point.x()), cell.lead))
            self._begin(cell, point, self._time_s(cell, point.x(), modifiers), whole=False)

    def move(self, x: float, modifiers: Qt.KeyboardModifier) -> None:
        self._begun |= abs(x - self._pressed_x) >= SHAKE_PX
        if self._cell is None or not self._begun:
            return
        if self._whole and (stretch := self._cursor.stretch_s):
            self._cursor.slide(self._fixed_s + self._view.time_at(self._cell, x) - self._grabbed_s - stretch[0])
        else:
            self._cursor.place(self._time_s(self._cell, x, modifiers), self._fixed_s)

    def end(self) -> None:
        """A stretch that was a P wave with no QRS takes the wave along."""
        if self.active and self._begun and self._is_lone_p:
            self._desk.corrector.place_lone_p()
        self._cell = None

    def _begin(self, cell: Cell, point: QPointF, fixed_s: float, *, whole: bool) -> None:
        self._cell, self._fixed_s, self._whole, self._pressed_x = cell, fixed_s, whole, point.x()
        self._grabbed_s, self._begun, self._is_lone_p = self._view.time_at(cell, point.x()), False, False

    def _time_s(self, cell: Cell, x: float, modifiers: Qt.KeyboardModifier) -> float:
        """A caliper's leg snaps to a marker, as a pixel is several samples and would miss the top of an R wave."""
        document, time_s = self._desk.document, self._view.time_at(cell, x)
        analysis, beat = document.analysis, document.beat_near(time_s, cell.lead)
        if self._cursor.calipers and not modifiers & FREEING and analysis and beat is not None:
            marks_s = analysis.marks[cell.lead, beat] / analysis.fs
            away_px = np.nan_to_num(np.abs(marks_s - time_s) * self._view.px_per_s, nan=np.inf)
            if away_px.min() <= LEG_SNAP_PX:
                return float(marks_s[away_px.argmin()])
        return time_s

    def _other_end_s(self, point: QPointF) -> float | None:
        cell, stretch = self._view.cell_at(point), self._cursor.stretch_s
        if cell is None or stretch is None:
            return None
        away = [abs(self._view.x_of(cell, time_s) - point.x()) for time_s in stretch]
        return stretch[away[0] <= away[1]] if min(away) <= GRAB_PX else None

    def _is_on_bar(self, point: QPointF) -> bool:
        view, stretch = self._view, self._cursor.stretch_s
        if stretch is None or view.page is None:
            return False
        return any(
            stretch[0] <= view.time_at(cell, point.x()) <= stretch[1]
            and -GRAB_PX <= self._overlays.bar_y(cell, view.page) - point.y() <= TAG_HEIGHT_PX + 3
            for cell in view.labelled_cells()
        )
