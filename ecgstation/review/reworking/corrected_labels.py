"""Stated classes, rhythms and families laid over the beats of an epoch, and what of that takes the signal."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ecgstation.arrays import Ints, Letters
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.marks import P_WAVE
from ecgstation.engine.parts import Part
from ecgstation.engine.rhythm.model import (
    UNCLASSED,
    BeatLabels,
    Rhythm,
    is_fibrillating,
    is_readable,
    lacks_p,
    mean_rr_ms,
)
from ecgstation.review.reworking.premises import NO_RHYTHM, Said


def labels_of(part: Part) -> BeatLabels:
    return BeatLabels(part.classes, part.rhythms, part.families, obscured=np.isnan(part.rr_ms))


def labels_after(own: BeatLabels, said: Said) -> BeatLabels:
    """Where fibrillation or flutter is stated, a beat that the machine called supraventricular is merely conducted."""
    classes = np.where((own.classes == "S") & is_fibrillating(said.rhythms), "N", own.classes)
    return replace(
        own,
        classes=np.where(said.classes == "", classes, said.classes),
        rhythms=np.where(said.rhythms == NO_RHYTHM, own.rhythms, said.rhythms),
    )


def with_labels(part: Part, said: Said) -> Part:
    """It takes P waves away, and cycles out of the average. To bring either back takes the signal."""
    labels = labels_after(labels_of(part), said)
    classes, rhythms, marks = labels.classes, labels.rhythms, part.marks.copy()
    marks[:, lacks_p(classes, rhythms), P_WAVE.marks] = np.nan
    rejections = _rejections(part.rejections, classes, said)
    if not np.array_equal(is_readable(rhythms), is_readable(part.rhythms)):
        part = replace(part, epoch=replace(part.epoch, rr_ms=mean_rr_ms(part.rr_ms, rhythms)))
    return replace(part, classes=classes, rhythms=rhythms, families=said.families, marks=marks, rejections=rejections)


def needs_marking(part: Part, labels: BeatLabels) -> bool:
    """Whether these labels may give P waves back, or change those that have no QRS."""
    was, now = is_fibrillating(part.rhythms), is_fibrillating(labels.rhythms)
    regained = lacks_p(part.classes, part.rhythms) & ~lacks_p(labels.classes, labels.rhythms)
    return bool(regained.any() or (was & ~now).any() or (len(part.lone_p.end) and (now & ~was).any()))


def needs_the_signal(part: Part, said: Said) -> bool:
    """Whether the labels may give P waves back, or change the average.

    A beat that leaves the usual class, and was out of the average for a reason of its own, changes neither.
    """
    own = labels_of(part)
    labels, averaged = labels_after(own, said), part.rejections == Rejection.NONE
    loses_p = lacks_p(labels.classes, labels.rhythms) & ~lacks_p(own.classes, own.rhythms)
    usual = labels.usual
    switched = (usual != own.usual) & (own.classes != UNCLASSED)
    return bool(
        needs_marking(part, labels)
        or (loses_p & averaged).any()
        or (switched & (usual | averaged)).any()
        or (_rejections(part.rejections, labels.classes, said) != part.rejections).any()
    )


def _rejections(automatic: Ints, classes: Letters, said: Said) -> Ints:
    rejections = automatic.copy()
    rejections[(said.rhythms == Rhythm.NOISE) & (rejections == Rejection.NONE)] = Rejection.NOISE
    averaged = rejections == Rejection.NONE
    if (stated := averaged & (said.classes != "")).any():
        usual = Counter(letter or "N" for letter in classes[averaged].tolist()).most_common(1)[0][0]
        rejections[stated & (classes != usual)] = Rejection.CLASS
    return rejections
