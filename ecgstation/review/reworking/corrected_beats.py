"""The corrections of one epoch laid over its beats: marks, and which cycles are averaged."""

from dataclasses import replace
from typing import Any

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.boundaries.model import LonePWaves, in_order
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.parts import Part
from ecgstation.review.corrections import MARKS_BY_NAME, Changes, Kind


def with_corrected_beats(automatic: Part, stated: Changes) -> Part:
    """A correction of a beat that is not there waits, in case the beat comes back."""
    number = {sample: beat for beat, sample in enumerate(automatic.beats.tolist())}
    # A minute may hold thousands of corrected marks, and this runs at each step of a drag.
    by_kind: dict[Kind, list[tuple[int, int, str, Any]]] = {kind: [] for kind in Kind}
    for (kind, sample, lead, name), value in stated.items():
        if sample in number:
            by_kind[kind].append((number[sample], lead, name, value))
    marks, rejections = automatic.marks.copy(), automatic.rejections.copy()
    placed, confidence = np.full_like(marks, np.nan), automatic.confidence.copy()
    for beat, _, _, included in by_kind[Kind.CYCLE]:
        rejections[beat] = Rejection.NONE if included else rejections[beat] or Rejection.EXCLUDED
    if by_kind[Kind.MARK]:
        beats, leads, names, samples = zip(*by_kind[Kind.MARK], strict=True)
        place = np.array(leads), np.array(beats), np.fromiter(map(MARKS_BY_NAME.__getitem__, names), np.intp)
        marks[place] = placed[place] = np.array(samples, dtype=float)
        confidence[place] = 1
    lone = Kind.LONE_P
    return replace(
        automatic,
        marks=_making_way(marks, placed),
        confidence=confidence,
        rejections=rejections,
        lone_p=_lone_p(automatic.lone_p, {key.sample: end for key, end in stated.items() if key.kind is lone}),
    )


def _making_way(marks: Floats, placed: Floats) -> Floats:
    """Marks stay in order. Where another analysis has put an automatic one in the way, it yields."""
    later = np.fmin.accumulate(placed.reshape(len(placed), placed[:1].size)[:, ::-1], axis=1)[:, ::-1]
    return in_order(np.where(np.isnan(marks), np.nan, np.fmin(marks, later.reshape(marks.shape))))


def _lone_p(automatic: LonePWaves, ends: dict[int, float | None]) -> LonePWaves:
    if not ends:
        return automatic
    onsets = np.array(list(ends))[:, None]
    # What is said of a wave holds for the automatic one that begins within half its length.
    kept = automatic.where(~(np.abs(onsets - automatic.onset) <= (automatic.end - automatic.onset) / 2).any(axis=0))
    added = np.array([(onset, end, 1) for onset, end in ends.items() if end is not None], dtype=float).reshape(-1, 3)
    both = np.hstack([[kept.onset, kept.end, kept.confidence], added.T])
    return LonePWaves(*both[:, np.argsort(both[0])])
