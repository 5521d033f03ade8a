"""The handles of the selected beat: where they are, which one the pointer is on, and how they look."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ecgstation.engine.marks import BOUNDARIES, WAVES, Mark
from ecgstation.gui.kit.theme import Theme, sized
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.doubts import Standing, standings
from ecgstation.gui.models.layout import Cell
from ecgstation.gui.models.traces import Traces
from ecgstation.gui.models.viewport import FOOTER_PX, HEADER_PX, Viewport
from ecgstation.gui.paper.bands import band_of
from ecgstation.gui.paper.stamps import diamond, new_stamp

T = TypeVar("T")

GRAB_PX = 6.0
PEAK_GRAB_PX = 4.5
GRIP_PX = 7.0
TAG_HEIGHT_PX = 18
ONSETS = tuple(wave.onset for wave in WAVES)
HANDLE_REACH_PX = round(GRIP_PX) + TAG_HEIGHT_PX + 6
"""How far above or below its band a handle draws, with its tag."""
TAG_REACH_PX = 140
"""Half a tag is no wider than this."""


class Handle(NamedTuple):
    """A boundary is a line with a grip, at the top for an onset and at the bottom for an end, so that two boundaries
    at one moment can still be told apart. A peak is a ring on the trace."""

    cell: Cell
    mark: Mark
    grip: QPointF
    top: float
    bottom: float
    standing: Standing


def wave_colour(theme: Theme, mark: Mark) -> str:
    return next(colour for wave, colour in zip(WAVES, theme.waves, strict=True) if mark <= wave.end)


def handles_of(document: Document, viewport: Viewport, traces: Traces) -> list[Handle]:
    review, marks, page, chosen = document.review, document.selected_marks, viewport.page, document.selection
    if review is None or marks is None or page is None or chosen.beat is None:
        return []
    placed = []
    for cell in page.cells:
        if cell.lead != chosen.lead:
            continue
        (top, bottom), zero = band_of(cell, page, viewport.top), viewport.x_of(cell, 0)
        for mark, sample in zip(Mark, marks.tolist(), strict=True):
            x = zero + sample / review.analysis.fs * page.px_per_s
            if not cell.left <= x <= cell.right:
                continue
            if mark in BOUNDARIES:
                y = top if mark in ONSETS else bottom
            else:
                y = viewport.top + cell.baseline - traces.at(cell.lead, sample) * page.px_per_mv
            if not math.isnan(y):
                placed.append((cell, mark, QPointF(x, y), top, bottom))
    standing = standings(review, chosen.lead, chosen.beat) if placed else {}
    return [Handle(*place, standing[place[1]]) for place in placed]


def distance_to(mark: Mark, grip: QPointF, point: QPointF, peak_grab_px: float = PEAK_GRAB_PX) -> float:
    """From a peak's ring or a boundary's line. It is infinite if the marker cannot be grabbed from there."""
    to_grip, across = QLineF(grip, point).length(), abs(grip.x() - point.x())
    if mark not in BOUNDARIES:
        return to_grip if to_grip <= peak_grab_px else math.inf
    # Nearness to the grip only settles a tie between two lines.
    return across + to_grip / 50 if across <= GRAB_PX else math.inf


def nearest(distances: Mapping[T, float]) -> T | None:
    return min((each for each in distances if distances[each] < math.inf), key=distances.__getitem__, default=None)


def handle_at(handles: list[Handle], point: QPointF) -> Handle | None:
    distances = {
        index: distance_to(handle.mark, handle.grip, point)
        for index, handle in enumerate(handles)
        if handle.mark not in BOUNDARIES or handle.top - GRIP_PX <= point.y() <= handle.bottom + GRIP_PX
    }
    return None if (index := nearest(distances)) is None else handles[index]


def area_of_beat(document: Document, viewport: Viewport) -> QRect | None:
    """All that the selected beat's bands, handles and tag can cover in the selected lead."""
    page, marks, analysis = viewport.page, document.selected_marks, document.analysis
    if page is None or analysis is None or marks is None:
        return None
    cells = [cell for cell in page.cells if cell.lead == document.selection.lead]
    times_s = [sample / analysis.fs for sample in marks.tolist() if not math.isnan(sample)]
    xs = [round(viewport.x_of(cell, time_s)) for cell in cells for time_s in (times_s[0], times_s[-1])]
    # Near an edge the tag is pushed inward.
    left, right = min(*xs, round(viewport.width) - TAG_REACH_PX), max(*xs, TAG_REACH_PX)
    top, bottom = HEADER_PX, int(HEADER_PX + viewport.height)
    # A peak's ring goes wherever the trace does.
    if document.selection.mark in BOUNDARIES:
        ys = [round(y) for cell in cells for y in band_of(cell, page, viewport.top)]
        top, bottom = max(top, min(ys) - HANDLE_REACH_PX), min(bottom, max(ys) + HANDLE_REACH_PX)
    return QRect(left - TAG_REACH_PX, top, right - left + 2 * TAG_REACH_PX, bottom - top)


def _colour(theme: Theme, mark: Mark, edited: bool, doubtful: bool) -> QColor:
    return QColor(theme.edited if edited else theme.warning if doubtful else wave_colour(theme, mark))


def paint_handle(painter: QPainter, handle: Handle, theme: Theme, *, active: bool) -> None:
    mark, standing = handle.mark, handle.standing
    if mark in BOUNDARIES:
        paint_line(painter, handle.grip.x(), handle.top, handle.bottom, mark, theme, standing, active=active)
    paint_grip(painter, handle.grip, mark, theme, standing, active=active)


def paint_line(
    painter: QPainter,
    x: float,
    top: float,
    bottom: float,
    mark: Mark,
    theme: Theme,
    standing: Standing,
    *,
    active: bool,
) -> None:
    """A boundary's, which is broken if it is doubtful."""
    width, colour = 2 if active else 1, _colour(theme, mark, standing.edited, standing.doubtful)
    left = round(x - width / 2)
    if standing.doubtful:
        for y in range(round(top), round(bottom) - 2, 6):
            painter.fillRect(left, y, width, 3, colour)
    else:
        painter.fillRect(QRectF(left, top, width, bottom - top), colour)


def paint_grip(painter: QPainter, grip: QPointF, mark: Mark, theme: Theme, standing: Standing, *, active: bool) -> None:
    ratio = painter.device().devicePixelRatioF()
    image = _grip(mark, theme, standing.edited, standing.doubtful, active, ratio)
    # A boundary's stands on the pixels of its line.
    half = 1.0 if active else 0.5
    x = round(grip.x() - half) + half if mark in BOUNDARIES else grip.x()
    painter.drawImage(QPointF(*(round((at - _grip_middle(active)) * ratio) / ratio for at in (x, grip.y()))), image)


def _grip_middle(active: bool) -> float:
    return 12.0 if active else 11.5


@lru_cache(maxsize=128)
def _grip(mark: Mark, theme: Theme, edited: bool, doubtful: bool, active: bool, pixel_ratio: float) -> QImage:
    colour, middle = _colour(theme, mark, edited, doubtful), _grip_middle(active)
    grip, size, way = QPointF(middle, middle), GRIP_PX * (1.3 if active else 1), 1 if mark in ONSETS else -1
    with new_stamp(2 * middle, 2 * middle, pixel_ratio) as (image, painter):
        painter.setPen(QPen(colour, 1.2))
        painter.setBrush(colour)
        if edited:
            painter.drawPolygon(diamond(grip, 0.6 * size))
        elif doubtful:
            centre, radius = grip - QPointF(0, way * 3), 6.0 if active else 5.0
            painter.setBrush(colour if active else QColor(theme.warning_wash))
            painter.drawEllipse(centre, radius, radius)
            painter.setFont(sized(painter.font(), 10, bold=True))
            painter.setPen(QColor(theme.paper) if active else colour)
            painter.drawText(QRectF(centre.x() - 8, centre.y() - 8, 16, 16), Qt.AlignmentFlag.AlignCenter, "?")
        elif mark in BOUNDARIES:
            # A pennant that points into its wave.
            tip = grip + QPointF(0.7 * way * size, -way * size / 2)
            painter.drawPolygon(QPolygonF([grip, tip, grip - QPointF(0, way * size)]))
        else:
            painter.setBrush(colour if active else QColor(theme.paper))
            painter.drawEllipse(grip, 0.33 * size, 0.33 * size)
    return image


def tag_place(handle: Handle, viewport: Viewport) -> QPointF:
    """Clear of the handle's wave."""
    above = handle.top - GRIP_PX - TAG_HEIGHT_PX - 4
    below = min(handle.bottom + GRIP_PX + 4, viewport.height + HEADER_PX - FOOTER_PX)
    return QPointF(handle.grip.x(), above if above >= HEADER_PX else below)


def paint_tag(painter: QPainter, at: QPointF, room_px: float, name: str, standing: Standing, theme: Theme) -> None:
    """Names a marker and says how it stands. `at` is the middle of the tag's top edge."""
    ground = theme.edited if standing.edited else theme.warning if standing.doubtful else theme.text
    paint_label(painter, at, room_px, f"{name} · {standing.in_words}", ground, theme)


def paint_label(painter: QPainter, at: QPointF, room_px: float, text: str, ground: str, theme: Theme) -> None:
    painter.setFont(sized(painter.font(), 11, bold=True))
    box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 12, TAG_HEIGHT_PX)
    box.moveTo(round(min(max(at.x() - box.width() / 2, 0), room_px - box.width())), round(at.y()))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(ground))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(theme.paper))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
