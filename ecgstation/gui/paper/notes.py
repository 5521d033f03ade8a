"""What the paper points out without being asked: doubtful markers, and P waves that no QRS follows."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen

from ecgstation.gui.kit.theme import Theme, sized, tint
from ecgstation.gui.models.document import Selection
from ecgstation.gui.models.doubts import doubtful_marks
from ecgstation.gui.models.layout import Cell, Page
from ecgstation.gui.models.viewport import Viewport
from ecgstation.gui.paper.bands import band_of
from ecgstation.gui.paper.handles import ONSETS
from ecgstation.gui.paper.stamps import new_stamp

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis

QUERY_PX = 11
LONE_P_LABELS = ("P, no QRS", "P")
"""The first that there is room for."""


def paint_doubts(
    painter: QPainter,
    view: Viewport,
    page: Page,
    cells: list[Cell],
    analysis: "Analysis",
    beats: slice,
    chosen: Selection,
    theme: Theme,
) -> None:
    """A dotted line with a question mark. The selected beat's have handles instead."""
    doubtful = doubtful_marks(analysis, beats)
    if chosen.beat is not None and 0 <= chosen.beat - beats.start < doubtful.shape[1]:
        doubtful[chosen.lead, chosen.beat - beats.start] = False
    leads, _, marks = doubtful.nonzero()
    by_lead: dict[int, list[tuple[float, int]]] = {}
    times_s = analysis.marks[:, beats][doubtful] / analysis.fs
    for lead, time_s, mark in zip(leads.tolist(), times_s.tolist(), marks.tolist(), strict=True):
        by_lead.setdefault(lead, []).append((time_s, mark))
    for cell in cells:
        if cell.lead in by_lead:
            (top, bottom), zero = band_of(cell, page, view.top), view.x_of(cell, 0)
            for time_s, mark in by_lead[cell.lead]:
                if cell.left <= (x := zero + time_s * page.px_per_s) <= cell.right:
                    sign = _doubt_sign(round(bottom - top), mark in ONSETS, theme.warning, view.pixel_ratio)
                    painter.drawImage(round(x) - QUERY_PX // 2, round(top) - QUERY_PX, sign)


@lru_cache(maxsize=8)
def _doubt_sign(height_px: int, is_onset: bool, colour: str, pixel_ratio: float) -> QImage:
    """The question mark stands where the handle would: above an onset and below an end."""
    with new_stamp(QUERY_PX, height_px + 2 * QUERY_PX, pixel_ratio) as (image, painter):
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for y in range(0, height_px - 1, 4):
            painter.fillRect(QRectF(QUERY_PX // 2, QUERY_PX + y, 1, 2), tint(colour, 0.8))
        painter.setFont(sized(QFont(), 10, bold=True))
        painter.setPen(QColor(colour))
        query = QRectF(0, 0 if is_onset else QUERY_PX + height_px, QUERY_PX, QUERY_PX)
        painter.drawText(query, Qt.AlignmentFlag.AlignCenter, "?")
    return image


def lone_p_between(analysis: "Analysis", start_s: float, stop_s: float) -> slice:
    """Those of `analysis.lone_p` that reach into the range."""
    waves = analysis.lone_p
    return slice(
        int(np.searchsorted(waves.end, start_s * analysis.fs)), int(np.searchsorted(waves.onset, stop_s * analysis.fs))
    )


def paint_lone_p(
    painter: QPainter, view: Viewport, page: Page, cells: list[Cell], analysis: "Analysis", theme: Theme
) -> None:
    """A band between two bars in each of `cells`, and a label in the selected lead."""
    shown, colour = lone_p_between(analysis, *view.in_view_s()), theme.waves[0]
    onsets_s, ends_s = (each[shown] / analysis.fs for each in (analysis.lone_p.onset, analysis.lone_p.end))
    if not len(onsets_s):
        return
    painter.setFont(sized(painter.font(), 10, bold=True))
    painter.setPen(QPen(QColor(colour), 1))
    room_px = np.diff(onsets_s).min(initial=np.inf) * page.px_per_s - 4
    text = next((each for each in LONE_P_LABELS if painter.fontMetrics().horizontalAdvance(each) < room_px), "P")
    half_px, labelled = painter.fontMetrics().horizontalAdvance(text) / 2, view.labelled_cells()
    for cell in cells:
        (top, bottom), zero = band_of(cell, page, view.top), view.x_of(cell, 0)
        for onset_s, end_s in zip(onsets_s.tolist(), ends_s.tolist(), strict=True):
            left, right = max(zero + onset_s * page.px_per_s, cell.left), min(zero + end_s * page.px_per_s, cell.right)
            if left < right:
                painter.fillRect(QRectF(left, top, right - left, bottom - top), tint(colour, 0.13))
                painter.drawLines([QLineF(left, y, right - 1, y) for y in (round(top), round(bottom))])
                if cell in labelled:
                    x = min(max((left + right) / 2 - half_px, 0), view.width - 2 * half_px)
                    painter.drawText(QPointF(x, bottom + 11), text)
