"""The infarction screen: its verdict and score, each lead's share, and the averaged cycles of those that drive it."""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from ecgstation.arrays import Floats
from ecgstation.engine.marks import Mark
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import CENTRE, LEFT, RIGHT, TOP_PX, Axes, draw_frame, triangle, voltage_range, write
from ecgstation.gui.kit.theme import Theme, tint
from ecgstation.gui.kit.widgets import label, say
from ecgstation.gui.panels.lead_bars import LeadBars, ThemedPlot
from ecgstation.review.finding_text import NO_RULING_OUT, screen_score, screen_threshold
from ecgstation.wording import listed

if TYPE_CHECKING:
    from ecgstation.engine.epoch import Epoch
    from ecgstation.engine.interpretation.model import Performance, Screen

MEANING = "The chance of an infarct pattern, old or new, among patients of whom a quarter have one."
WORDS_PX = 300
SHOWN_MS = (-80.0, 480.0)
"""From the QRS onset."""
GRID_MS, GRID_MV = 200.0, 0.5
MOST_IN_A_ROW = 3


class ScreenView(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.headline, self.territory = label(style="angle"), label(style="reason", wrap=True)
        self.cautions, self.performance = label(style="doubt", wrap=True), label(style="small", wrap=True)
        self.scale, self.cycles = ScoreScale(desk), DrivingCycles(desk)
        self.shares = LeadBars(desk, "Each lead's share", "What each lead adds to the log-odds, or takes from them.")
        words = QWidget()
        words.setFixedWidth(WORDS_PX)
        words.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        lines = QVBoxLayout(words)
        lines.setContentsMargins(6, 5, 6, 0)
        lines.setSpacing(2)
        for part in (self.headline, self.territory, self.scale, label(MEANING, "small", wrap=True)):
            lines.addWidget(part)
        lines.addStretch()
        self.limit = label(NO_RULING_OUT, "scale", wrap=True)
        lines.addWidget(self.limit)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 4, 4)
        grid.setSpacing(0)
        grid.addWidget(words, 0, 0, 3, 1)
        for column, (plot, share) in enumerate(((self.shares, 6), (self.cycles, 5)), start=1):
            grid.addWidget(plot, 0, column)
            grid.setColumnStretch(column, share)
        for line, text in enumerate((self.cautions, self.performance), start=1):
            text.setContentsMargins(6, 2, 0, 0)
            grid.addWidget(text, line, 1, 1, 2)
        grid.setRowStretch(0, 1)

    def show_screen(self, screen: "Screen", epoch: "Epoch") -> None:
        self.headline.setText("▲ Positive: possible infarct" if screen.positive else "Negative: no pattern found")
        where = screen.territory and f"{screen.territory.capitalize()}; driven by {listed(screen.leads)}"
        say(self.territory, where or "")
        say(self.cautions, " ".join(f"⚠ {caution}." for caution in screen.cautions))
        self.performance.setText(_measured(screen.performance))
        self.scale.show_screen(screen)
        self.shares.show_values(screen.shares, screen.leads, "up: towards infarction")
        self.cycles.show_leads(epoch, screen.leads)


class ScoreScale(ThemedPlot):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, "Score", MEANING)
        self._screen: Screen | None = None
        self.setFixedHeight(48)

    def show_screen(self, screen: "Screen") -> None:
        self._screen = screen
        self.setAccessibleDescription(f"{screen_score(screen)}; positive from {screen_threshold(screen)}")
        self.update()

    def draw(self, painter: QPainter, theme: Theme) -> None:
        if (screen := self._screen) is None:
            return
        axes = Axes(QRectF(4, 23, self.width() - 10, 7), (0, 1), (0, 1))
        box, border, at = axes.box, round(axes.x(screen.threshold)), axes.x(screen.score)
        painter.fillRect(box, QColor(theme.border))
        painter.fillRect(box.adjusted(border - box.left(), 0, 0, 0), tint(theme.rising, 0.6))
        painter.fillRect(QRectF(border, box.top() - 2, 1, box.height() + 6), QColor(theme.text))
        under = QRectF(box.left(), box.bottom() + 3, box.width(), 14)
        write(painter, under, LEFT, "0", theme.muted)
        write(painter, under, RIGHT, "100 %", theme.muted)
        under.setLeft(min(max(border - 2, box.left() + 12), box.right() - 150))
        write(painter, under, LEFT, f"positive from {screen_threshold(screen)}", theme.muted)
        colour = theme.danger if screen.positive else theme.text
        over = QRectF(min(max(at - 42, -6), self.width() - 84), 1, 84, 14)
        write(painter, over, CENTRE, f"Score {screen_score(screen)}", colour, bold=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawPolygon(triangle(QPointF(at, box.top() - 4), -1, 4.5))


class DrivingCycles(ThemedPlot):
    """Those of the driving leads, and of the selected one."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, "Averaged cycles", "The leads that drive a positive screen, and the selected lead")
        self._epoch: Epoch | None = None
        self.leads: tuple[str, ...] = ()

    def show_leads(self, epoch: "Epoch", driving: tuple[str, ...]) -> None:
        self._epoch, self.leads = epoch, tuple(filter(None, dict.fromkeys([*driving, self.selected_lead])))
        self.setAccessibleDescription(listed(self.leads))
        self.update()

    def draw(self, painter: QPainter, theme: Theme) -> None:
        if (epoch := self._epoch) is None or epoch.average is None or not self.leads:
            return
        times_ms = epoch.window.times_ms - epoch.average.global_marks_ms[Mark.QRS_ON]
        shown = (times_ms >= SHOWN_MS[0]) & (times_ms <= SHOWN_MS[1])
        cycles_mv = epoch.average.signal_mv[[epoch.leads.index(lead) for lead in self.leads]][:, shown]
        limits_ms, ranges_mv = (times_ms[shown][0], times_ms[shown][-1]), [voltage_range(each) for each in cycles_mv]
        # One gain for all, each about its own middle.
        half_mv = max(high - low for low, high in ranges_mv) / 2
        rows = math.ceil(len(self.leads) / MOST_IN_A_ROW)
        columns = math.ceil(len(self.leads) / rows)
        width, height = (self.width() - 8) // max(columns, 2), (self.height() - TOP_PX - 2) // rows
        for index, (lead, cycle_mv, (low, high)) in enumerate(zip(self.leads, cycles_mv, ranges_mv, strict=True)):
            box = QRectF(6 + index % columns * width, TOP_PX + index // columns * height, width, height)
            axes = Axes(box, limits_ms, ((low + high) / 2 - half_mv, (low + high) / 2 + half_mv))
            painter.fillRect(box, QColor(theme.paper))
            for x in axes.x(_multiples(GRID_MS, axes.x_range)):
                painter.fillRect(QRectF(round(x), box.top(), 1, height), tint(theme.large_box, 0.6))
            for y in axes.y(_multiples(GRID_MV, axes.y_range)):
                painter.fillRect(QRectF(box.left(), round(y), width, 1), tint(theme.large_box, 0.6))
            draw_frame(painter, axes, theme)
            axes.curve(painter, cycle_mv, QColor(theme.trace), 1.4)
            colour = theme.accent if lead == self.selected_lead else theme.text
            top = box.top() + 1 if high > -low else box.bottom() - 15
            write(painter, QRectF(box.left(), top, width - 4, 14), RIGHT, lead, colour, bold=True)
        self._caption(painter, "Averaged", f"boxes of {GRID_MS:g} ms, {GRID_MV:g} mV")


def _multiples(step: float, limits: tuple[float, float]) -> Floats:
    return step * np.arange(math.ceil(limits[0] / step), math.floor(limits[1] / step) + 1.0)


def _measured(figures: "Performance") -> str:
    return (
        f"On unseen patients: sensitivity {figures.sensitivity:.0f} %; specificity {figures.specificity:.0f} % "
        f"against normals, {figures.specificity_among_all:.0f} % against all others."
    )
