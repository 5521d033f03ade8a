"""What one beat measures in one lead, and why a mark or a measurement of it is absent."""

from typing import TYPE_CHECKING

import numpy as np

from ecgstation.engine.marks import P_WAVE, Mark
from ecgstation.engine.measurements import Measurements, measure, resting_on
from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.review.reworking.withholding import withheld_by, without

if TYPE_CHECKING:
    from ecgstation.review.review import Review


def why_removed(review: "Review", lead: int, beat: int, mark: Mark) -> str:
    """Of a mark that is absent: the correction or label that took it away, if one did."""
    if review.is_edited(lead, beat, mark):
        return "deleted by hand"
    if mark > P_WAVE.end:
        return ""
    if review.analysis.classes[beat] == "V":
        return "labelled ventricular" if review.is_labelled(beat) else "classed as ventricular"
    rhythm = Rhythm(int(review.analysis.rhythms[beat]))
    return {Rhythm.AF: "in atrial fibrillation", Rhythm.AFL: "in atrial flutter"}.get(rhythm, "")


def beat_measurements(review: "Review", lead: int, beat: int) -> Measurements:
    """Of one beat in one lead, with the rate and QTc from the interval before it."""
    analysis = review.analysis
    marks_ms = analysis.marks[lead, beat] * 1000 / analysis.fs
    measured = measure(marks_ms, analysis.rr_ms[beat], analysis.confidence[lead, beat])
    if why := review.why_excluded(lead):
        reasons = {key: why for key in measured.results if key != "hr_bpm"}
    else:
        reasons = {
            key: f"{mark.label} {why}" if review.is_edited(lead, beat, mark) else f"it is {why}"
            for mark in map(Mark, np.flatnonzero(np.isnan(marks_ms))[::-1].tolist())
            if (why := why_removed(review, lead, beat, mark))
            for key in resting_on(mark)
        }
    return without(measured, reasons | withheld_by(review.corrections))
