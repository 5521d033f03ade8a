"""Cached pictures of the grid and of short lengths of trace. Lengths here are in device pixels."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPixmap, QTransform

from ecgstation.gui.kit.ink import column_extremes, column_px, image_between, widen
from ecgstation.gui.kit.theme import Theme
from ecgstation.gui.models.traces import Traces
from ecgstation.scales import LARGE_BOX_MM

TILE_PX = 256
# Drawn beyond each side of a tile, so that the pen's width carries over the join.
OVERLAP_PX = 4
# A trace further than this from its baseline is off any screen, and is held there.
FURTHEST_PX = 2400
MOST_BYTES = 96 << 20
# A page that needs more new tiles than this allows is finished in the next frame, so that the window never stalls.
FRAME_BUDGET_S = 0.016


def stagger_px(lead: int) -> int:
    """Each lead's tiles begin at another place, so that scrolling never needs a new one for all leads at once."""
    return lead * 99 % TILE_PX


@dataclass(frozen=True)
class Pen:
    px_per_sample: float
    px_per_mv: float
    width_px: float
    colour: str
    pixel_ratio: float


class Tile(NamedTuple):
    image: QImage
    top_px: int
    """From the baseline."""


class TraceTiles:
    def __init__(self, traces: Traces) -> None:
        self._traces = traces
        self._pen: Pen | None = None
        self._tiles: dict[tuple[int, int], Tile] = {}
        self._bytes = 0
        self._deadline_s = 0.0
        self.unfinished = False

    def clear(self) -> None:
        self._tiles.clear()
        self._bytes = 0

    def begin_frame(self, pen: Pen) -> None:
        self._deadline_s, self.unfinished = time.perf_counter() + FRAME_BUDGET_S, False
        if pen != self._pen:
            self._pen = pen
            self.clear()

    def get(self, lead: int, index: int) -> Tile | None:
        """None until its samples have been read, or if this frame has no time left."""
        tile = self._tiles.pop((lead, index), None)
        if tile is None:
            if time.perf_counter() > self._deadline_s:
                self.unfinished = True
                return None
            if self._pen is None or (tile := self._draw(self._pen, lead, index)) is None:
                return None
            self._bytes += tile.image.sizeInBytes()
            while self._bytes > MOST_BYTES and self._tiles:
                self._bytes -= self._tiles.pop(next(iter(self._tiles))).image.sizeInBytes()
        self._tiles[lead, index] = tile
        return tile

    def _draw(self, pen: Pen, lead: int, index: int) -> Tile | None:
        # Columns are counted from the start of the recording, so that two tiles agree where they meet.
        column, left = column_px(pen.width_px), index * TILE_PX - stagger_px(lead)
        x = np.arange((left - OVERLAP_PX) // column, (left + TILE_PX + OVERLAP_PX) // column + 1) * column - left
        edges = (x + left) / pen.px_per_sample
        start = math.floor(edges[0])
        trace_mv = self._traces.get(lead, start, math.ceil(edges[-1]) + 1)
        if trace_mv is None:
            return None
        y = (trace_mv * -pen.px_per_mv).clip(-FURTHEST_PX, FURTHEST_PX)
        top, bottom = widen(*column_extremes(y, edges - start), pen.width_px)
        if np.isnan(top).all():
            return Tile(QImage(), 0)
        top_px = math.floor(np.fmin.reduce(top))
        image = image_between(x[:-1] + column / 2, top - top_px, bottom - top_px, TILE_PX, pen.colour)
        image.setDevicePixelRatio(pen.pixel_ratio)
        return Tile(image, top_px)


def grid_sheet(width_px: int, height_px: int, box_px: float, pixel_ratio: float, theme: Theme) -> QPixmap:
    """Millimetre paper, a large box wider and taller than asked so that it can be slid under the traces.

    At true size a box is no whole number of pixels, so the sheet cannot be tiled from one.
    """
    sheet = QPixmap(width_px + math.ceil(box_px), height_px + math.ceil(box_px))
    sheet.fill(QColor(theme.paper))
    length_px = max(sheet.width(), sheet.height())
    small = np.arange(0, length_px, box_px / LARGE_BOX_MM)
    rulings = (
        (small, max(round(pixel_ratio * 0.6), 1), theme.small_box),
        (small[::LARGE_BOX_MM].round(), round(pixel_ratio), theme.large_box),
    )
    with QPainter(sheet) as painter:
        for places, thickness, colour in rulings:
            ruling = QImage(length_px, 1, QImage.Format.Format_ARGB32_Premultiplied)
            ruling.fill(0)
            with QPainter(ruling) as ruler:
                ruler.setRenderHint(QPainter.RenderHint.Antialiasing)
                for at in places.tolist():
                    ruler.fillRect(QRectF(at, 0, thickness, 1), QColor(colour))
            painter.drawImage(QRectF(0, 0, length_px, sheet.height()), ruling)
            painter.drawImage(QRectF(0, 0, sheet.width(), length_px), ruling.transformed(QTransform().rotate(90)))
    sheet.setDevicePixelRatio(pixel_ratio)
    return sheet
