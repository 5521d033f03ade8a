"""A trace as the outline of the ink that a round pen would leave.

Qt strokes a wide antialiased line some twenty times slower than it fills this outline, which also reduces any number of
samples to their minimum and maximum, so that no spike is lost.
"""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ecgstation.arrays import Floats, Ints, runs_of
from ecgstation.polygons import polygon_of

WIDEST_COLUMN_PX = 0.8
PART_PX = 128
SLICES_PER_PX = 8


def column_px(width_px: float) -> float:
    """The pen is an odd number of columns wide, so that a steep stroke is as heavy as a level one."""
    return width_px / (2 * max(math.ceil((width_px / WIDEST_COLUMN_PX - 1) / 2), 1) + 1)


def column_extremes(values: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The least and greatest of the line through `values` between each pair of `edges`, given in samples.

    NaN where a column lies wholly in a gap or outside.
    """
    at_edges = np.interp(edges, np.arange(len(values)), values, left=np.nan, right=np.nan)
    low, high = np.fmin(at_edges[:-1], at_edges[1:]), np.fmax(at_edges[:-1], at_edges[1:])
    firsts = np.ceil(edges).clip(0, len(values)).astype(np.intp)
    (filled,) = (firsts[1:] != firsts[:-1]).nonzero()
    if len(filled):
        inside = values[: firsts[-1]]
        low[filled] = np.fmin(low[filled], np.fmin.reduceat(inside, firsts[filled]))
        high[filled] = np.fmax(high[filled], np.fmax.reduceat(inside, firsts[filled]))
    return low, high


def widen(low: Floats, high: Floats, width_px: float) -> tuple[Floats, Floats]:
    """Extremes in pixels, a column every `column_px`, grown by a round pen. Gaps stay NaN."""
    radius, column = width_px / 2, column_px(width_px)
    top, bottom = low - radius, high + radius
    for shift in range(1, int(radius / column) + 1):
        reach = (radius**2 - (shift * column) ** 2) ** 0.5
        for here, there in ((np.s_[shift:], np.s_[:-shift]), (np.s_[:-shift], np.s_[shift:])):
            top[here] = np.fmin(top[here], low[there] - reach)
            bottom[here] = np.fmax(bottom[here], high[there] + reach)
    top[np.isnan(low)] = np.nan
    return top, bottom


def fill_between(painter: QPainter, x: Floats, top: Floats, bottom: Floats, colour: QColor) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    for run in _runs(top):
        painter.drawPolygon(
            polygon_of(np.concatenate([x[run], x[run][::-1]]), np.concatenate([top[run], bottom[run][::-1]]))
        )


def image_between(x: Floats, top: Floats, bottom: Floats, width_px: int, colour: str) -> QImage:
    """What `fill_between` would leave on a clear image, in a third of the time. No `top` may be negative.

    Only the pixels that the ink touches are worked out. They are laid end to end, column after column, where each thin
    slice of a column steps up at its top and down at its bottom, so that a running sum gives the share that is covered.
    """
    middles = (np.arange(width_px * SLICES_PER_PX) + 0.5) / SLICES_PER_PX
    edges = np.array([np.interp(middles, x, top), np.interp(middles, x, bottom)])
    edges[:, np.isnan(edges[0])] = 0
    by_column = edges.reshape(2, width_px, SLICES_PER_PX)
    firsts = by_column[0].min(axis=1).astype(np.intp)
    counts = by_column[1].max(axis=1).astype(np.intp) + 2 - firsts
    shifts = counts.cumsum() - counts - firsts
    parts, places = np.modf(by_column + shifts[:, None])
    ways, places, total = np.array([1.0, -1.0])[:, None, None], places.astype(np.intp).ravel(), int(counts.sum())
    steps = np.bincount(places, ((1 - parts) * ways).ravel(), total)
    steps += np.bincount(places + 1, (parts * ways).ravel(), total)
    alphas = (steps.cumsum() * (255 / SLICES_PER_PX) + 0.5).astype(np.intp)
    image = QImage(width_px, int((firsts + counts).max()), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    pixels = np.frombuffer(image.bits(), dtype=np.uint32).reshape(-1, width_px)
    pixels[np.arange(total) - shifts.repeat(counts), np.arange(width_px).repeat(counts)] = premultiplied(colour)[alphas]
    return image


@lru_cache(maxsize=16)
def premultiplied(colour: str) -> Ints:
    """The pixel of this colour at each alpha from 0 to 255."""
    levels = np.outer(np.arange(256) / 255, list(QColor(colour).rgba().to_bytes(4, "little"))).round().astype(np.uint32)
    return np.array(levels @ [1, 1 << 8, 1 << 16, 1 << 24], dtype=np.uint32)


def draw_curve(
    painter: QPainter, left: float, right: float, y: Floats, colour: QColor, width_px: float, x: Floats | None = None
) -> None:
    """The points are evenly spaced from `left` to `right`, unless `x` says where they are."""
    if len(y) < 2 or right <= left:
        return
    column = column_px(width_px)
    edges = np.arange(left, right + column, column)
    in_points = np.interp(edges, np.linspace(left, right, len(y)) if x is None else x, np.arange(len(y)))
    top, bottom = widen(*column_extremes(y, in_points), width_px)
    # Qt's time to fill an outline grows with the square of the edges that cross a row, so it is filled in parts.
    painter.save()
    clip = painter.clipBoundingRect() if painter.hasClipping() else QRectF(painter.viewport())
    x = edges[:-1] + column / 2
    for start in range(math.floor(left), math.ceil(right), PART_PX):
        part = np.abs(x - start - PART_PX / 2) < PART_PX / 2 + 2
        painter.setClipRect(QRectF(start, clip.top(), PART_PX, clip.height()))
        fill_between(painter, x[part], top[part], bottom[part], colour)
    painter.restore()


def draw_thin(painter: QPainter, left: float, right: float, y: Floats, pen: QPen) -> None:
    """An ordinary stroke through evenly spaced points: quick for a hairline, and able to be dashed."""
    x = np.linspace(left, right, len(y))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen)
    for run in _runs(y):
        painter.drawPolyline(polygon_of(x[run], y[run]))


def _runs(values: Floats) -> list[slice]:
    """The stretches between gaps."""
    if not math.isnan(values.sum()):
        return [slice(None)] if len(values) else []
    return [slice(start, stop) for start, stop in runs_of(~np.isnan(values)).tolist()]
