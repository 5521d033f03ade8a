"""The P, QRS and T axes on the hexaxial figure: 0 degrees along lead I, and 90 down along aVF."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ecgstation.gui.kit.theme import sized, tint
from ecgstation.gui.kit.widgets import Backdrop
from ecgstation.gui.models.display import Display

LEAD_ANGLES_DEG = {"I": 0, "II": 60, "aVF": 90, "III": 120, "aVR": -150, "aVL": -30}
# In adults (ECGpedia, "QRS axis").
NORMAL_QRS_DEG = (-30, 90)
WIDTH_PX, HEIGHT_PX, RADIUS_PX = 118, 96, 39
# For P, QRS and T: the share of the radius and the width. They differ, so that equal axes can all be seen.
ARROWS = ((0.52, 1.6), (1.0, 2.4), (0.76, 1.6))


class AxisDial(QWidget):
    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display, self._backdrop = display, Backdrop()
        self.angles_deg: Sequence[int | None] = (None, None, None)
        self.setFixedSize(WIDTH_PX, HEIGHT_PX)
        self.setAccessibleName("Axes on the hexaxial figure")
        self.setToolTip("P is the short arrow and QRS the long one.\nShaded: an adult's normal QRS axis, −30° to +90°.")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_angles(self, angles_deg: Sequence[int | None]) -> None:
        if angles_deg != self.angles_deg:
            self.angles_deg = angles_deg
            self.update()

    def point(self, angle_deg: float, radius_px: float) -> QPointF:
        turn = math.radians(angle_deg)
        return QPointF(WIDTH_PX / 2 + radius_px * math.cos(turn), RADIUS_PX + 3 + radius_px * math.sin(turn))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._display.theme
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop.picture(self, theme.surface, None, self._draw_face))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            arrows = zip(ARROWS, self.angles_deg, theme.waves, strict=True)
            for (share, width_px), angle_deg, colour in sorted(arrows, key=lambda arrow: arrow[0], reverse=True):
                if angle_deg is not None:
                    tip, centre = self.point(angle_deg, share * RADIUS_PX), self.point(0, 0)
                    neck = self.point(angle_deg, share * RADIUS_PX - 7)
                    wing = self.point(angle_deg + 90, 2 + 0.7 * width_px) - centre
                    painter.setPen(QPen(QColor(colour), width_px, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
                    painter.drawLine(QLineF(centre, neck))
                    painter.setPen(Qt.PenStyle.NoPen)
                    painter.setBrush(QColor(colour))
                    painter.drawPolygon([tip, neck + wing, neck - wing])

    def _draw_face(self, painter: QPainter) -> None:
        theme, corner = self._display.theme, QPointF(RADIUS_PX, RADIUS_PX)
        face, (low, high) = QRectF(self.point(0, 0) - corner, self.point(0, 0) + corner), NORMAL_QRS_DEG
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tint(theme.muted, 0.13))
        # Qt counts sixteenths of a degree, the other way round.
        painter.drawPie(face, -16 * low, -16 * (high - low))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(tint(theme.muted, 0.35))
        painter.drawEllipse(face)
        painter.drawLines(
            [QLineF(self.point(angle, -RADIUS_PX), self.point(angle, RADIUS_PX)) for angle in LEAD_ANGLES_DEG.values()]
        )
        painter.setFont(sized(painter.font(), 9))
        painter.setPen(QColor(theme.muted))
        for lead, angle_deg in LEAD_ANGLES_DEG.items():
            at = self.point(angle_deg, RADIUS_PX + (13 if lead in ("aVR", "aVL") else 7))
            painter.drawText(QRectF(at.x() - 12, at.y() - 7, 24, 14), Qt.AlignmentFlag.AlignCenter, lead)
