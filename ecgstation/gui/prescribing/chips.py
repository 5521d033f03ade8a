"""Short entries that flow over several lines, each with one thing that can be done to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QWidget

from ecgstation.gui.kit.widgets import label, text_button
from ecgstation.gui.kit.wording import plain_tip

GAP_PX = 4
WIDEST_TEXT_PX = 305


@dataclass(frozen=True)
class Chip:
    text: str
    run: Callable[[], object] = field(compare=False)
    style: str = "chip"
    """An `offer` is clicked to accept it. A `chip` or an `unchecked` one has a cross that removes it."""
    tip: str = ""


class Chips(QWidget):
    left = Signal()
    """The keyboard has finished with the chips."""

    def __init__(self, *, in_tab_order: bool = False) -> None:
        super().__init__()
        self.chips: Sequence[Chip] = []
        self.buttons: list[QToolButton] = []
        self._parts: list[QWidget] = []
        self._focus = Qt.FocusPolicy.TabFocus if in_tab_order else Qt.FocusPolicy.NoFocus
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.hide()

    def show_chips(self, chips: Sequence[Chip]) -> None:
        before, self.chips = self.chips, chips
        if chips == before:
            return
        if any(button.hasFocus() for button in self.buttons):
            self.left.emit()
        for part in self._parts:
            part.hide()
            part.deleteLater()
        self.buttons = []
        self._parts = [self._make(index, chip) for index, chip in enumerate(chips)]
        self.setVisible(bool(chips))
        self._flow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._flow()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        at = next((n for n, button in enumerate(self.buttons) if button.hasFocus()), None)
        removes = event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
        accepts = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if at is not None and (accepts if self.chips[at].style == "offer" else removes):
            self.chips[at].run()
        else:
            event.ignore()

    def step(self, step: int) -> None:
        """Moves the focus along the chips. From outside, it comes in at the last."""
        at = next((n for n, button in enumerate(self.buttons) if button.hasFocus()), len(self.buttons)) + step
        if at >= len(self.buttons):
            self.left.emit()
        elif at >= 0:
            self.buttons[at].setFocus()

    def eventFilter(self, watched: object, event: object) -> bool:
        steps = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}
        if isinstance(event, QKeyEvent) and event.type() == QKeyEvent.Type.KeyPress and event.key() in steps:
            self.step(steps[event.key()])
            return True
        return False

    def _make(self, index: int, chip: Chip) -> QWidget:
        text = self.fontMetrics().elidedText(chip.text, Qt.TextElideMode.ElideMiddle, WIDEST_TEXT_PX)
        is_offer = chip.style == "offer"
        button = text_button(*((text, "offer") if is_offer else ("×", "cross")), lambda: self.chips[index].run())
        button.setAccessibleName(chip.text if is_offer else f"Remove {chip.text}")
        button.setToolTip(plain_tip(button.accessibleName()))
        button.setFocusPolicy(self._focus)
        button.installEventFilter(self)
        self.buttons.append(button)
        part: QWidget = button
        if not is_offer:
            part = QFrame()
            part.setObjectName(chip.style)
            layout = QHBoxLayout(part)
            layout.setContentsMargins(7, 0, 1, 0)
            layout.setSpacing(1)
            layout.addWidget(label(text))
            layout.addWidget(button)
        part.setToolTip(plain_tip(chip.tip or chip.text))
        part.setParent(self)
        part.show()
        return part

    def _flow(self) -> None:
        at, height = QPoint(), max((part.sizeHint().height() for part in self._parts), default=0)
        for part in self._parts:
            width = min(part.sizeHint().width(), self.width())
            if at.x() and at.x() + width > self.width():
                at = QPoint(0, at.y() + height + GAP_PX)
            part.setGeometry(QRect(at, QSize(width, height)))
            at += QPoint(width + GAP_PX, 0)
        self.setFixedHeight(at.y() + height)
