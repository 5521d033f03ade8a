"""The commands that are wanted most, as buttons."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from ecgstation.gui.kit.actions import Actions
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.layout import Layout


class ToolBar(QToolBar):
    def __init__(self, display: Display, document: Document, actions: Actions) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(18, 18))
        self._display, self._document, self._actions = display, document, actions
        self._button("Open…", Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addSeparator()
        for layout in Layout:
            self._button(layout.value, Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.addSeparator()
        self._speed, self._gain = self._chooser("Speed"), self._chooser("Gain")
        self._chooser("Filters")
        self.addSeparator()
        for text in ("Zoom out", "Zoom in", "Fit the page"):
            self._button(text, Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.addSeparator()
        for text in ("Undo", "Redo"):
            self._button(text, Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addSeparator()
        self._button("Calipers", Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        space = QWidget()
        space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(space)
        self._button("Prescribe…", Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._button("Report…", Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._button("Dark theme", Qt.ToolButtonStyle.ToolButtonIconOnly)
        display.changed.connect(self._follow)
        document.opened.connect(self._follow)
        self._follow()

    def _button(self, text: str, style: Qt.ToolButtonStyle) -> None:
        button = QToolButton(toolButtonStyle=style)
        button.setDefaultAction(self._actions[text])
        self._add(button, text)

    def _chooser(self, title: str) -> QToolButton:
        button = QToolButton()
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setMenu(self._actions.menus[title])
        button.setText(f"{title} ▾")
        button.setToolTip(title)
        self._add(button, title)
        return button

    def _add(self, button: QToolButton, name: str) -> None:
        button.setAccessibleName(name)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setIconSize(self.iconSize())
        self.addWidget(button)

    def _follow(self) -> None:
        look = self._display.look
        self._speed.setText(f"{look.speed_mm_s:g} mm/s ▾")
        self._gain.setText(f"{look.gain_mm_mv:g} mm/mV ▾" if self._document.is_calibrated else "Uncalibrated ▾")
