"""The high-frequency analysis: the selected lead's components and spectra, and each lead against the two histograms."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QGridLayout, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.plot import (
    BOTTOM_PX,
    CENTRE,
    LEFT,
    RIGHT,
    TOP_PX,
    Axes,
    draw_frame,
    draw_time_axis,
    ticks,
    write,
)
from ecgstation.gui.kit.theme import Theme, tint
from ecgstation.gui.kit.widgets import label, say
from ecgstation.gui.panels.lead_bars import LeadBars, ThemedPlot
from ecgstation.wording import signed

if TYPE_CHECKING:
    from ecgstation.engine.high_frequency.model import Classifier, HighFrequency
    from ecgstation.engine.high_frequency.study import Study

NAMES_PX, HISTOGRAM_PX = 84, 44
SPECTRA_SHARE = 0.36
LEAST_PEAK_MV = 1e-4


class HighFrequencyView(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.components, self.leads = Components(desk), AgainstHistograms(desk)
        self.worth, self.caution = label(style="doubt", wrap=True), label(style="doubt", wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 4, 4)
        grid.setSpacing(0)
        for column, plot in enumerate((self.components, self.leads)):
            grid.addWidget(plot, 0, column)
            grid.setColumnStretch(column, 1)
        for line, text in enumerate((self.caution, self.worth), start=1):
            text.setContentsMargins(6, 2, 0, 0)
            grid.addWidget(text, line, 0, 1, 2)
        grid.setRowStretch(0, 1)

    def show_result(self, result: "HighFrequency", study: "Study") -> None:
        own, of_age = result.classifier.aucs
        self.worth.setText(
            f"Experimental, and no part of the verdict. On unseen patients it tells infarction from normal with an "
            f"AUC of {own:.2f}; age alone gives {of_age:.2f}."
        )
        say(self.caution, f"⚠ {result.caution}." if result.caution else "")
        self.components.show_study(study)
        self.leads.classifier = result.classifier
        self.leads.show_values(result.per_lead, note=f"mean {signed(result.score, '+.2f')}; up: towards infarction")


class Components(ThemedPlot):
    """A row for each band: the component, and beside it its power spectrum. Each fills its own row."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, "Wavelet components and their spectra", "")
        self.study: Study | None = None

    def show_study(self, study: "Study") -> None:
        if study is not self.study:
            self.study = study
            self.setToolTip(study.description)
            self.setAccessibleDescription(study.description)
            self.update()

    def draw(self, painter: QPainter, theme: Theme) -> None:
        whole = self.rect().toRectF().adjusted(NAMES_PX, TOP_PX, -16, -BOTTOM_PX)
        if (study := self.study) is None or whole.width() < 60:
            return
        split, height = round(whole.width() * SPECTRA_SHARE), whole.height() // len(study.bands)
        for index, (band, detail_mv, power) in enumerate(zip(study.bands, study.details_mv, study.power, strict=True)):
            line = QRectF(whole.left(), whole.top() + index * height, whole.width(), height)
            peak_mv = max(float(np.abs(detail_mv).max()), LEAST_PEAK_MV)
            trace = Axes(line.adjusted(0, 0, -split - 16, 0), study.span_s, (-1.1 * peak_mv, 1.1 * peak_mv))
            spectrum = Axes(line.adjusted(line.width() - split, 0, 0, 0), (0, study.bands[0].high_hz), (0, 1.1))
            trace.curve(painter, detail_mv, QColor(theme.trace), 1)
            spectrum.curve(painter, power / max(float(power.max()), 1e-30), QColor(theme.accent), 1)
            name = QRectF(0, line.center().y() - 13, NAMES_PX - 5, 13)
            write(painter, name, RIGHT, f"{band.low_hz:.0f}–{band.high_hz:.0f} Hz", theme.text)
            write(painter, name.translated(0, 13), RIGHT, f"±{1000 * peak_mv:.0f} µV", theme.muted)
            for axes, unit in ((trace, "s"), (spectrum, "Hz")):
                draw_frame(painter, axes, theme)
                if band is study.bands[-1]:
                    values = ticks(axes.x_range, axes.box.width(), 36 if study.span_s[1] < 1000 else 60)
                    labels = [(each, f"{each:g}" + f" {unit}" * (each == values[0])) for each in values]
                    draw_time_axis(painter, axes, labels, theme)
        self._caption(painter, f"Components of {study.lead}")
        write(
            painter, QRectF(whole.right() - split, 3, split, TOP_PX - 5), LEFT, "Power spectra", theme.text, bold=True
        )


class AgainstHistograms(LeadBars):
    """The two histograms stand back to back on the bars' own scale."""

    left_px = 28 + 2 * HISTOGRAM_PX + 6
    least_reach = 3.0

    def __init__(self, desk: Desk) -> None:
        tip = "Each lead's value, beside those of leads in unseen normal records and in records with infarction."
        super().__init__(desk, "Each lead's value", tip)
        self.classifier: Classifier | None = None

    def draw(self, painter: QPainter, theme: Theme) -> None:
        super().draw(painter, theme)
        if (classifier := self.classifier) is None:
            return
        axes, spine = self.axes(), 28 + HISTOGRAM_PX
        lengths = classifier.histograms / classifier.histograms.max() * (HISTOGRAM_PX - 2)
        sides = (-1, theme.falling, "normal"), (1, theme.rising, "infarct")
        for own, (way, colour, name) in zip(lengths.tolist(), sides, strict=True):
            for length, (low, high) in zip(own, pairwise(np.round(axes.y(classifier.edges)).tolist()), strict=True):
                bar = QRectF(spine + way / 2, high, way * length, low - high).normalized()
                painter.fillRect(bar.intersected(axes.box.adjusted(-self.left_px, 0, 0, 0)), tint(colour, 0.6))
            under = QRectF(spine + (way - 1) * HISTOGRAM_PX / 2, axes.box.bottom() + 2, HISTOGRAM_PX, 14)
            write(painter, under, CENTRE, name, theme.text)
