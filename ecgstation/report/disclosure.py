"""Full disclosure: every second of one lead, a minute to a line. A page reads its signal only as it is painted."""

import math
from functools import partial

import numpy as np
from PySide6.QtGui import QPainter

from ecgstation.arrays import Floats
from ecgstation.engine.conditioning.reading import read_filtered
from ecgstation.engine.rhythm.episodes import UNREADABLE
from ecgstation.recording import Recording
from ecgstation.report.drawing import SHADE, WIDTH_MM, Block
from ecgstation.report.frame import CAPTION_MM, Body, Frame
from ecgstation.report.lettering import BLUE, NOTE, Style
from ecgstation.report.strips import clearest_leads
from ecgstation.report.wording import gain_in_words

LINE_S, LINES = 60, 30
SPEED_MM_S, GAIN_MM_MV = 4.0, 2.5
LEFT_MM = WIDTH_MM - LINE_S * SPEED_MM_S
PEN_MM = 0.12
COLUMN_MM = 0.16
"""The lowest and highest sample within this width are drawn, so no peak is lost."""
LETTER = Style(1.7, bold=True, colour=BLUE)
LETTERED = ("S", "V", "F")


def disclosure_bodies(frame: Frame) -> list[Body]:
    recording, bodies = frame.review.recording, []
    gain = gain_in_words(GAIN_MM_MV, is_calibrated=not recording.voltage_doubt)
    filters = frame.options.filters.description(frame.review.analysis.mains_hz)
    # One line more does not get a page to itself.
    starts_s = range(0, max(math.ceil(recording.duration_s - LINE_S), 1), LINE_S * LINES)
    for start_s, stop_s in zip(starts_s, [*starts_s[1:], recording.duration_s], strict=True):
        lead = clearest_leads(frame.review, round(start_s * recording.fs), round(stop_s * recording.fs))[0]
        title = frame.column()
        title.heading("Full disclosure", f", {frame.clock.span(start_s, stop_s)}")
        lines = Block(frame.room_mm - CAPTION_MM - title.height_mm)
        lines.steps.append(partial(_paint, frame, lead, start_s, stop_s, lines.height_mm))
        caption = (
            f"Lead {recording.leads[lead]}  ·  A minute to a line  ·  {SPEED_MM_S:g} mm/s  ·  {gain}  ·  "
            f"Filters: {filters}  ·  Shaded: not analysed  ·  Too small to measure on"
        )
        bodies.append([*title.blocks, lines, frame.caption(caption)])
    return bodies


def _paint(frame: Frame, lead: int, start_s: int, stop_s: float, height_mm: float, painter: QPainter) -> None:
    analysis, fs, block = frame.review.analysis, frame.review.recording.fs, Block(height_mm)
    start, stop, pitch_mm = round(start_s * fs), round(stop_s * fs), height_mm / (LINES + 2)
    one_lead = _alone(frame.review.recording.at_ecg_size(), lead)
    (mv,) = read_filtered(one_lead, start, stop, frame.options.filters, analysis.mains_hz)
    unread = [e for e in analysis.episodes if e.code in UNREADABLE and e.start < stop and e.end > start]
    letters = {letter: frame.lettering.line(letter, LETTER) for letter in LETTERED}
    shading, mm_per_sample = Block(height_mm), SPEED_MM_S / fs
    for line, time_s in enumerate(range(start_s, math.ceil(stop_s), LINE_S)):
        first, last, level_mm = round(time_s * fs), min(round((time_s + LINE_S) * fs), stop), (line + 1.2) * pitch_mm
        block.write(frame.lettering.line(frame.clock.at(time_s), NOTE), LEFT_MM - 1.5, level_mm - 1.7, anchor=1)
        for episode in unread:
            a, b = ((min(max(at, first), last) - first) * mm_per_sample for at in (episode.start, episode.end))
            if b > a:
                shading.fill(LEFT_MM + a, level_mm - 0.6 * pitch_mm, b - a, pitch_mm, SHADE)
        own = mv[first - start : last - start]
        if not frame.options.filters.baseline and np.isfinite(own).any():
            own = own - np.nanmedian(own)
        places, values = extremes(own, max(round(COLUMN_MM / mm_per_sample), 1))
        block.trace(LEFT_MM + places * mm_per_sample, level_mm - values * GAIN_MM_MV, pen_mm=PEN_MM)
        for beat in range(*np.searchsorted(analysis.beats, [first, last])):
            if analysis.sequence.readable[beat] and (letter := letters.get(analysis.classes[beat])):
                x_mm = LEFT_MM + float(analysis.beats[beat] - first) * mm_per_sample
                block.write(letter, min(x_mm + 0.3, WIDTH_MM - letter.width_mm), level_mm - 0.72 * pitch_mm)
    shading.paint(painter)
    block.paint(painter)


def extremes(mv: Floats, per_column: int) -> tuple[Floats, Floats]:
    """The places and values of the lowest and highest of every `per_column` samples, in order. A gap stays a gap."""
    if not len(mv):
        return mv, mv
    columns = np.pad(mv, (0, -len(mv) % per_column), mode="edge").reshape(-1, per_column)
    ends = np.sort([columns.argmin(axis=1), columns.argmax(axis=1)], axis=0).T
    # Where both would fall under the pen, one does.
    wanted = np.stack([np.full(len(columns), True), np.ptp(columns, axis=1) * GAIN_MM_MV > PEN_MM], axis=1)
    places = (ends + per_column * np.arange(len(columns))[:, None])[wanted]
    return places.astype(np.float64), mv[places]


def _alone(recording: Recording, lead: int) -> Recording:
    """So that the other leads are not filtered for nothing."""
    return Recording(
        lambda start, stop: recording.stored_samples(start, stop)[lead : lead + 1],
        recording.fs,
        [recording.leads[lead]],
        recording.n_samples,
    )
