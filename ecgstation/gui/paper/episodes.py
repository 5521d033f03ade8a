"""On the paper: a named band along the foot for each episode, and a tick along the top for each pacing spike."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ecgstation.arrays import Ints
from ecgstation.gui.kit.theme import Theme, sized, tint
from ecgstation.gui.models.holter.digest import Digest
from ecgstation.gui.models.layout import Page
from ecgstation.gui.models.viewport import HEADER_PX, Viewport
from ecgstation.gui.paper.rhythm_marks import bands_between, colour_of, fill_band

BAND_PX, MOST_ROWS = 15, 3
QRS_REACH_S = 0.12
"""An episode of ectopy runs from the middle of a QRS to the middle of another, and its band should take both in."""
SPIKE_PX = 12


def paint_episodes(painter: QPainter, view: Viewport, page: Page, digest: Digest, theme: Theme) -> None:
    fs, zero = digest.sequence.fs, page.left - view.scrolled_px
    rows: list[list[QRectF]] = [[] for _ in range(MOST_ROWS)]
    painter.setFont(sized(painter.font(), 11, bold=True))
    for kind, event in bands_between(digest, *np.multiply(view.in_view_s(), fs)):
        reach_s = QRS_REACH_S * (kind.code[0] in "VS")
        left = max(round(zero + (kind.start[event] / fs - reach_s) * page.px_per_s), page.left)
        right = min(round(zero + (kind.end[event] / fs + reach_s) * page.px_per_s), view.width)
        text = kind.in_words(event, short=True)
        text_px = painter.fontMetrics().horizontalAdvance(text) + 10
        words = QRectF(max(min(left, view.width - text_px), 0), 0, text_px, BAND_PX)
        band = QRectF(left, 0, max(right - left, 1), BAND_PX)
        room = band.united(words)
        row = next((n for n, taken in enumerate(rows) if not any(map(room.intersects, taken))), None)
        top, colour = HEADER_PX + view.height - ((row or 0) + 1) * (BAND_PX + 1), colour_of(kind.code, theme)
        if row is not None:
            rows[row].append(room)
            painter.fillRect(room.translated(0, top), tint(theme.paper, 0.8))
            fill_band(painter, band.translated(0, top), kind.code, theme, 0.16)
            painter.setPen(QColor(colour))
            painter.drawText(words.translated(0, top), Qt.AlignmentFlag.AlignCenter, text)
        painter.fillRect(QRectF(left, top + BAND_PX - 1, band.width(), 2), QColor(colour))


def paint_spikes(painter: QPainter, view: Viewport, page: Page, spikes: Ints, fs: float, theme: Theme) -> None:
    shown = spikes[slice(*spikes.searchsorted(np.multiply(view.in_view_s(), fs).astype(spikes.dtype)))]
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.accent))
    for x in (page.left - view.scrolled_px + shown * (page.px_per_s / fs)).round().tolist():
        painter.drawRect(QRectF(x, HEADER_PX, 1, SPIKE_PX))
        painter.drawPolygon([QPointF(x + across, HEADER_PX + down) for across, down in ((-3, 0), (4, 0), (0.5, 6))])
