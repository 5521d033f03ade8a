"""The families of a review, as the clinician has labelled and merged them."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ecgstation.arrays import Ints, Letters
from ecgstation.engine.rhythm.model import UNGROUPED
from ecgstation.review.corrections import AUTOMATIC, NOT_BEATS, Key, Kind
from ecgstation.review.reworking.premises import merged

if TYPE_CHECKING:
    from ecgstation.review.review import Review

REVIEW_ORDER = ("V", "S", "F", "Q", "N", "", NOT_BEATS)


class Family(NamedTuple):
    number: int
    label: str
    """A class or `NOT_BEATS`. The ungrouped beats have none."""
    samples: Ints
    """Of its beats, or of those that it had if they are not beats."""
    share: float
    """Of all beats."""
    n_otherwise: int
    """How many of its beats have another class."""
    is_edited: bool


def families_of(review: "Review") -> list[Family]:
    """In the order for review: the gravest class first, and within a class the largest family."""
    analysis, original, corrections = review.analysis, review.original, review.corrections
    found, merges = merged(original.families, corrections), set(corrections.of(Kind.MERGE).values())
    if not found.any():
        return []
    families = []
    for number in np.flatnonzero(np.bincount(np.append(found, analysis.families))).tolist():
        own, label = analysis.families == number, "" if number == UNGROUPED else label_of(review, number)
        samples = original.beats[found == number] if label == NOT_BEATS else analysis.beats[own]
        is_edited = number in merges or Key(Kind.FAMILY, number) in corrections.of(Kind.FAMILY)
        n_otherwise = int(np.count_nonzero(analysis.classes[own] != label)) if label else 0
        if len(samples):
            families.append(Family(number, label, samples, float(own.sum() / max(len(own), 1)), n_otherwise, is_edited))
    return sorted(families, key=lambda family: (REVIEW_ORDER.index(family.label), -len(family.samples)))


def label_of(review: "Review", family: int) -> str:
    stated = review.corrections.get(Key(Kind.FAMILY, family))
    original = review.original
    return _commonest(original.classes[original.families == family]) if stated is AUTOMATIC else str(stated)


def _commonest(classes: Letters) -> str:
    return max("NVSFQ", key=lambda letter: np.count_nonzero(classes == letter))
