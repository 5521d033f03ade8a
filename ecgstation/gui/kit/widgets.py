"""Small parts that several views are built from."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QBoxLayout, QLabel, QSizePolicy, QToolButton, QWidget

from ecgstation.wording import unbroken

WIDE_SCREEN_PX = 1800
WHEEL_NOTCH = 120  # what Qt reports for one click of a mouse wheel


def label(text: str = "", style: str = "", *, wrap: bool = False) -> QLabel:
    """Plain text, whatever a file puts in it. `style` names a rule of the style sheet."""
    made = _WrappingLabel() if wrap else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setObjectName(style)
    return made


def text_button(text: str, style: str, run: Callable[[], object]) -> QToolButton:
    button = QToolButton()
    button.setText(text.replace("&", "&&"))
    button.setObjectName(style)
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.clicked.connect(lambda: run())
    return button


def say(target: QLabel, text: str) -> None:
    """A label with nothing to say takes no room."""
    target.setText(text)
    if target.isHidden() == bool(text):
        target.setVisible(bool(text))


def restyle(widget: QWidget, **properties: object) -> None:
    """Sets properties that the style sheet selects by. Qt does not look at them again unless it is told to."""
    if any(widget.property(name) != value for name, value in properties.items()):
        for name, value in properties.items():
            widget.setProperty(name, value)
        widget.style().polish(widget)


def is_on_wide_screen(widget: QWidget) -> bool:
    return widget.screen().availableSize().width() >= WIDE_SCREEN_PX


def describe(widget: QWidget, name: str, tip: str) -> None:
    """The name is what a screen reader says."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip)


class _WrappingLabel(QLabel):
    """No line ends between a number and its unit. `text` gives what was set."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True)
        self._text = ""
        # One long word must not widen the panel.
        self.setMinimumWidth(1)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        self._text = text
        super().setText(unbroken(text))

    def clear(self) -> None:
        self.setText("")


class ElidedLabel(QLabel):
    """One line of plain text that gives way to its neighbours."""

    def __init__(self, style: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setObjectName(style)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.contentsRect()
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)


def row(*parts: QWidget, shares: tuple[int, ...] = ()) -> QWidget:
    """The first parts divide the spare width by `shares`."""
    return _packed(QBoxLayout.Direction.LeftToRight, parts, shares)


def column(*parts: QWidget) -> QWidget:
    return _packed(QBoxLayout.Direction.TopToBottom, parts)


def _packed(direction: QBoxLayout.Direction, parts: tuple[QWidget, ...], shares: tuple[int, ...] = ()) -> QWidget:
    holder = QWidget()
    layout = QBoxLayout(direction, holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for part in parts:
        layout.addWidget(part)
    for index, share in enumerate(shares):
        layout.setStretch(index, share)
    return holder


class Backdrop:
    """The part of a widget that stays still during a drag or a scroll, drawn once and kept."""

    def __init__(self) -> None:
        self._picture = QPixmap()
        self._drawn_for: Hashable = None

    def forget(self) -> None:
        self._drawn_for = None

    def picture(self, widget: QWidget, ground: str, key: Hashable, draw: Callable[[QPainter], None]) -> QPixmap:
        """Drawn again when `key`, the ground or the widget's size changes."""
        ratio = widget.devicePixelRatioF()
        wanted = (key, ground, widget.width(), widget.height(), ratio)
        if wanted != self._drawn_for:
            self._picture = QPixmap(widget.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(ground))
            with QPainter(self._picture) as painter:
                painter.setFont(widget.font())
                draw(painter)
            self._drawn_for = wanted
        return self._picture
