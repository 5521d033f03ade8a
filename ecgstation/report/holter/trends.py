"""Rate, ectopy, episodes and QTc against time, about a day to a page."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.clock import DAY_S, duration, round_step_s
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.measurements import QUANTITIES
from ecgstation.engine.progress import Progress
from ecgstation.engine.rhythm.episodes import UNREADABLE
from ecgstation.engine.rhythm.summary import Tally, tally
from ecgstation.export.rhythm_text import why_not_counted
from ecgstation.report.drawing import RULE, SHADE, WIDTH_MM, Block
from ecgstation.report.frame import Body, Frame
from ecgstation.report.lettering import BLACK, BLUE, GREY, NOTE, RED, SMALL, STRONG

LEFT_MM, RIGHT_MM = 17, WIDTH_MM - 5
TITLE_MM, AXIS_MM, LANE_MM = 5.2, 4.6, 3.6
MOST_BINS, LEAST_BIN_S = 300, 10
LEAST_TICK_MM, LEAST_MARK_MM = 15, 0.25
BAND, GRID = "#a9c0de", "#dadada"
LANES = {
    "VF or flutter": ("VF",),
    "AF": ("AF",),
    "Atrial flutter": ("AFL",),
    "V runs": ("VT", "V_RUN"),
    "S runs": ("SVT", "S_RUN"),
    "Pauses": ("PAUSE",),
    "Not analysed": UNREADABLE,
}
WITHOUT_CLASSES = ("Pauses", "Not analysed")


def by_minute(analysis: Analysis, key: str) -> Floats:
    """For each epoch. NaN where it is not measured, doubtful or mostly noise, or if the whole's is withheld."""
    values, readable = np.full(len(analysis.epochs), np.nan), analysis.sequence.readable
    for index, epoch in enumerate(analysis.epochs if analysis.measurements.value(key) is not None else ()):
        is_clean = 2 * readable[epoch.beats.start : epoch.beats.stop].sum() > len(epoch.beats)
        if is_clean and key not in epoch.measurements.doubtful and (value := epoch.measurements.value(key)) is not None:
            values[index] = value
    return values


def trend_bodies(frame: Frame, progress: Progress) -> list[Body]:
    analysis = frame.review.analysis
    bodies: list[Body] = []
    count = max(round(frame.review.recording.duration_s / DAY_S), 1)
    qtc_ms = by_minute(analysis, frame.options.qtc)
    for start, stop in pairwise(np.linspace(0, analysis.n_samples, count + 1).round().astype(int).tolist()):
        progress(len(bodies) / count)
        bodies.append(_Trends(frame, start, stop).body(qtc_ms))
    return bodies


class _Trends:
    def __init__(self, frame: Frame, start: int, stop: int) -> None:
        self._frame, self._analysis, self._start, self._stop = frame, (analysis := frame.review.analysis), start, stop
        self._line, self._why_not, fs = frame.lettering.line, why_not_counted(analysis), analysis.fs
        self._episodes = [episode for episode in analysis.episodes if episode.start < stop and episode.end > start]
        self._has_vf = any(episode.code == "VF" for episode in self._episodes)
        self._bin_s = round_step_s(max((stop - start) / fs / MOST_BINS, LEAST_BIN_S))
        edges = [*range(start, stop, round(self._bin_s * fs)), stop]
        self._bins = [tally(analysis.sequence, self._episodes, *span) for span in pairwise(edges)]
        self._unread = [own for own in self._bins if 2 * own.analysed_s * fs < own.stop - own.start]
        least_s = LEAST_TICK_MM / (RIGHT_MM - LEFT_MM) * (stop - start) / fs
        self._ticks = [(self._x_mm(t * fs), text) for t, text in frame.clock.ticks(start / fs, stop / fs, least_s)]

    def body(self, qtc_ms: Floats) -> Body:
        column, fs = self._frame.column(), self._analysis.fs
        column.heading("Trends", f", {self._frame.clock.span(self._start / fs, self._stop / fs)}")
        ectopy = [self._ectopy("Ventricular", "V", RED), self._ectopy("Supraventricular", "S", BLUE)]
        return [*column.blocks, self._rate(), self._axis(), *ectopy, self._lanes(), self._qtc(qtc_ms), self._axis()]

    def _x_mm(self, sample: float) -> float:
        share = (min(max(sample, self._start), self._stop) - self._start) / (self._stop - self._start)
        return LEFT_MM + share * (RIGHT_MM - LEFT_MM)

    def _plot(self, title: str, note: str, height_mm: float, levels: Sequence[int] = ()) -> Block:
        """Empty, with the bins shaded that are mostly not analysed."""
        block = Block(TITLE_MM + height_mm + 0.2)
        block.write(name := self._line(title, STRONG), LEFT_MM, 1)
        block.write(self._line(note, NOTE), LEFT_MM + name.width_mm + 2.5, 1.5)
        for own in self._unread if levels else ():
            self._bar(block, own, TITLE_MM, TITLE_MM + height_mm, SHADE)
        rows_mm = np.linspace(TITLE_MM + height_mm, TITLE_MM, max(len(levels), 2)).tolist()
        block.rules([(x_mm, TITLE_MM, x_mm, rows_mm[0]) for x_mm, _ in self._ticks], GRID, 0.1)
        block.rules([(LEFT_MM, y_mm, RIGHT_MM, y_mm) for y_mm in rows_mm], RULE, 0.1)
        block.rules([(x_mm, TITLE_MM, x_mm, rows_mm[0]) for x_mm in (LEFT_MM, RIGHT_MM)], RULE, 0.1)
        for level, y_mm in zip(levels, rows_mm, strict=False):
            block.write(self._line(f"{level:,}", NOTE), LEFT_MM - 1.2, y_mm - 1.7, anchor=1)
        return block

    def _bar(self, block: Block, own: Tally, top_mm: float, bottom_mm: float, colour: str) -> None:
        # Bars that only touch show a seam on a screen.
        left_mm, right_mm = self._x_mm(own.start), min(self._x_mm(own.stop) + 0.1, RIGHT_MM)
        block.fill(left_mm, top_mm, right_mm - left_mm, bottom_mm - top_mm, colour)

    def _absent(self, title: str, reason: str) -> Block:
        block = Block(TITLE_MM + 3)
        block.write(name := self._line(title, STRONG), LEFT_MM, 2)
        block.write(self._line(f"Not measured: {reason}.", SMALL), LEFT_MM + name.width_mm + 2.5, 2.5)
        return block

    def _axis(self) -> Block:
        block = Block(AXIS_MM)
        for x_mm, text in self._ticks:
            block.write(self._line(text, SMALL), x_mm, 0.6, anchor=0.5)
        return block

    def _rate(self) -> Block:
        ranged = [(b, b.slowest_bpm.value, b.fastest_bpm.value) for b in self._bins if b.slowest_bpm and b.fastest_bpm]
        if not ranged:
            return self._absent("Heart rate", "too few beats in a row outside noise")
        means = np.array([own.mean_bpm or np.nan for own in self._bins])
        known = np.append([ends for _, *ends in ranged], means[np.isfinite(means)])
        levels = _levels(min(known.min(), 50), max(known.max(), 100), 7)
        note = f"/min  ·  Mean of each {_bin_name(self._bin_s)}, within its slowest and fastest"
        note += "  ·  Grey: not analysed" * bool(self._unread)
        block = self._plot("Heart rate", note, 46 - LANE_MM * self._has_vf, levels)
        for own, low, high in ranged:
            top_mm, bottom_mm = _y_mm(block, levels, [high, low])
            self._bar(block, own, top_mm, bottom_mm, BAND)
        x_mm = np.array([self._x_mm(edge) for own in self._bins for edge in (own.start, own.stop)])
        block.trace(x_mm, np.repeat(_y_mm(block, levels, means), 2))
        return block

    def _ectopy(self, name: str, letter: str, colour: str) -> Block:
        if self._why_not:
            return self._absent(f"{name} beats", self._why_not)
        levels = _levels(0, max(2, *(own.counts[letter] for own in self._bins)), 3)
        block = self._plot(f"{name} beats", f"in each {_bin_name(self._bin_s)}", 17, levels)
        for own in self._bins:
            if count := own.counts[letter]:
                top_mm, bottom_mm = _y_mm(block, levels, [count, 0])
                self._bar(block, own, min(top_mm, bottom_mm - LEAST_MARK_MM), bottom_mm, colour)
        return block

    def _lanes(self) -> Block:
        lanes = {name: codes for name, codes in LANES.items() if not self._why_not or name in WITHOUT_CLASSES}
        if not self._has_vf:
            # An empty lane would say that it is ruled out.
            lanes.pop("VF or flutter", None)
        block = self._plot("Episodes", "A short one is drawn wider than it is", LANE_MM * len(lanes))
        for index, (name, codes) in enumerate(lanes.items()):
            top_mm, colour = TITLE_MM + index * LANE_MM, GREY if codes == UNREADABLE else BLACK
            block.write(self._line(name, NOTE), LEFT_MM - 1.2, top_mm + 0.1, anchor=1)
            block.rules([(LEFT_MM, top_mm, RIGHT_MM, top_mm)], GRID, 0.1)
            for episode in self._episodes:
                if episode.code in codes:
                    left_mm, right_mm = self._x_mm(episode.start), self._x_mm(episode.end)
                    block.fill(left_mm, top_mm + 0.6, max(right_mm - left_mm, LEAST_MARK_MM), LANE_MM - 1.2, colour)
        return block

    def _qtc(self, qtc_ms: Floats) -> Block:
        key, middles = self._frame.options.qtc, np.array([(e.start + e.stop) / 2 for e in self._analysis.epochs])
        title, shown = QUANTITIES[key][0], np.isfinite(qtc_ms) & (middles >= self._start) & (middles < self._stop)
        if not shown.any():
            result = self._analysis.measurements.results[key]
            return self._absent(title, result if isinstance(result, str) else "no minute has marks that are sure")
        levels = _levels(min(qtc_ms[shown].min(), 400), max(qtc_ms[shown].max(), 450), 5)
        block = self._plot(title, "ms  ·  Of each minute's averaged cycle, unless its marks are doubtful", 30, levels)
        size_mm = 0.45 if shown.sum() > MOST_BINS else 0.9
        for middle, y_mm in zip(middles[shown].tolist(), _y_mm(block, levels, qtc_ms[shown]), strict=True):
            block.fill(self._x_mm(middle) - size_mm / 2, y_mm - size_mm / 2, size_mm, size_mm, BLACK)
        return block


def _bin_name(bin_s: float) -> str:
    return "minute" if bin_s == 60 else duration(bin_s)


def _levels(low: float, high: float, most_steps: int) -> range:
    """Round values that take in `low` and `high`."""
    power = 10 ** max(math.floor(math.log10((high - low) / most_steps)), 0)
    steps = (round(factor * power) for factor in (1, 2, 2.5, 5, 10, 20))
    step = next(step for step in steps if math.ceil(high / step) - math.floor(low / step) <= most_steps)
    return range(math.floor(low / step) * step, math.ceil(high / step) * step + 1, step)


def _y_mm(plot: Block, levels: Sequence[int], values: Sequence[float] | Floats) -> list[float]:
    y_mm: list[float] = np.interp(values, [levels[0], levels[-1]], [plot.height_mm - 0.2, TITLE_MM]).tolist()
    return y_mm
