"""The tinted bands that stand behind the P waves, QRS complexes and T waves."""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QBrush, QImage, QPainter

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.marks import WAVES
from ecgstation.gui.kit.ink import premultiplied
from ecgstation.gui.kit.theme import Theme
from ecgstation.gui.models.layout import Cell, Page
from ecgstation.gui.models.viewport import Viewport

_EDGES = [[wave.onset for wave in WAVES], [wave.end for wave in WAVES]]


def band_of(cell: Cell, page: Page, page_top: float) -> tuple[float, float]:
    """The top and bottom of a cell's bands."""
    height = min(0.66 * cell.height, 24 * page.px_per_mm)
    return page_top + cell.baseline - 0.6 * height, page_top + cell.baseline + 0.4 * height


def paint_bands(
    painter: QPainter, view: Viewport, page: Page, cells: list[Cell], marks_s: Floats, theme: Theme, opacity: float
) -> None:
    """`marks_s` is shaped (cells, beats, marks).

    All of a cell's bands are one row of device pixels, repeated downwards: Qt fills that far sooner than many boxes.
    """
    if not cells:
        return
    ratio = view.pixel_ratio
    width = math.ceil(view.width * ratio) + 1
    places = np.array([(cell.origin - view.scrolled_px, cell.left, cell.right) for cell in cells])
    zero, left, right = places.T[..., None, None, None]
    xs = ((marks_s[..., _EDGES] * page.px_per_s + zero).clip(left, right) * ratio).round().clip(max=width - 1)
    onsets, ends = xs[..., 0, :], xs[..., 1, :]
    seen = row, _, wave = (onsets < ends).nonzero()
    # Premultiplied tints add up where two waves overlap.
    steps, tints = np.zeros((len(cells), width), dtype=np.uint32), _tints(theme.waves, opacity)[wave]
    np.add.at(steps, (row, onsets[seen].astype(np.intp)), tints)
    np.subtract.at(steps, (row, ends[seen].astype(np.intp)), tints)
    painter.save()
    painter.scale(1 / ratio, 1 / ratio)
    for cell, pixels in zip(cells, steps.cumsum(axis=1, dtype=np.uint32), strict=True):
        top, bottom = (round(y * ratio) for y in band_of(cell, page, view.top))
        box = QRect(round(cell.left * ratio), top, round((cell.right - cell.left) * ratio), bottom - top)
        painter.fillRect(box, QBrush(QImage(pixels.data, width, 1, QImage.Format.Format_ARGB32_Premultiplied).copy()))
    painter.restore()


@lru_cache(maxsize=4)
def _tints(colours: tuple[str, ...], opacity: float) -> Ints:
    return np.array([premultiplied(colour)[int(255 * opacity + 0.5)] for colour in colours])
