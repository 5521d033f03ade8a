"""What stands in for an epoch until it is worked out again: its beats and intervals, and no average."""

from dataclasses import replace

import numpy as np

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.measurements import Measurements, unmeasured
from ecgstation.engine.parts import BY_BEAT, BY_LEAD_AND_BEAT, Part
from ecgstation.engine.statistics import mean
from ecgstation.review.reworking.premises import Scene

PENDING = "being worked out again"


def pending_measurements(rr_ms: float) -> Measurements:
    return unmeasured(PENDING, rr_ms)


def without_average(epoch: Epoch) -> Epoch:
    bare = replace(epoch, average=None, informative=None)
    vars(bare)["measurements"] = pending_measurements(epoch.rr_ms)
    return bare


def cut_to_scene(part: Part, scene: Scene, original: Analysis) -> Part | None:
    """`part` less the beats and leads that have gone. None if it lacks a beat, as only the signal can class one."""
    near, epoch = np.array(scene.beats, dtype=part.beats.dtype), part.epoch
    own = slice(*near.searchsorted([epoch.start, epoch.stop]).tolist())
    kept = part.beats.searchsorted(near[own])
    if (kept >= len(part.beats)).any() or (part.beats[kept] != near[own]).any():
        return None
    fields = {name: getattr(part, name)[kept] for name in BY_BEAT}
    fields |= {name: getattr(part, name)[:, kept] for name in BY_LEAD_AND_BEAT}
    fields["marks"][list(scene.excluded_leads)] = np.nan
    # An interval is unknown if it spans an artefact, or one that was unknown before.
    ends = original.beats.searchsorted(near, "right")
    around = original.rr_ms[ends[0] : ends[-1]] if len(near) else np.zeros(0)
    broken = np.diff(np.append(0, np.isnan(around).cumsum())[ends - ends[:1]]) > 0
    for start, stop in scene.artefacts:
        broken |= (near[:-1] < stop) & (near[1:] > start)
    fields["rr_ms"] = np.append(np.nan, np.where(broken, np.nan, np.diff(near) * 1000 / original.fs))[own]
    epoch = replace(epoch, beats=range(len(kept)), rr_ms=mean(fields["rr_ms"]), informative=None)
    return replace(part, epoch=epoch, **fields)
