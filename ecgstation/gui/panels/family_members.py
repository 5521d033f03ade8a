"""A page of the current family's beats, each with the one before it."""

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHideEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import LEFT, RIGHT, Axes, voltage_range, write
from ecgstation.gui.kit.theme import tint
from ecgstation.gui.kit.widgets import WHEEL_NOTCH
from ecgstation.gui.panels.sketches import AFTER_S, BEFORE_S, Samples, Sketches
from ecgstation.review.corrections import AUTOMATIC, Key, Kind

LEAST_CELL = QSize(120, 56)
QRS_HALF_S = 0.09


class FamilyMembers(QWidget):
    """The page is the one that holds the selected beat. A key that labels a beat labels that one alone."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._gallery, self._sketches = desk, desk.gallery, Sketches(desk, self)
        self._turned = 0
        self.setAccessibleName("Beats of the chosen family")
        self.setToolTip("Click a beat, or step with the arrow keys. Here N, S, V, F and Q label that beat alone.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        for changed in (self._sketches.arrived, desk.gallery.changed, desk.document.selected, desk.display.changed):
            changed.connect(self.update)

    @property
    def page_size(self) -> int:
        return self._columns * self._rows

    def cell(self, place_on_page: int) -> QRectF:
        row, column = divmod(place_on_page, self._columns)
        width, height = self.width() / self._columns, self.height() / self._rows
        return QRectF(column * width, row * height, width, height)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(self._step_of(event) is not None)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := self._step_of(event):
            self._gallery.step_member(step)
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for place in range(len(self._page())):
            if self.cell(place).contains(event.position()):
                self._gallery.go_to(self._first + place)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._turned += event.angleDelta().y()
        if pages := int(self._turned / WHEEL_NOTCH):
            self._turned = 0
            self._gallery.step_member(-pages * self.page_size)

    def hideEvent(self, event: QHideEvent) -> None:
        self._sketches.want([])

    def paintEvent(self, event: QPaintEvent) -> None:
        page, review, theme = self._page(), self._desk.document.review, self._desk.display.theme
        self._sketches.want([page] if page else [])
        if review is None or not page:
            return
        analysis, clock, traces = review.analysis, self._desk.viewport.clock, self._sketches.get(page)
        traces_mv = None if traces is None else traces[:, self._desk.document.selection.lead]
        with QPainter(self) as painter:
            for place, sample in enumerate(page):
                box, is_selected = self.cell(place).adjusted(2, 2, -2, -1), self._first + place == self._gallery.place
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                painter.setBrush(QColor(theme.accent_wash if is_selected else theme.surface))
                colour = QColor(theme.accent) if is_selected else tint(theme.border, 0.6)
                painter.setPen(QPen(colour, 1 + (is_selected and self.hasFocus())))
                painter.drawRect(box.toRect())
                if traces_mv is not None:
                    axes = Axes(box.adjusted(3, 2, -3, -11), (-BEFORE_S, AFTER_S), voltage_range(traces_mv))
                    qrs = QRectF(axes.x(-QRS_HALF_S), box.top(), axes.x(QRS_HALF_S) - axes.x(-QRS_HALF_S), box.height())
                    painter.fillRect(qrs, tint(theme.waves[1], 0.1))
                    axes.curve(painter, traces_mv[place], QColor(theme.trace), 1.0)
                line = QRectF(box.left() + 4, box.bottom() - 14, box.width() - 8, 14)
                write(painter, line, LEFT, clock.at(sample / analysis.fs, 1, with_day=False), theme.muted)
                beat = int(analysis.beats.searchsorted(sample))
                if sample in analysis.beats[beat : beat + 1]:
                    by_hand = review.corrections.get(Key(Kind.LABEL, sample)) is not AUTOMATIC
                    text, ink = "◆ " * by_hand + analysis.classes[beat], theme.edited if by_hand else theme.text
                    write(painter, line, RIGHT, text, ink, bold=True)

    @property
    def _columns(self) -> int:
        return max(self.width() // LEAST_CELL.width(), 1)

    @property
    def _rows(self) -> int:
        return max(self.height() // LEAST_CELL.height(), 1)

    @property
    def _first(self) -> int:
        return self._gallery.place // self.page_size * self.page_size

    def _page(self) -> Samples:
        family = self._gallery.current
        return tuple(family.samples[self._first : self._first + self.page_size].tolist()) if family else ()

    def _step_of(self, event: QKeyEvent) -> int | None:
        count = len(family.samples) if (family := self._gallery.current) else 1
        steps = {
            (Qt.Key.Key_Left, Qt.Key.Key_Right): 1,
            (Qt.Key.Key_Up, Qt.Key.Key_Down): self._columns,
            (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown): self.page_size,
            (Qt.Key.Key_Home, Qt.Key.Key_End): count,
        }
        by_key = {key.value: way * step for keys, step in steps.items() for key, way in zip(keys, (-1, 1), strict=True)}
        return None if event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier else by_key.get(event.key())
