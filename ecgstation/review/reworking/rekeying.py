"""Carries corrections over to a new automatic result, whose beats may stand a little apart from the old ones."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, islice
from typing import Any

import numpy as np

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.rhythm.model import UNGROUPED
from ecgstation.engine.statistics import median
from ecgstation.review.corrections import AUTOMATIC, OF_A_BEAT, OF_A_FAMILY, Changes, Key, Kind

SAME_BEAT_S = 0.1


def keeping_families(log: Iterable[Changes], old: Analysis, new: Analysis) -> Analysis:
    """`new`, in which each family that the log names keeps its number and its beats. The rest take the free numbers.

    So what was said of a family, and can be undone or redone, holds for just the beats that the clinician saw in it.
    """
    said = [(key, value) for changes in log for key, value in changes.items() if key.kind in OF_A_FAMILY]
    named = {key.family for key, _ in said} | {into for _, into in said if isinstance(into, int)}
    if not named or not len(old.beats):
        return new
    nearest = np.searchsorted((old.beats[:-1] + old.beats[1:]) / 2, new.beats)
    kept = np.isin(old.families[nearest], list(named)) & (
        np.abs(old.beats[nearest] - new.beats) <= SAME_BEAT_S * new.fs
    )
    others = np.setdiff1d(new.families[~kept], [UNGROUPED])
    numbers = np.full(new.families.max(initial=0) + 1, UNGROUPED, new.families.dtype)
    numbers[others] = list(islice((number for number in count(1) if number not in named), len(others)))
    return replace(new, families=np.where(kept, old.families[nearest], numbers[new.families]))


def onto_new_beats(stated: Changes, old: Analysis, new: Analysis) -> dict[Key, Any]:
    """The changes that do it: none if the beats are the same."""

    def nearest(sample: int) -> int | None:
        at = int(np.searchsorted(new.beats, sample))
        near = min(
            range(max(at - 1, 0), min(at + 1, len(new.beats))), key=lambda b: abs(new.beats[b] - sample), default=None
        )
        return near if near is not None and abs(new.beats[near] - sample) <= SAME_BEAT_S * new.fs else None

    def shift_ms(sample: int) -> float:
        pairs = [(beat, nearest(int(old.beats[beat]))) for beat in old.epochs[old.epoch_at(sample)].beats]
        shifts = [new.anchors[ours] - old.anchors[theirs] for theirs, ours in pairs if ours is not None]
        return float(median(np.array(shifts))) * 1000 / new.fs if shifts else 0.0

    moved: dict[Key, Any] = {}
    for key, value in stated.items():
        if key.kind is Kind.GLOBAL_MARK and value is not None:
            moved[key] = value - shift_ms(key.sample)
        elif key.kind not in OF_A_BEAT | {Kind.BEAT}:
            moved[key] = value
        elif (beat := nearest(key.sample)) is not None:
            moved[key._replace(sample=int(new.beats[beat]))] = value
        else:
            moved[key] = value
            # A beat that was corrected is one that the clinician saw.
            moved[Key(Kind.BEAT, key.sample)] = stated.get(Key(Kind.BEAT, key.sample), True)
    changes = {key: AUTOMATIC for key in stated if key not in moved}
    return changes | {key: value for key, value in moved.items() if stated.get(key, AUTOMATIC) != value}
