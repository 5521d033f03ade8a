"""The resting report from top to bottom: what goes on which page."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ecgstation.report.arrangement import lead_groups
from ecgstation.report.cycles import add_averages
from ecgstation.report.drawing import TRACES_MM, WIDTH_MM, Block, Column, height_of
from ecgstation.report.findings import add_withheld
from ecgstation.report.frame import CAPTION_MM, Body, Frame
from ecgstation.report.lettering import ALERT, SMALL
from ecgstation.report.regimen import add_regimen
from ecgstation.report.strips import LOWER_GAINS, Strips
from ecgstation.report.summary import add_device, add_measurements, add_opinion, add_rhythm, add_warnings
from ecgstation.scales import LARGE_BOX_MM

SUMMARY_MM, TALLEST_SUMMARY_MM = 40, 55
"""The least height of the columns on the first page, and what the traces leave at most for findings and conclusion."""
SIDE_MM, OPINION_MM, GUTTER_MM = 64, 120, 6
HEADING_GAP_MM = 2
LEAST_IN_ROWS_S, FIRST_PAGE_ROWS = 15, 3
LATER_ROWS_MM = (25, 40, 75)
LEAST_REST_S = 1
"""Less than this does not get a row of its own."""


def resting_bodies(frame: Frame) -> list[Body]:
    opinion = _opinion(frame)
    wanted_mm = min(max(opinion.height_mm + 1, SUMMARY_MM), TALLEST_SUMMARY_MM)
    first, *further = _in_rows(frame) or sheets(frame, wanted_mm)
    withheld = frame.column()
    summary = _summary(frame, opinion, frame.room_mm - height_of(first), withheld)
    averages, regimen, comparison = frame.column(), frame.column(), frame.comparison()
    add_averages(averages, frame.review, frame.clock)
    add_regimen(regimen, frame.review)
    before = [frame.overflow.blocks, *further, withheld.blocks, regimen.blocks]
    flows = [frame.flowed([*before, averages.blocks, comparison])]
    if regimen.blocks:
        # A short regimen would otherwise have a page to itself.
        add_averages(compact := frame.column(), frame.review, frame.clock, compact=True)
        flows.append(frame.flowed([*before, compact.blocks, comparison]))
    return [[summary, *first], *min(flows, key=len)]


def sheets(frame: Frame, above_first_mm: float = 0) -> Iterator[list[Block]]:
    """All leads, with captions. Complexes too tall for the chosen gain are shown again, whole, on a taller sheet."""
    strips, gain_mm_mv = Strips(frame.review, frame.options, frame.lettering), frame.options.gain_mm_mv
    full_mm = (frame.room_mm - CAPTION_MM) // LARGE_BOX_MM * LARGE_BOX_MM
    first_mm = (frame.room_mm - CAPTION_MM - above_first_mm) // LARGE_BOX_MM * LARGE_BOX_MM
    for index, leads in enumerate(lead_groups(frame.review.recording.leads)):
        sheet = strips.sheet(leads, gain_mm_mv, full_mm if index else first_mm)
        yield [sheet.block, frame.caption(sheet.caption)]
        if not sheet.crowded:
            continue
        for divisor in LOWER_GAINS:
            if not (again := strips.sheet(leads, gain_mm_mv / divisor, full_mm)).crowded:
                break
        usual, lower = f"{gain_mm_mv:g} mm/mV", f"{gain_mm_mv / divisor:g} mm/mV"
        if frame.review.recording.voltage_doubt:
            usual, lower = "this size", f"1/{divisor} of the size"
        frame.warnings.append(
            f"{', '.join(sheet.crowded)}: cut off or overlapping at {usual}. A later page repeats the "
            f"leads at {lower}{', where some still do not fit' * bool(again.crowded)}."
        )
        again.block.write(frame.lettering.line(f"REDUCED GAIN: {lower}", ALERT), WIDTH_MM - 1, 0.5, anchor=1)
        yield [again.block, frame.caption(again.caption)]


def _in_rows(frame: Frame) -> list[list[Block]]:
    """A watch's strip runs on from row to row, since a rhythm is judged on all of it. Nothing, for any other."""
    review, options = frame.review, frame.options
    row_s = TRACES_MM / options.speed_mm_s
    count = math.ceil((review.recording.duration_s - LEAST_REST_S) / row_s)
    is_from_watch = len(review.recording.leads) == len(review.analysis.epochs) == 1
    if not is_from_watch or review.recording.duration_s < LEAST_IN_ROWS_S or count < 2 or options.start_s:
        return []
    pitch_mm = (frame.room_mm - SUMMARY_MM) / min(count, FIRST_PAGE_ROWS)
    height_mm = (pitch_mm - CAPTION_MM) // LARGE_BOX_MM * LARGE_BOX_MM
    strips = [Strips(review, replace(options, start_s=row * row_s), frame.lettering) for row in range(count)]
    rows = [strip.sheet([0], options.gain_mm_mv, height_mm) for strip in strips[:FIRST_PAGE_ROWS]]
    if any(row.crowded for row in rows):
        return []
    first = [block for row in rows for block in (row.block, frame.caption(row.caption))]
    return [first, *(_later_row(frame, strip) for strip in strips[FIRST_PAGE_ROWS:])]


def _later_row(frame: Frame, strip: Strips) -> list[Block]:
    row, gain_mm_mv = strip.fitted([0], frame.options.gain_mm_mv, LATER_ROWS_MM)
    if gain_mm_mv < frame.options.gain_mm_mv:
        row.block.write(frame.lettering.line("REDUCED GAIN", ALERT), WIDTH_MM - 1, 0.5, anchor=1)
    return [row.block, frame.caption(row.caption)]


def _opinion(frame: Frame) -> Column:
    column = frame.column(OPINION_MM)
    add_opinion(column, frame.review, frame.options)
    add_rhythm(column, frame.review)
    add_device(column, frame.review, frame.options)
    return column


def _summary(frame: Frame, opinion: Column, height_mm: float, later: Column) -> Block:
    """What is withheld goes to `later`, whole, if neither the warnings nor the opinion leave room for it."""
    review, options = frame.review, frame.options
    measurements, warnings = frame.column(SIDE_MM), frame.column(SIDE_MM)
    add_measurements(measurements, review, options)
    add_warnings(warnings, review, options, frame.warnings)
    roomy = next((column for column in (warnings, opinion) if _holds_withheld(frame, column, height_mm)), later)
    add_withheld(roomy, review, options)
    if later.blocks:
        what = "Some findings are withheld" if review.findings.withheld else "The findings have limits"
        shortest = min(warnings, opinion, measurements, key=lambda column: column.height_mm)
        shortest.space(1)
        shortest.say(f"{what}: see a later page.", SMALL._replace(bold=True))
    columns = [
        ("Measurements", 0, measurements),
        ("Findings and conclusion", SIDE_MM + GUTTER_MM, opinion),
        ("Warnings", WIDTH_MM - SIDE_MM, warnings),
    ]
    return frame.side_by_side(columns, height_mm)


def _holds_withheld(frame: Frame, column: Column, height_mm: float) -> bool:
    add_withheld(trial := frame.column(column.width_mm), frame.review, frame.options)
    return column.height_mm + HEADING_GAP_MM + trial.height_mm < height_mm - 1
