"""The paper's margins: the beats and their intervals above, and the time below."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ecgstation.arrays import Ints
from ecgstation.clock import round_step_s
from ecgstation.gui.kit.theme import Theme, sized
from ecgstation.gui.models.display import Display
from ecgstation.gui.models.document import Document
from ecgstation.gui.models.layout import Page
from ecgstation.gui.models.viewport import FOOTER_PX, HEADER_PX, Viewport
from ecgstation.gui.paper.rhythm_marks import colour_of, paint_class
from ecgstation.gui.paper.stamps import SIGN_PX, cross, new_stamp, sign
from ecgstation.review.corrections import Key, Kind

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis
    from ecgstation.review.review import Review

LEAST_TICK_PX = 80
# An interval is written between one beat's letter and the next one's dot.
N_LETTER_PX, LETTER_PX, DOT_PX, LEAST_RR_PX = 16, 20, 5, 22
# On slower paper, the letters of normal beats would run together and hide the others.
LEAST_PX_PER_S_FOR_NORMAL = 35


def beats_between(analysis: "Analysis", start_s: float, stop_s: float) -> slice:
    """With one more on each side, whose waves may reach into the range."""
    first, last = analysis.beats.searchsorted([int(start_s * analysis.fs), int(stop_s * analysis.fs)]).tolist()
    return slice(max(first - 1, 0), last + 1)


class Rulers:
    def __init__(self, document: Document, display: Display, viewport: Viewport) -> None:
        self._document, self._display, self._view = document, display, viewport

    def paint(self, painter: QPainter, dirty: QRectF, page: Page, fs: float) -> None:
        view, theme, review = self._view, self._display.theme, self._document.review
        painter.fillRect(QRectF(0, 0, view.width, HEADER_PX + 1), QColor(theme.surface))
        painter.fillRect(QRectF(0, HEADER_PX + view.height - 1, view.width, FOOTER_PX + 1), QColor(theme.surface))
        painter.setFont(sized(painter.font(), 10))
        painter.setPen(QColor(theme.muted))
        zero, (start_s, stop_s) = page.left - view.scrolled_px, view.in_view_s()
        step_s = round_step_s(LEAST_TICK_PX / page.px_per_s)
        start_s = max(start_s, (dirty.left() - zero) / page.px_per_s - step_s)
        stop_s = min(stop_s, (dirty.right() - zero) / page.px_per_s + step_s)
        self._times(painter, page, start_s, stop_s)
        if review and len(review.analysis.beats):
            beats = beats_between(review.analysis, start_s, stop_s)
            xs = dict(enumerate(self._xs(page, review.analysis.beats[beats], fs), beats.start))
            labelled = {beat for beat in xs if review.is_labelled(beat)}
            self._intervals(painter, page, review, xs, labelled)
            self._beats(painter, page, review, {beat: x for beat, x in xs.items() if x >= page.left}, labelled)
            self._deleted_beats(painter, page, review)
        elif (early := self._document.early_beats) is not None:
            # Rings, as nothing is known of them yet, not even whether an interval spans a gap.
            ring = _ring(theme.muted, view.pixel_ratio)
            for x in self._xs(page, self._in_view(early, fs), fs):
                painter.drawImage(QPointF(view.snap(x - HEADER_PX / 2), 0), ring)

    def _xs(self, page: Page, samples: Ints, fs: float) -> list[float]:
        xs: list[float] = (page.left - self._view.scrolled_px + samples * (page.px_per_s / fs)).tolist()
        return xs

    def _in_view(self, samples: Ints, fs: float) -> Ints:
        return samples[slice(*samples.searchsorted(np.multiply(self._view.in_view_s(), fs).astype(samples.dtype)))]

    def _times(self, painter: QPainter, page: Page, start_s: float, stop_s: float) -> None:
        view, clock, metrics = self._view, self._view.clock, painter.fontMetrics()
        foot = HEADER_PX + view.height
        if (day := clock.day_at(view.start_s)) > 1:
            painter.drawText(QPointF(2, foot + 12), f"day {day}" if page.left >= 30 else f"d{day}")
        for time_s, text in clock.ticks(start_s, stop_s, LEAST_TICK_PX / page.px_per_s):
            x = page.left - view.scrolled_px + time_s * page.px_per_s
            painter.drawLine(QLineF(x, foot, x, foot + 4))
            if x + 4 + metrics.horizontalAdvance(text) < view.width:
                painter.drawText(QPointF(x + 4, foot + 12), text)

    def _intervals(
        self, painter: QPainter, page: Page, review: "Review", xs: dict[int, float], labelled: set[int]
    ) -> None:
        analysis, title = review.analysis, "RR" if page.left < 40 else "RR ms"
        painter.drawText(QRectF(4, 0, page.left, HEADER_PX), Qt.AlignmentFlag.AlignVCenter, title)
        for before, beat in pairwise(xs):
            left = xs[before] + (N_LETTER_PX if analysis.classes[before] in ("", "N") else LETTER_PX)
            right = xs[beat] - DOT_PX - (SIGN_PX if beat in labelled or _is_added(review, beat) else 0)
            rr_ms = float(analysis.rr_ms[beat])
            # There is none across a gap, where beats may have been lost.
            if not math.isnan(rr_ms) and right - left >= LEAST_RR_PX and (left + right) / 2 > page.left + 14:
                painter.drawText(QRectF(left, 0, right - left, HEADER_PX), Qt.AlignmentFlag.AlignCenter, f"{rr_ms:.0f}")

    def _beats(self, painter: QPainter, page: Page, review: "Review", xs: dict[int, float], labelled: set[int]) -> None:
        """Each one's dot and class, with a diamond by one that was added or labelled."""
        view, theme, analysis = self._view, self._display.theme, review.analysis
        loud = []
        painter.setPen(QColor(colour_of("N", theme)))
        for beat, x in xs.items():
            dot = _dot(bool(analysis.rejections[beat]), beat == self._document.selection.beat, theme, view.pixel_ratio)
            painter.drawImage(QPointF(view.snap(x - HEADER_PX / 2), 0), dot)
            letter = str(analysis.classes[beat])
            is_labelled = bool(letter) and beat in labelled
            if is_labelled or _is_added(review, beat):
                diamond = sign(False, theme.edited, view.pixel_ratio)
                painter.drawImage(round(x) - 7 - SIGN_PX, (HEADER_PX - SIGN_PX) // 2, diamond)
            if is_labelled or letter not in ("", "N"):
                loud.append((round(x), letter, theme.edited if is_labelled else colour_of(letter, theme)))
            elif page.px_per_s >= LEAST_PX_PER_S_FOR_NORMAL:
                painter.drawText(round(x) + 8, HEADER_PX - 6, letter)
        painter.setFont(sized(painter.font(), 12, bold=True))
        for x, letter, colour in loud:
            if letter == "N":
                painter.setPen(QColor(colour))
                painter.drawText(x + 8, HEADER_PX - 6, letter)
            else:
                paint_class(painter, QRectF(x + 7, 3, 13, HEADER_PX - 6), letter, colour, theme)

    def _deleted_beats(self, painter: QPainter, page: Page, review: "Review") -> None:
        if stated := review.corrections.of(Kind.BEAT):
            found = self._in_view(review.original.beats, review.analysis.fs)
            for sample, x in zip(found.tolist(), self._xs(page, found, review.analysis.fs), strict=True):
                if stated.get(Key(Kind.BEAT, sample)) is False:
                    painter.fillRect(round(x) - 5, HEADER_PX - 3, 11, 2, QColor(self._display.theme.edited))


def _is_added(review: "Review", beat: int) -> bool:
    return Key(Kind.BEAT, int(review.analysis.beats[beat])) in review.corrections.of(Kind.BEAT)


@lru_cache(maxsize=8)
def _dot(is_left_out: bool, is_selected: bool, theme: Theme, pixel_ratio: float) -> QImage:
    """A dot for a beat that is averaged, and a cross for one that is left out."""
    middle = QPointF(HEADER_PX / 2, HEADER_PX / 2)
    with new_stamp(HEADER_PX, HEADER_PX, pixel_ratio) as (image, painter):
        painter.setPen(Qt.PenStyle.NoPen)
        if is_selected:
            painter.setBrush(QColor(theme.accent))
            painter.drawEllipse(middle, 7, 7)
        if is_left_out:
            painter.setPen(QPen(QColor(theme.surface if is_selected else theme.warning), 1.5))
            painter.drawLines(cross(middle, 3))
        else:
            painter.setBrush(QColor(theme.surface if is_selected else theme.muted))
            painter.drawEllipse(middle, 2.2, 2.2)
    return image


@lru_cache(maxsize=2)
def _ring(colour: str, pixel_ratio: float) -> QImage:
    with new_stamp(HEADER_PX, HEADER_PX, pixel_ratio) as (image, painter):
        painter.setPen(QColor(colour))
        painter.drawEllipse(QPointF(HEADER_PX / 2, HEADER_PX / 2), 3, 3)
    return image
