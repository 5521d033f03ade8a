"""The Holter report from top to bottom: what goes on which page."""

from ecgstation.engine.progress import Progress, part_of
from ecgstation.report.cycles import add_averages
from ecgstation.report.drawing import Block, take
from ecgstation.report.findings import add_withheld
from ecgstation.report.frame import Body, Frame
from ecgstation.report.holter.figures import figures
from ecgstation.report.holter.hours import hour_bodies
from ecgstation.report.holter.samples import sample_bodies
from ecgstation.report.holter.trends import trend_bodies
from ecgstation.report.regimen import add_regimen
from ecgstation.report.resting import sheets
from ecgstation.report.summary import add_device, add_opinion, add_warnings

OPINION_MM, WARNINGS_LEFT_MM, WARNINGS_MM = 171, 178, 82
LEAST_OPINION_MM = 25
"""Room to write a conclusion by hand."""


def holter_bodies(frame: Frame, progress: Progress) -> list[Body]:
    chosen = [] if frame.options.start_s is None else list(sheets(frame))
    trends = trend_bodies(frame, part_of(progress, 0.1, 0.4))
    hours = hour_bodies(frame)
    summary = _summary(frame)
    if len(hours) == 1 and not take(joined := [*summary, Block(4), *hours[0]], frame.room_mm)[1]:
        summary, hours = joined, []
    samples = sample_bodies(frame, part_of(progress, 0.5, 1))
    averages, regimen = frame.column(), frame.column()
    add_averages(averages, frame.review, frame.clock)
    add_regimen(regimen, frame.review)
    return [
        summary,
        *frame.flowed([frame.overflow.blocks, regimen.blocks]),
        *frame.flowed([*trends, *hours]),
        *frame.flowed([*samples, *chosen, averages.blocks, frame.comparison()]),
    ]


def _summary(frame: Frame) -> Body:
    review, options, above = frame.review, frame.options, figures(frame)
    opinion, warnings = frame.column(OPINION_MM), frame.column(WARNINGS_MM)
    add_opinion(opinion, review, options)
    add_device(opinion, review, options)
    add_withheld(opinion, review, options)
    add_warnings(warnings, review, options, frame.warnings, frame.clock.restated)
    needed_mm = max(opinion.height_mm, warnings.height_mm)
    height_mm = min(max(needed_mm + 1, LEAST_OPINION_MM), frame.room_mm - above.height_mm - 4)
    columns = [("Findings and conclusion", 0, opinion), ("Warnings", WARNINGS_LEFT_MM, warnings)]
    return [above, Block(4), frame.side_by_side(columns, height_mm)]
