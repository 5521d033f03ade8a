"""The start of one lead on ECG paper. Until the rate and unit are known it has no paper, only its shape."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ecgstation.arrays import Floats
from ecgstation.gui.kit.ink import draw_curve
from ecgstation.gui.kit.plot import LEFT, write
from ecgstation.gui.kit.theme import Theme
from ecgstation.gui.paper.tiles import grid_sheet
from ecgstation.scales import LARGE_BOX_MM

BOX_PX, HEIGHT_PX = 20, 180
SPEED_MM_S, GAIN_MM_MV = 25, 10
UNSCALED_SAMPLES = 3000


class Strip(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self._values, self._lead = theme, np.empty(0), ""
        self.fs: float | None = None
        self.setMinimumHeight(HEIGHT_PX)
        self.setAccessibleName("The start of the recording")

    def show_trace(self, lead: str, values: Floats, fs: float | None) -> None:
        self._lead, self._values, self.fs = lead, np.asarray(values, dtype=np.float64), fs
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, ratio, width, height = self._theme, self.devicePixelRatioF(), self.width(), self.height()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.surface))
            values, scale = self._values[:UNSCALED_SAMPLES], "not to scale"
            if self.fs:
                box_px = round(BOX_PX * ratio)
                painter.drawPixmap(0, 0, grid_sheet(round(width * ratio), round(height * ratio), box_px, ratio, theme))
                px_per_mm = box_px / ratio / LARGE_BOX_MM
                step_px, px_per_value = px_per_mm * SPEED_MM_S / self.fs, px_per_mm * GAIN_MM_MV
                values, scale = self._values[: int(width / step_px) + 1], f"{SPEED_MM_S} mm/s · {GAIN_MM_MV} mm/mV"
            if not len(known := values[np.isfinite(values)]):
                return
            middle = float(np.median(known))
            if not self.fs:
                step_px, px_per_value = width / len(values), 0.45 * height / (np.abs(known - middle).max() or 1)
            y = np.clip(height / 2 - (values - middle) * px_per_value, -height, 2 * height)
            draw_curve(painter, 0, step_px * (len(y) - 1), y, QColor(theme.trace), 1.2)
            write(painter, QRectF(6, 2, width - 12, 16), LEFT, f"{self._lead} · {scale}", theme.muted, bold=True)
