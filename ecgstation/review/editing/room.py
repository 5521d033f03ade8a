"""Where a mark may stand, and where one that is missing would most likely be."""

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.conditioning.quality import Fault
from ecgstation.engine.marks import Mark
from ecgstation.engine.statistics import median
from ecgstation.review.review import EditError, Review

GLOBAL_GAP_MS = 2.0
TYPICAL_MS = np.array([-200.0, -150, -100, -45, -28, 0, 28, 50, 150, 260, 350])
"""Each mark's time from the beat in an ordinary cycle. It is only a place to start dragging from."""
NEIGHBOURING_BEATS = 8


def limits(review: Review, lead: int, beat: int, mark: Mark) -> tuple[float, float]:
    """To a sample short of its neighbours, and not into a gap or past the next beat. Low is over high if no room."""
    analysis, first = review.analysis, max(beat - 1, 0)
    around = analysis.marks[lead, first : beat + 2].ravel()
    place = (beat - first) * len(Mark) + mark
    low = np.fmax.reduce(around[:place], initial=analysis.beats[beat - 1] if beat else -1) + 1
    following = analysis.beats[beat + 1] if beat + 1 < len(analysis.beats) else analysis.n_samples
    high = np.fmin.reduce(around[place + 1 :], initial=following) - 1
    gaps = [span[:2] for span in analysis.quality.spans(lead, int(low), int(high) + 1) if span.fault == Fault.MISSING]
    for start, stop in (*gaps, *review.artefacts):
        low, high = (max(low, stop), high) if start < analysis.beats[beat] else (low, min(high, start - 1))
    return float(np.fmin(low, around[place])), float(np.fmax(high, around[place]))


def global_limits(review: Review, epoch_index: int, mark: Mark) -> tuple[float, float]:
    """In ms: to just short of its neighbours, and within the averaged cycle."""
    epoch = review.analysis.epochs[epoch_index]
    if epoch.average is None:
        raise EditError("There is no averaged cycle here.")
    marks_ms, times_ms = epoch.average.global_marks_ms, epoch.window.times_ms
    low = np.fmax.reduce(marks_ms[:mark], initial=times_ms[0]) + GLOBAL_GAP_MS
    high = np.fmin.reduce(marks_ms[mark + 1 :], initial=times_ms[-1]) - GLOBAL_GAP_MS
    return float(np.fmin(low, marks_ms[mark])), float(np.fmax(high, marks_ms[mark]))


def likely_marks(review: Review, lead: int, beat: int) -> Floats:
    """Each mark where it is; or else where the other leads have it, or the beats around, or an ordinary cycle."""
    analysis = review.analysis
    around = slice(max(beat - NEIGHBOURING_BEATS, 0), beat + NEIGHBOURING_BEATS + 1)
    likely: Floats = analysis.marks[lead, beat]
    for guess in (
        median(analysis.marks[:, beat]),
        analysis.beats[beat] + median(analysis.marks[lead, around] - analysis.beats[around, None]),
        analysis.beats[beat] + TYPICAL_MS * analysis.fs / 1000,
    ):
        likely = np.where(np.isnan(likely), guess, likely)
    return likely
