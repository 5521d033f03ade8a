"""One epoch of a recording: its signal made ready, its beats, and what follows from a choice of cycles."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.boundaries.delineate import usable_leads
from ecgstation.engine.boundaries.learned import wave_chances
from ecgstation.engine.conditioning.block import Block, prepare_block
from ecgstation.engine.conditioning.faults import stretch_samples
from ecgstation.engine.cycles.averaged import average_cycles
from ecgstation.engine.cycles.model import AveragedCycle, CycleWindow
from ecgstation.engine.cycles.window import core_for, intervals_before, window_for
from ecgstation.engine.statistics import median
from ecgstation.recording import Recording

EPOCH_S = 60.0
LIGHT_BEYOND_S = 3600.0
"""In a longer recording, single beats are marked by the light network. Averages always get the full one."""


def epoch_ranges(recording: Recording) -> list[tuple[int, int]]:
    """Whole minutes. A remainder under half a minute goes with the last."""
    step = stretch_samples(recording.fs)
    length = round(EPOCH_S * recording.fs / step) * step
    count = max(1, round(recording.n_samples / length))
    return list(pairwise([*range(0, count * length, length), recording.n_samples]))


@dataclass(frozen=True)
class EpochSignal:
    """Positions and intervals are in the samples of `block`."""

    block: Block
    start: int
    stop: int
    leads: tuple[str, ...]
    beats: range
    samples: Ints
    """Which of the recording's beats lie in the epoch, and where. These are in the recording's samples."""
    with_context: Floats
    """The positions of those, and of their neighbours in the block's margins."""
    own: slice
    """Where the epoch's beats stand among `with_context`."""
    rr_before: Floats
    rr_after: Floats
    voltage_doubt: str | None
    light: bool

    @classmethod
    def read(cls, recording: Recording, start: int, stop: int, beats: Ints, mains_hz: float | None) -> "EpochSignal":
        block = prepare_block(recording, start, stop, mains_hz)
        block_stop = block.origin + block.signal.shape[1] / block.scale
        low, first, last, high = np.searchsorted(beats, [block.origin, start, stop, max(block_stop, stop)]).tolist()
        positions = block.inward(beats[low:high])
        previous = float(block.inward(beats[low - 1 : low])[0]) if low else np.nan
        intervals = np.append(intervals_before(block, positions, previous), np.nan)
        own = slice(first - low, last - low)
        place = start, stop, tuple(recording.leads), range(first, last), beats[first:last]
        doubt = recording.voltage_doubt.reason if recording.voltage_doubt else None
        light = recording.duration_s > LIGHT_BEYOND_S
        return cls(block, *place, positions, own, intervals[own], intervals[1:][own], doubt, light)

    @property
    def positions(self) -> Floats:
        return self.with_context[self.own]

    @property
    def window(self) -> CycleWindow:
        return window_for(self._usual_rr_s, self.block.fs)

    @property
    def core(self) -> CycleWindow:
        return core_for(self._usual_rr_s, self.block.fs)

    @property
    def _usual_rr_s(self) -> float:
        return float(median(self.rr_before)) / self.block.fs

    @cached_property
    def chances(self) -> Floats:
        """What the network of the `learned` method saw; see `wave_chances`."""
        block, beats = self.block, self.with_context
        return wave_chances(block.signal, block.fs, beats, usable_leads(block, beats), light=self.light)

    def average(self, anchors: Floats, marks: Floats, members: Bools, method: str) -> AveragedCycle | None:
        """Of the epoch's beats that are `members`. `anchors` and `marks` are in the recording's samples."""
        return average_cycles(
            self.block,
            self.window,
            self.block.inward(anchors[members]),
            self.rr_before[members],
            self.rr_after[members],
            self.block.inward(marks[:, members]),
            method,
        )
