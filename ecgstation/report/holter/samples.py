"""Sample strips at true scale, with each beat's class and interval above it."""

from dataclasses import replace

import numpy as np

from ecgstation.engine.progress import Progress
from ecgstation.engine.rhythm.model import BEAT_CLASSES
from ecgstation.report.drawing import PULSE_MM, TRACES_MM, WIDTH_MM, Block, take
from ecgstation.report.frame import CAPTION_MM, Body, Frame
from ecgstation.report.holter.choice import Sample, choose_samples
from ecgstation.report.lettering import ALERT, BLACK, BODY, GREY, NOTE, RED, SMALL, STRONG, Style
from ecgstation.report.strips import BEAT_LABEL, Strips, clearest_leads
from ecgstation.report.wording import gain_in_words

MOST_LEADS = 3
HEIGHTS_MM = {1: (30, 45, 75), 2: (45, 55, 65, 75), 3: (75, 100)}
"""By the number of leads. The first that holds the complexes is taken."""
TITLE_MM, BEATS_MM, GAP_MM = 4.6, 4.6, 1.6
INTERVAL = Style(2.1, colour=GREY)
UNCOUNTED = "?"
"""In noise, or in ventricular flutter or fibrillation."""
LETTERS = {"N": NOTE, UNCOUNTED: NOTE, "V": BEAT_LABEL._replace(colour=RED)}
"""V is red and S blue, as in the trends."""
KEY = "  ·  ".join(
    [
        *(f"{letter} {name}" for letter, name in BEAT_CLASSES.items()),
        f"{UNCOUNTED} not counted",
        "Intervals in ms",
        "Bar: what the title names",
    ]
)


def sample_bodies(frame: Frame, progress: Progress) -> list[Body]:
    analysis, options = frame.review.analysis, frame.options
    samples, blocks = choose_samples(analysis, TRACES_MM / options.speed_mm_s), []
    for index, sample in enumerate(samples):
        progress(index / len(samples))
        blocks.append(_strip(frame, sample))
    caption = f"{KEY}  ·  Filters: {options.filters.description(analysis.mains_hz)}"
    bodies = []
    while blocks:
        shown, blocks = take(blocks, frame.room_mm - CAPTION_MM)
        bodies.append([*shown, frame.caption(caption)])
    return bodies


def _strip(frame: Frame, sample: Sample) -> Block:
    review, options, line, fs = frame.review, frame.options, frame.lettering.line, frame.review.analysis.fs
    strips = Strips(review, replace(options, start_s=max(sample.first / fs, 0)), frame.lettering)
    leads = sorted(clearest_leads(review, strips.samples.start, strips.samples.stop)[:MOST_LEADS])
    sheet, gain_mm_mv = strips.fitted(leads, options.gain_mm_mv, HEIGHTS_MM[len(leads)], as_sample=True)
    block = Block(TITLE_MM + BEATS_MM + sheet.block.height_mm + GAP_MM)
    block.place([_beats(frame, strips, sample), sheet.block], 0, TITLE_MM)
    block.write(title := line(sample.title, STRONG), 0, 0.4)
    block.write(
        line(f"{frame.clock.at((sample.moment or sample.start) / fs)}  ·  {sample.detail}", BODY),
        title.width_mm + 3,
        0.4,
    )
    gain = gain_in_words(gain_mm_mv, is_calibrated=not review.recording.voltage_doubt)
    shown = frame.clock.span(strips.samples.start / fs, strips.samples.stop / fs)
    block.write(scale := line(f"{shown}  ·  {options.speed_mm_s:g} mm/s  ·  {gain}", SMALL), WIDTH_MM, 0.8, anchor=1)
    if gain_mm_mv < options.gain_mm_mv:
        said = "REDUCED GAIN" + ", still cut off" * bool(sheet.crowded)
        block.write(line(said, ALERT), WIDTH_MM - scale.width_mm - 3, 0.4, anchor=1)
    return block


def _beats(frame: Frame, strips: Strips, sample: Sample) -> Block:
    analysis, block, line = frame.review.analysis, Block(BEATS_MM), frame.lettering.line
    beats, sequence = analysis.beats, analysis.sequence
    first, stop = np.searchsorted(beats, [strips.samples.start, strips.samples.stop]).tolist()
    for beat in range(first, stop):
        letter, x_mm = str(analysis.classes[beat]) if sequence.readable[beat] else UNCOUNTED, strips.x_mm(beats[beat])
        label = line(letter, LETTERS.get(letter, BEAT_LABEL))
        block.write(label, min(x_mm, WIDTH_MM - 1), 1.9 - label.height_mm / 2, anchor=0.5)
        if beat > first and np.isfinite(rr_ms := sequence.clean_rr_ms[beat]):
            before_mm, interval = strips.x_mm(beats[beat - 1]), line(f"{rr_ms:.0f}", INTERVAL)
            if interval.width_mm + label.width_mm + 0.6 < x_mm - before_mm:
                block.write(interval, (before_mm + x_mm) / 2, 0.6, anchor=0.5)
    left_mm, right_mm = max(strips.x_mm(sample.start) - 1.5, PULSE_MM), min(strips.x_mm(sample.end) + 1.5, WIDTH_MM)
    block.rules([(left_mm, BEATS_MM - 0.6, right_mm, BEATS_MM - 0.6)], BLACK, 0.5)
    return block
