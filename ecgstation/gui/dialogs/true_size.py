"""True millimetres: each screen is measured once, against a ruler or a bank card."""

import hashlib

from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QScreen
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QSlider, QVBoxLayout, QWidget

from ecgstation.gui.kit.file_dialogs import present
from ecgstation.gui.kit.settings import recall, remember
from ecgstation.gui.kit.theme import Theme
from ecgstation.gui.kit.widgets import describe, label
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.layout import PX_PER_MM_RANGE
from ecgstation.gui.models.viewport import Viewport

CARD_MM = (85.6, 53.98)
"""ISO/IEC 7810, ID-1."""
CARD_CORNER_MM = 3.2
RULER_MM = 100
SCREEN_PX_PER_MM = (PX_PER_MM_RANGE[0], 9.0)
"""From a television to 228 dots an inch, unscaled."""
STEPS_PER_PX = 200
MARGIN_PX = 14
HOW = (
    "Hold a bank card or a ruler flat against the screen, with its left edge or its zero on the left line. "
    "Move the slider, or press the arrow keys, until the drawing matches it."
)


class TrueSize(QObject):
    """What a screen says of its own size is often wrong, so it serves only as the slider's start."""

    def __init__(self, window: QWidget, display: Display, view: Viewport) -> None:
        super().__init__(window)
        self._window, self._display, self._view = window, display, view
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._window.removeEventFilter(self)
            self._window.windowHandle().screenChanged.connect(self._watch_screen)
            self._watch_screen()
        return False

    def toggle(self) -> None:
        if self._display.look.screen_px_per_mm is None:
            self.calibrate()
        elif self._view.is_true_size:
            self._view.fit()
        else:
            self._view.show_true_size()

    def follow_screen(self) -> None:
        measured = _measured(self._window.screen())
        if measured != self._display.look.screen_px_per_mm:
            self._display.set(screen_px_per_mm=measured)

    def calibrate(self) -> None:
        def take() -> None:
            remember(_setting_of(dialog.screen()), f"{dialog.card.px_per_mm:g}")
            self.follow_screen()
            self._view.show_true_size()

        screen = self._window.screen()
        dialog = Calibration(
            self._window, self._display.theme, _measured(screen) or screen.physicalDotsPerInch() / 25.4
        )
        dialog.accepted.connect(take)
        present(dialog)

    def _watch_screen(self) -> None:
        """Its resolution or scale may be changed while the window is on it."""
        self._window.screen().geometryChanged.connect(self.follow_screen, Qt.ConnectionType.UniqueConnection)
        self.follow_screen()


class Calibration(QDialog):
    def __init__(self, window: QWidget, theme: Theme, px_per_mm: float) -> None:
        super().__init__(window)
        self.card, self.slider = _Card(theme), QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(STEPS_PER_PX // 10)
        self.slider.setRange(*(round(each * STEPS_PER_PX) for each in SCREEN_PX_PER_MM))
        self.slider.setValue(round(px_per_mm * STEPS_PER_PX))
        describe(self.slider, "Size of the drawing", "The arrow keys move it finely, and PgUp and PgDown in strides")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, parent=self)
        done = buttons.addButton("It matches", QDialogButtonBox.ButtonRole.AcceptRole)
        done.setToolTip("Keeps this for this screen, and shows the paper at true size")
        done.setDefault(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(18, 14, 18, 14)
        for part in (label(HOW, wrap=True), self.card, self.slider, buttons):
            layout.addWidget(part, int(part is self.card))
        self.setWindowTitle("Calibrate this screen")
        self.resize(round(RULER_MM * SCREEN_PX_PER_MM[1]) + 80, 540)
        self.slider.valueChanged.connect(self._follow)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.slider.setFocus()
        self._follow()

    def _follow(self) -> None:
        self.card.px_per_mm = self.slider.value() / STEPS_PER_PX
        self.card.update()


class _Card(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self.px_per_mm = theme, 1.0
        self.setAccessibleName("A ruler of 10 cm, and the outline of a bank card")

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, mm = self._theme, self.px_per_mm
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(MARGIN_PX, MARGIN_PX + 36)
            card = QRectF(0, 12, CARD_MM[0] * mm, CARD_MM[1] * mm)
            painter.setPen(QPen(QColor(theme.accent), 1))
            painter.setBrush(QColor(theme.accent_wash))
            painter.drawRoundedRect(card, CARD_CORNER_MM * mm, CARD_CORNER_MM * mm)
            painter.drawText(card, Qt.AlignmentFlag.AlignCenter, f"Bank card, {CARD_MM[0]:g} mm wide")
            painter.setPen(QPen(QColor(theme.text), 1))
            painter.drawLine(QLineF(0, 0, RULER_MM * mm, 0))
            painter.drawLine(QLineF(0, 0, 0, card.bottom()))
            for at in range(RULER_MM + 1):
                painter.drawLine(QLineF(at * mm, 0, at * mm, -(7 if at % 5 else 12 if at % 10 else 18)))
                if at % 10 == 0:
                    painter.drawText(QPointF(at * mm - 4, -23), f"{at // 10}{' cm' * (at == RULER_MM)}")


def _setting_of(screen: QScreen) -> str:
    """At another resolution or scale it is another screen, as its pixels are then of another size."""
    make = (screen.manufacturer(), screen.model(), screen.serialNumber() or screen.name())
    traits = (*make, screen.size().width(), screen.size().height(), screen.devicePixelRatio())
    return f"screens/{hashlib.sha256(repr(traits).encode()).hexdigest()[:12]}"


def _measured(screen: QScreen) -> float | None:
    try:
        px_per_mm = float(recall(_setting_of(screen)))
    except ValueError:
        return None
    return px_per_mm if SCREEN_PX_PER_MM[0] <= px_per_mm <= SCREEN_PX_PER_MM[1] else None
