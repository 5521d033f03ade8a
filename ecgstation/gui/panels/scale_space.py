"""The scale space of the selected beat and lead, under its trace. Markers can be dragged here as on the paper."""

from collections.abc import Callable, Hashable
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ecgstation.engine.marks import BOUNDARIES, Mark
from ecgstation.engine.scalespace.picture import ScaleSpacePicture
from ecgstation.gui.background import jobs
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import Backdrop
from ecgstation.gui.models.doubts import standings
from ecgstation.gui.panels.base import Panel
from ecgstation.gui.panels.scale_space_figure import Figure, ShownMark
from ecgstation.gui.paper.dragging import MarkerDrag
from ecgstation.gui.paper.handles import GRAB_PX, PEAK_GRAB_PX, distance_to, nearest
from ecgstation.gui.paper.overlays import paint_snap_points


class ScaleSpacePanel(Panel[ScaleSpacePicture | None]):
    def __init__(self, desk: Desk) -> None:
        view = ScaleSpaceView(desk)
        view.setAccessibleName("Scale space of the selected beat")
        super().__init__(desk, view, "scale space")
        self.view = view
        self._outliers: tuple[float, ...] = ()
        desk.editor.completed.connect(self._widen)

    def need(self, lead: int, beat: int) -> tuple[Hashable, Callable[[], ScaleSpacePicture | None]]:
        review = self.desk.document.review
        return (lead, beat, self._outliers), lambda: jobs.scale_space(review, lead, beat) if review else None

    def _widen(self) -> None:
        """Once a move is complete, since the scale must hold during a drag."""
        if outliers := self.view.beyond_axis_s():
            self._outliers = outliers
            self._follow()

    def present(self, result: ScaleSpacePicture | None) -> str | None:
        document = self.desk.document
        if document.review and (why := document.review.why_excluded(document.selection.lead)):
            return f"{why}, so nothing is measured in it."
        if result is None:
            return "This lead is flat or missing at this beat. Choose another lead or beat."
        self.view.show_picture(result)
        return None


class ScaleSpaceView(QWidget):
    menu_wanted = Signal(str, QPoint, bool)

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._display, self._view = desk.document, desk.display, desk.viewport
        self.picture: ScaleSpacePicture | None = None
        self._lead, self._beat = 0, 0
        self._backdrop, self._settled = Backdrop(), Backdrop()
        self._drag = MarkerDrag(self, desk)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        desk.document.staged.connect(self._forget)
        self._snapper = desk.snapper
        desk.snapper.changed.connect(self.update)
        desk.document.reworked.connect(self._forget)
        desk.display.themed.connect(self.update)

    def show_picture(self, picture: ScaleSpacePicture) -> None:
        if picture is not self.picture:
            self._backdrop.forget()
            self._settled.forget()
        chosen = self._document.selection
        self.picture, self._lead, self._beat = picture, chosen.lead, chosen.beat or 0
        self.update()

    def figure(self) -> Figure | None:
        analysis = self._document.analysis
        if self.picture is None or analysis is None:
            return None
        figure = Figure(self.picture, self.width(), self.height(), self._display.theme, len(analysis.leads))
        if review := self._document.review:
            figure.why_removed = partial(review.why_removed, self._lead, self._beat)
        return figure

    def beyond_axis_s(self) -> tuple[float, ...]:
        """The times of the markers that the picture does not reach."""
        if self.picture is None:
            return ()
        first_s, last_s = self.picture.times_s[[0, -1]]
        return tuple(shown.time_s for shown in self.marks() if not first_s <= shown.time_s <= last_s)

    def marks(self) -> list[ShownMark]:
        review = self._document.review
        if review is None or self.picture is None:
            return []
        now_s, automatic_s = (
            (result.marks[self._lead, self._beat] / result.fs).tolist()
            for result in (review.analysis, review.automatic)
        )
        chosen = self._document.selection.mark
        return [
            ShownMark(mark, now_s[mark], automatic_s[mark], standing, mark == chosen)
            for mark, standing in standings(review, self._lead, self._beat).items()
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        figure, analysis = self.figure(), self._document.analysis
        if figure is None or analysis is None:
            return
        title = f"Beat {self._beat + 1} in {analysis.leads[self._lead]}"
        ground, marks, clock = self._display.theme.surface, self.marks(), self._view.clock

        def draw_settled(painter: QPainter) -> None:
            draw = partial(figure.draw, title=title, clock=clock, is_calibrated=self._document.is_calibrated)
            painter.drawPixmap(0, 0, self._backdrop.picture(self, ground, (title, clock), draw))
            figure.draw_settled(painter, marks)

        settled: tuple[object, ...] = tuple(shown.mark if shown.selected else shown for shown in marks)
        settled += tuple(map(figure.why_removed, BOUNDARIES))
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._settled.picture(self, ground, (settled, clock), draw_settled))
            box, xs = figure.trace.box, figure.trace.x(self._snapper.points_s).tolist()
            paint_snap_points(painter, xs, box.top(), box.bottom(), self._display.theme.accent)
            figure.draw_moving(painter, marks)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (figure := self.figure()) and not self._drag.active:
            mark = self._mark_at(figure, QPointF(event.pos()))
            self._document.select(self._lead, self._beat, mark)
            self.menu_wanted.emit("paper" if mark is None else "marker", event.globalPos(), False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        figure, point = self.figure(), event.position()
        if event.button() != Qt.MouseButton.LeftButton or figure is None:
            return
        mark = self._mark_at(figure, point)
        self._document.select(self._lead, self._beat, figure.listed_at(point) if mark is None else mark)
        if mark is not None:
            self._drag.begin(point.x(), figure.trace.x(1.0) - figure.trace.x(0.0))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag.active:
            self._drag.move(event.position().x(), event.modifiers())
        elif (figure := self.figure()) and self._mark_at(figure, event.position()) is not None:
            self.setCursor(Qt.CursorShape.SizeHorCursor)
        else:
            self.unsetCursor()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._drag.end()

    def hideEvent(self, event: QEvent) -> None:
        self._drag.end()

    def _forget(self) -> None:
        self.picture = None

    def _mark_at(self, figure: Figure, point: QPointF) -> Mark | None:
        if not figure.trace.box.united(figure.image.box).adjusted(-GRAB_PX, 0, GRAB_PX, 0).contains(point):
            return None
        grips = {shown.mark: figure.grip_of(shown) for shown in self.marks()}
        return nearest({mark: distance_to(mark, grip, point, PEAK_GRAB_PX + 2) for mark, grip in grips.items()})
