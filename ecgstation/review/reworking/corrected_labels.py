"""Stated classes, rhythms and families laid over the beats of an epoch."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ecgstation.arrays import Ints, Letters
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.marks import P_WAVE
from ecgstation.engine.parts import Part
from ecgstation.engine.rhythm.model import UNCLASSED, Rhythm, is_fibrillating, lacks_p
from ecgstation.review.reworking.premises import NO_RHYTHM, Said


def labels_after(classes: Letters, rhythms: Ints, said: Said) -> tuple[Letters, Ints]:
    """Where fibrillation or flutter is stated, a beat that the machine called supraventricular is merely conducted."""
    classes = np.where((classes == "S") & is_fibrillating(said.rhythms), "N", classes)
    return np.where(said.classes == "", classes, said.classes), np.where(
        said.rhythms == NO_RHYTHM, rhythms, said.rhythms
    )


def with_labels(part: Part, said: Said) -> Part:
    """It takes P waves away, and cycles out of the average. To bring either back takes the signal."""
    classes, rhythms = labels_after(part.classes, part.rhythms, said)
    marks = part.marks.copy()
    marks[:, lacks_p(classes, rhythms), P_WAVE.marks] = np.nan
    rejections = _rejections(part.rejections, classes, said)
    return replace(part, classes=classes, rhythms=rhythms, families=said.families, marks=marks, rejections=rejections)


def needs_the_signal(part: Part, said: Said) -> bool:
    """Whether the labels may give P waves back, or change the average."""
    classes, rhythms = labels_after(part.classes, part.rhythms, said)
    reclassed, averaged = classes != part.classes, part.rejections == Rejection.NONE
    lacked, lacks = lacks_p(part.classes, part.rhythms), lacks_p(classes, rhythms)
    if (rhythms != part.rhythms).any() or (lacked & ~lacks).any() or (lacks & ~lacked & averaged).any():
        return True
    if (reclassed & (averaged | (part.rejections == Rejection.CLASS)) & (part.classes != UNCLASSED)).any():
        return True
    return bool((_rejections(part.rejections, classes, said) != part.rejections).any())


def _rejections(automatic: Ints, classes: Letters, said: Said) -> Ints:
    rejections = automatic.copy()
    rejections[(said.rhythms == Rhythm.NOISE) & (rejections == Rejection.NONE)] = Rejection.NOISE
    averaged = rejections == Rejection.NONE
    if (stated := averaged & (said.classes != "")).any():
        usual = Counter(letter or "N" for letter in classes[averaged].tolist()).most_common(1)[0][0]
        rejections[stated & (classes != usual)] = Rejection.CLASS
    return rejections
