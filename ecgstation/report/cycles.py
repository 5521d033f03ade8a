"""Averaged cycles on ECG paper, with their boundaries, and the table of each lead."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.clock import Clock
from ecgstation.engine.boundaries.model import DOUBTFUL_BELOW
from ecgstation.engine.cycles.amplitudes import LEAD_QUANTITIES
from ecgstation.engine.marks import Mark
from ecgstation.report.arrangement import in_rows, lead_groups
from ecgstation.report.drawing import PULSE_MM, RULE, TRACES_MM, WIDTH_MM, Block, Column
from ecgstation.report.lettering import BLACK, BLUE, NOTE, SMALL, STRONG, Lettering, Style
from ecgstation.report.wording import gain_in_words
from ecgstation.review.review import Review
from ecgstation.scales import LARGE_BOX_MM
from ecgstation.wording import NOT_MEASURED, counted, signed

SHOWN_MARKS = (Mark.P_ON, Mark.P_OFF, Mark.QRS_ON, Mark.QRS_OFF, Mark.T_OFF)
SPEED_MM_S, GAIN_MM_MV = 50.0, 10.0
BEYOND_MARKS_MS = 100
MOST_HEIGHT_MM = 110
TICK_MM = 3.5
ROW_MM, LABEL_MM = 3.9, 28
ZEBRA = "#f3f3f3"


class Cycle(NamedTuple):
    """One recording's, in all the leads of a figure."""

    mv: Floats
    marks_ms: Floats
    doubtful: Sequence[Mark] = ()
    is_earlier: bool = False


def add_cycles(
    column: Column,
    leads: Sequence[str],
    times_ms: Floats,
    cycles: Sequence[Cycle],
    legend: str,
    *,
    is_calibrated: bool,
    compact: bool = False,
) -> None:
    """The speed and gain are halved until the cycles fit, and the caption says what they are."""
    marks_ms = np.array([cycle.marks_ms for cycle in cycles])
    shown = np.full(len(times_ms), True)
    if np.isfinite(marks_ms[:, [Mark.QRS_ON, Mark.T_OFF]]).all():
        # Room is left for a P wave that was not found, so that the reader can look for it.
        first_ms = min(np.nanmin(marks_ms), marks_ms[:, Mark.QRS_ON].min() - 2 * BEYOND_MARKS_MS)
        shown = (times_ms >= first_ms - BEYOND_MARKS_MS) & (times_ms <= np.nanmax(marks_ms) + BEYOND_MARKS_MS)
    times_ms, cycles = times_ms[shown], [cycle._replace(mv=cycle.mv[:, shown]) for cycle in cycles]
    for group in lead_groups(leads):
        rows = in_rows(group, (2 if compact else 3) if len(group) > 4 else 1)
        speed_mm_s, gain_mm_mv = SPEED_MM_S, GAIN_MM_MV
        while np.ptp(times_ms) / 1000 * speed_mm_s > TRACES_MM / len(rows[0]) - 1:
            speed_mm_s /= 2
        while _room_mm(rows, cycles, gain_mm_mv).sum() > MOST_HEIGHT_MM:
            gain_mm_mv /= 2
        gain = gain_in_words(gain_mm_mv, is_calibrated=is_calibrated)
        column.say(f"{speed_mm_s:g} mm/s  ·  {gain}  ·  {legend}", SMALL, keeps_next=True)
        column.blocks.append(Block(0.8, keeps_next=True))
        column.blocks.append(figure := _figure(column.lettering, leads, rows, times_ms, cycles, speed_mm_s, gain_mm_mv))
        for level_mm in np.cumsum(_room_mm(rows, cycles, gain_mm_mv))[::2].tolist() if is_calibrated else ():
            figure.pulse(level_mm, speed_mm_s, gain_mm_mv)


def add_averages(column: Column, review: Review, clock: Clock, *, compact: bool = False) -> None:
    """If `compact`, the cycles stand in two rows and not three, which may halve their speed."""
    analysis, epoch = review.analysis, review.analysis.main_epoch
    column.heading("Averaged cycles")
    if (average := epoch.average) is None:
        column.say(f"None: {epoch.measurements.results['qrs_ms']}.")
        return
    when = f" from {clock.span(epoch.start / analysis.fs, epoch.stop / analysis.fs)}" * (len(analysis.epochs) > 1)
    marks = [mark for mark in SHOWN_MARKS if np.isfinite(average.global_marks_ms[mark])]
    doubtful = [mark for mark in marks if average.global_confidence[mark] < DOUBTFUL_BELOW]
    legend = f"Average of {average.count} of {counted(len(epoch.beats), 'cycle')}{when}  ·  Marks, over all leads: " + (
        ", ".join(mark.label + " (?, doubtful)" * (mark in doubtful) for mark in marks) or "none"
    )
    add_cycles(
        column,
        epoch.leads,
        epoch.window.times_ms,
        [Cycle(average.signal_mv, average.global_marks_ms, doubtful)],
        legend,
        compact=compact,
        is_calibrated=not epoch.voltage_doubt,
    )
    if epoch.voltage_doubt:
        column.space(2)
        column.say(f"Amplitudes are withheld. {epoch.voltage_doubt}.")
        return
    for group in lead_groups(epoch.leads):
        column.space(2)
        column.blocks.append(
            _lead_table(column.lettering, [epoch.leads[lead] for lead in group], epoch.lead_measurements[group])
        )
    dash = f"A dash: not found in that lead{', or the lead is excluded' * bool(review.excluded_leads)}."
    column.say(f"Levels are from the PR segment, and P from the line before it. {dash}", NOTE)


def _room_mm(rows: list[list[int]], cycles: Sequence[Cycle], gain_mm_mv: float) -> Floats:
    """(rows, 2): above and below each baseline, in whole large boxes."""
    room = []
    for row in rows:
        mm = np.nan_to_num(np.array([cycle.mv[row] for cycle in cycles])) * gain_mm_mv
        room.append((max(mm.max(), gain_mm_mv, 8) + 0.5, max(-mm.min(), TICK_MM) + 0.5))
    boxes: Floats = np.ceil(np.array(room) / LARGE_BOX_MM)
    return boxes * LARGE_BOX_MM


def _figure(
    lettering: Lettering,
    leads: Sequence[str],
    rows: list[list[int]],
    times_ms: Floats,
    cycles: Sequence[Cycle],
    speed_mm_s: float,
    gain_mm_mv: float,
) -> Block:
    room_mm, width_mm = _room_mm(rows, cycles, gain_mm_mv), TRACES_MM / len(rows[0])
    block = Block(float(room_mm.sum()))
    block.grid()
    along_mm = (times_ms - times_ms[0]) / 1000 * speed_mm_s
    for row, level_mm in zip(rows, np.cumsum(room_mm)[::2].tolist(), strict=True):
        for place, lead in enumerate(row):
            left_mm = PULSE_MM + place * width_mm
            block.write(lettering.line(leads[lead], STRONG, width_mm - 2), left_mm + 1, level_mm - 8.5)
            if not np.isfinite(cycles[0].mv[lead]).any():
                block.write(lettering.line("not in the average", NOTE), left_mm + 1, level_mm - 1.7)
                continue
            for cycle in cycles:
                y_mm = level_mm - cycle.mv[lead] * gain_mm_mv
                block.trace(left_mm + along_mm, y_mm, BLUE if cycle.is_earlier else BLACK, dashed=cycle.is_earlier)
                for mark in (mark for mark in SHOWN_MARKS if np.isfinite(cycle.marks_ms[mark])):
                    x_mm = left_mm + float(np.interp(cycle.marks_ms[mark], times_ms, along_mm))
                    is_alone = len(cycles) == 1
                    top_mm = level_mm - TICK_MM * (not cycle.is_earlier)
                    bottom_mm = level_mm + TICK_MM * (is_alone or cycle.is_earlier)
                    block.rules(
                        [(x_mm, top_mm, x_mm, bottom_mm)], BLUE if is_alone or cycle.is_earlier else BLACK, 0.18
                    )
                    if mark in cycle.doubtful:
                        block.write(lettering.line("?", Style(2.5, True, BLUE)), x_mm, top_mm - 3.2, anchor=0.5)
    return block


def _lead_table(lettering: Lettering, leads: Sequence[str], values: Floats) -> Block:
    block, step_mm = Block(ROW_MM * (len(LEAD_QUANTITIES) + 1) + 1), min((WIDTH_MM - LABEL_MM) / len(leads), 30)
    rights_mm = [LABEL_MM + step_mm * (place + 1) - 1 for place in range(len(leads))]
    for name, right_mm in zip(leads, rights_mm, strict=True):
        block.write(lettering.line(name, STRONG, step_mm - 1), right_mm, 0, anchor=1)
    block.rules([(0, ROW_MM, rights_mm[-1] + 1, ROW_MM)], RULE, 0.12)
    for row, (quantity, figures) in enumerate(zip(LEAD_QUANTITIES.values(), values.T.tolist(), strict=True), 1):
        if row % 2 == 0:
            block.fill(0, row * ROW_MM, rights_mm[-1] + 1, ROW_MM, ZEBRA)
        block.write(lettering.line(f"{quantity.label} ({quantity.unit})", SMALL), 1, row * ROW_MM + 0.3)
        for value, right_mm in zip(figures, rights_mm, strict=True):
            text = NOT_MEASURED if math.isnan(value) else signed(value, f".{quantity.decimals}f")
            block.write(lettering.line(text, SMALL), right_mm, row * ROW_MM + 0.3, anchor=1)
    return block
