"""The analyses of the whole recording that the epochs' states add up to."""

from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.boundaries.model import LonePWaves, in_order
from ecgstation.engine.interpretation.model import Known
from ecgstation.engine.parts import BY_BEAT, BY_LEAD_AND_BEAT, Part, joined
from ecgstation.review.reworking.rework import EpochState

_OF_THE_SEQUENCE = ("beats", "classes", "rhythms", "rr_ms")
_OF_THE_RHYTHM = {"sequence": _OF_THE_SEQUENCE, "episodes": _OF_THE_SEQUENCE, "hrv": BY_BEAT}
"""What an analysis keeps once it is asked for, and no mark can change, with the arrays that each rests on."""
_OF_THE_KNOWN = ("interpretation", "high_frequency")


class Assembly(NamedTuple):
    automatic: Analysis
    corrected: Analysis


def assembled(original: Analysis, states: Sequence[EpochState]) -> Assembly:
    """In new arrays. For a day this is work for another thread."""
    untouched = all(state.key is None for state in states)
    automatic = original if untouched else replace(original, **joined([state.automatic for state in states]))
    return Assembly(automatic, replace(original, **joined([state.corrected for state in states])))


def rewritten(analysis: Analysis, parts: Sequence[Part], indices: Collection[int]) -> Analysis:
    """With those of `parts`, whose beats are the same, in place of its own.

    Marks are changed in place, as a day's are too many to copy on every step of a drag. The other arrays are copied
    when they change, so that the episodes and variability of an earlier analysis stay true to it.
    """
    epochs = list(analysis.epochs)
    fields: dict[str, Any] = {}
    for index in sorted(indices):
        part, first, stop = parts[index], epochs[index].beats.start, epochs[index].beats.stop
        epochs[index] = part.epoch.numbered_from(first)
        for name in BY_BEAT:
            if getattr(analysis, name)[first:stop].tobytes() != getattr(part, name).tobytes():
                fields[name] = fields[name] if name in fields else getattr(analysis, name).copy()
                fields[name][first:stop] = getattr(part, name)
        for name in BY_LEAD_AND_BEAT:
            getattr(analysis, name)[:, first:stop] = getattr(part, name)
        # Marks stay in order over the borders too, as they do when epochs are joined.
        following = [each.marks[:, :1] for each in parts[index + 1 : index + 2]]
        around = in_order(np.hstack([analysis.marks[:, max(first - 1, 0) : stop], *following]))
        analysis.marks[:, max(first - 1, 0) : max(first - 1, 0) + around.shape[1]] = around
    lone_p = analysis.lone_p
    if not all(_holds_lone_p(lone_p, parts[index]) for index in indices):
        lone_p = LonePWaves.joined(part.lone_p for part in parts)
    return with_rhythm_of(replace(analysis, epochs=tuple(epochs), lone_p=lone_p, **fields), analysis)


def detached(analysis: Analysis) -> Analysis:
    """One that can be `rewritten` without changing `analysis`."""
    return replace(analysis, **{name: getattr(analysis, name).copy() for name in BY_LEAD_AND_BEAT})


def with_rhythm_of(analysis: Analysis, earlier: Analysis) -> Analysis:
    """Hands on what `earlier` has worked out, if no array that it rests on has been replaced."""
    for name, grounds in _OF_THE_RHYTHM.items():
        if name in vars(earlier) and all(getattr(analysis, each) is getattr(earlier, each) for each in grounds):
            vars(analysis)[name] = vars(earlier)[name]
    return analysis


def knowing(analysis: Analysis, known: Known) -> Analysis:
    """It keeps all that `analysis` has worked out, but for what rests on a `known` that has changed."""
    informed = copy(analysis)
    for name in _OF_THE_KNOWN if known != analysis.known else ():
        vars(informed).pop(name, None)
    vars(informed)["known"] = known
    return informed


def _holds_lone_p(whole: LonePWaves, part: Part) -> bool:
    own = whole.where((whole.onset >= part.epoch.start) & (whole.onset < part.epoch.stop))
    return all(np.array_equal(values, vars(part.lone_p)[name]) for name, values in vars(own).items())
