"""Small pictures that are drawn once and then copied, since Qt is slow at antialiased shapes."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

SIGN_PX = 10


@contextmanager
def new_stamp(width_px: float, height_px: float, pixel_ratio: float) -> Iterator[tuple[QImage, QPainter]]:
    """A clear picture, and a painter on it that antialiases."""
    size = math.ceil(width_px * pixel_ratio), math.ceil(height_px * pixel_ratio)
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(pixel_ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        yield image, painter


def diamond(at: QPointF, radius: float) -> QPolygonF:
    """The sign of a correction, wherever it is shown."""
    return QPolygonF([at + QPointF(*step) for step in ((0, -radius), (radius, 0), (0, radius), (-radius, 0))])


def cross(at: QPointF, reach: float) -> list[QLineF]:
    return [QLineF(at - arm, at + arm) for arm in (QPointF(reach, reach), QPointF(reach, -reach))]


@lru_cache(maxsize=8)
def sign(deleted: bool, colour: str, pixel_ratio: float) -> QImage:
    """A diamond, or a cross for what is deleted."""
    middle = QPointF(SIGN_PX / 2, SIGN_PX / 2)
    with new_stamp(SIGN_PX, SIGN_PX, pixel_ratio) as (image, painter):
        if deleted:
            painter.setPen(QPen(QColor(colour), 1.6))
            painter.drawLines(cross(middle, 3))
        else:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colour))
            painter.drawPolygon(diamond(middle, 4))
    return image
