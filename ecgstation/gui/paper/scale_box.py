"""What a small box of the paper stands for, whether it is at true size, and how the traces are filtered."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton, QVBoxLayout

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import label, row

WIDTH_PX = 290


class ScaleBox(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.scale = label(style="scale")
        self.filters = label(style="small", wrap=True)
        self.size_button = QToolButton()
        self.size_button.setObjectName("link")
        self.size_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.size_button.setToolTip("At true size a small box is 1 mm on the screen. Click to switch (9)")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 0, 0, 2)
        layout.setSpacing(0)
        layout.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        layout.addWidget(row(self.scale, self.size_button, shares=(1,)))
        layout.addWidget(self.filters)
        self.setObjectName("scale_box")
        self.setFixedWidth(WIDTH_PX)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        desk.display.changed.connect(self._follow)
        desk.document.opened.connect(self._follow)
        desk.viewport.moved.connect(self._show_size)
        self._follow()

    def _show_size(self) -> None:
        self.size_button.setText("✓ True size" if self._desk.viewport.is_true_size else "Not true size")

    def _follow(self) -> None:
        look, source = self._desk.display.look, self._desk.document.source
        height = f" × {1 / look.gain_mm_mv:g} mV" if self._desk.document.is_calibrated else ", uncalibrated"
        small_box = f"Small box: {1000 / look.speed_mm_s:g} ms{height}"
        self.scale.setText("Reduced: not for measuring" if self._desk.disclosure.is_shown else small_box)
        self.size_button.setVisible(source is not None and not self._desk.disclosure.is_shown)
        self._show_size()
        filters = look.filters.description(source.mains_hz if source else None)
        self.filters.setText(filters if filters == "unfiltered" else f"Filters: {filters}")
