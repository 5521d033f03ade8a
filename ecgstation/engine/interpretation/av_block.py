"""Statements on conduction from the atria to the ventricles, from the P waves with and without a QRS."""

import numpy as np

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.boundaries.model import MANY_LONE_P_PER_BEAT
from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.model import PR_PART, Statement
from ecgstation.engine.interpretation.rhythms import REGULAR, irregularity, is_ventricle_paced
from ecgstation.engine.marks import Mark
from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.engine.statistics import median
from ecgstation.wording import counted

LONG_PR_MS, SURELY_LONG_PR_MS = 200, 225
PR_AT_NO_RR_MS, PR_PER_RR = 150.0, 0.075
"""Between those two, cardiologists call a block sooner at a fast rate. This line is from PTB-XL's training patients."""
ESCAPE_BELOW_BPM, STEADY_PR_MS = 60, 40.0
WINDOW_BEATS, LEAST_WINDOW_BEATS = 8, 4
ON_TIME, LEAST_PAUSE, LONGEST_PP_MS = 0.2, 1.5, 1500.0
WENCKEBACH_MS = 30.0


def higher_degrees(exam: Exam) -> None:
    if exam.has("AF", "AFL") and not (exam.sequence.rhythms == Rhythm.ORDINARY).any():
        _regular_in_fibrillation(exam)
    elif len(exam.lone_p.onset) and not is_ventricle_paced(exam):
        sequence = exam.sequence
        following = np.searchsorted(sequence.beats, exam.lone_p.onset)
        near = np.unique(
            np.clip(following[:, None] + np.arange(-WINDOW_BEATS, WINDOW_BEATS), 0, len(sequence.beats) - 1)
        )
        p_onsets = np.full(len(sequence.beats), np.nan)
        p_onsets[near] = median(exam.marks[:, near, Mark.P_ON])
        pr_ms = np.full(len(sequence.beats), np.nan)
        pr_ms[near] = (median(exam.marks[:, near, Mark.QRS_ON]) - p_onsets[near]) * 1000 / sequence.fs
        _complete(exam, following, pr_ms)
        if not exam.has("AVB3"):
            _second_degree(exam, following, p_onsets, pr_ms)


def _regular_in_fibrillation(exam: Exam) -> None:
    rate_bpm, change = exam.value("hr_bpm") or 0, irregularity(exam.sequence.clean_rr_ms)
    if exam.has("AF") and 0 < rate_bpm < ESCAPE_BELOW_BPM - 10 and change < REGULAR / 3 and not exam.has("PACED"):
        evidence = f"Regular at {rate_bpm}/min although the atria fibrillate"
        exam.say(Statement("AVB3", evidence, exam.averaged, wording="Probable complete AV block", urgent=True))


def _complete(exam: Exam, following: Ints, pr_ms: Floats) -> None:
    """Some beats in a row that are slow and regular, with more P waves than beats and no steady PR."""
    sequence, count = exam.sequence, len(exam.sequence.beats)
    lone = np.bincount(following, minlength=count + 1)[:count]
    length = min(WINDOW_BEATS, count - 1)
    if length < LEAST_WINDOW_BEATS - 1:
        return
    chosen = np.zeros(count, dtype=bool)
    enough = np.convolve(lone[1:], np.ones(length), "valid") >= MANY_LONE_P_PER_BEAT * length
    for first in (1 + np.flatnonzero(enough)).tolist():
        rr_ms, own_pr = sequence.clean_rr_ms[first : first + length], pr_ms[first - 1 : first + length]
        slow = bool(np.all(rr_ms > 60_000 / ESCAPE_BELOW_BPM)) and irregularity(rr_ms) < REGULAR
        tied = np.abs(own_pr - median(own_pr)) <= STEADY_PR_MS / 2
        chosen[first - 1 : first + length] |= slow and tied.mean() < 0.6
    if chosen.any():
        rate_bpm = 60_000 / float(median(sequence.clean_rr_ms[chosen]))
        evidence = (
            f"Regular at {rate_bpm:.0f}/min; {counted(int(lone[chosen].sum()), 'P wave')} with no QRS, and no steady PR"
        )
        exam.say(Statement("AVB3", evidence, np.flatnonzero(chosen), urgent=True))


def _second_degree(exam: Exam, following: Ints, p_onsets: Floats, pr_ms: Floats) -> None:
    """A P wave that comes on time and goes unanswered. An early one is a blocked extrasystole, which is no disease."""
    sequence, after = exam.sequence, following
    inside = (after > 0) & (after < len(sequence.beats))
    after, onsets = after[inside], exam.lone_p.onset[inside]
    since, until = onsets - p_onsets[after - 1], p_onsets[after] - onsets
    blocked = np.bincount(after, minlength=len(sequence.beats))[after]
    step = (since + until) / (blocked + 1)
    on_time = (np.abs(np.minimum(since, until) / step - 1) < ON_TIME) & (step < LONGEST_PP_MS * sequence.fs / 1000)
    plain = np.isin(sequence.classes, ("N", "Q")) & (sequence.rhythms == Rhythm.ORDINARY)
    paused = sequence.clean_rr_ms[after] * sequence.fs / 1000 > LEAST_PAUSE * step
    ends, counts = np.unique(after[on_time & paused & plain[after] & plain[after - 1]], return_counts=True)
    if not len(ends):
        return
    shortening_ms = float(median(pr_ms[ends - 1] - pr_ms[ends]))
    evidence = f"{counted(int(counts.sum()), 'P wave')} on time with no QRS"
    if counts.max() > 1:
        kind = "high-grade"
    elif len(ends) > 1 and (np.diff(ends) == 1).all():
        kind = "2:1"
    else:
        kind = "Mobitz I (Wenckebach)" if shortening_ms >= WENCKEBACH_MS else "Mobitz II"
        evidence += f"; PR {median(pr_ms[ends - 1]):.0f} ms before the block and {median(pr_ms[ends]):.0f} ms after"
    name = "Second-degree AV block" if counts.sum() > 1 else "Possible second-degree AV block"
    urgent = kind in ("high-grade", "Mobitz II") and bool(counts.sum() > 1)
    exam.say(Statement("AVB2", evidence, np.union1d(ends - 1, ends), wording=f"{name}, {kind}", urgent=urgent))


def first_degree(exam: Exam) -> None:
    if exam.has("AVB3") or is_ventricle_paced(exam):
        return
    pr_ms, average = exam.value("pr_ms"), exam.epoch.average
    if pr_ms is None:
        exam.withholds("AVB1", None if exam.has("AF", "AFL", "AVB2") else exam.why_not_measured("pr_ms"))
        return
    if pr_ms <= LONG_PR_MS or average is None:
        if exam.if_child:
            exam.withholds("AVB1", exam.if_child)
        return
    marks = exam.marks[:, exam.averaged]
    beats_pr_ms = float(median((marks[..., Mark.QRS_ON] - marks[..., Mark.P_ON]).ravel())) * 1000 / exam.sequence.fs
    limit_ms = min(PR_AT_NO_RR_MS + PR_PER_RR * exam.epoch.rr_ms, SURELY_LONG_PR_MS)
    checked = (average.global_confidence[list(PR_PART)] == 1).any()
    sure = checked or exam.if_child or beats_pr_ms > limit_ms or pr_ms > SURELY_LONG_PR_MS + 15
    evidence = f"PR {pr_ms} ms, over {LONG_PR_MS} ms" + "; its marks are doubtful" * (
        "pr_ms" in exam.measurements.doubtful
    )
    exam.say(Statement("AVB1" if sure else "BORDERLINE_PR", evidence, exam.averaged, part=PR_PART))
