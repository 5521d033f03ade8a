"""What is known of about a minute of a recording."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.boundaries.model import MANY_LONE_P_PER_BEAT
from ecgstation.engine.cycles.amplitudes import LEAD_QUANTITIES, measure_leads
from ecgstation.engine.cycles.model import AveragedCycle, CycleWindow
from ecgstation.engine.high_frequency.fragment import Fragment
from ecgstation.engine.measurements import AXES, Measurements, measure_average, unmeasured
from ecgstation.engine.statistics import median

NO_BEATS = "no beats found"
VOLTAGE_IN_DOUBT = "the voltages cannot be trusted"
DISSOCIATED = "the P waves are not tied to the QRS"
USUAL_RATE_SPREAD = 0.15


@dataclass(frozen=True)
class Epoch:
    """About a minute of the recording, with its own average, since a heart's cycle changes over a day.

    A resting ECG is one epoch.
    """

    start: int
    stop: int
    leads: tuple[str, ...]
    beats: range
    rr_ms: float
    """See `mean_rr_ms`. NaN if there is no interval."""
    window: CycleWindow
    informative: int | None
    average: AveragedCycle | None
    lone_p_count: int
    voltage_doubt: str | None = None
    """If there is one, what depends on voltage is withheld."""
    fragment: Fragment | None = None

    def numbered_from(self, first: int) -> "Epoch":
        """The same epoch once beats before it are added or deleted. What it has measured is kept."""
        shift = first - self.beats.start
        moved = copy(self) if shift else self
        vars(moved)["beats"] = range(first, first + len(self.beats))
        vars(moved)["informative"] = None if self.informative is None else self.informative + shift
        return moved

    @cached_property
    def measurements(self) -> Measurements:
        if self.average:
            dissociated = self.lone_p_count >= MANY_LONE_P_PER_BEAT * len(self.beats)
            why_no_p = self.average.why_no_p or (DISSOCIATED if dissociated else None)
            measured = measure_average(replace(self.average, why_no_p=why_no_p), self.window, self.leads, self.rr_ms)
            withheld = dict.fromkeys(AXES, VOLTAGE_IN_DOUBT) if self.voltage_doubt else {}
            return replace(measured, results={**measured.results, **withheld})
        return unmeasured("no cycle is in the average" if self.beats else NO_BEATS, self.rr_ms)

    @cached_property
    def lead_measurements(self) -> Floats:
        """(leads, len(LEAD_QUANTITIES)), NaN for what is not there."""
        if self.average and not self.voltage_doubt:
            return measure_leads(self.average, self.window)
        return np.full((len(self.leads), len(LEAD_QUANTITIES)), np.nan)


def most_typical(epochs: Sequence[Epoch]) -> int:
    """The one whose average covers most of its time, at about the usual rate.

    By its count of cycles alone it would be the fastest minute, whose ST and T are the least like the patient's usual.
    """
    counts, rr_ms = np.array([(epoch.average.count if epoch.average else 0, epoch.rr_ms) for epoch in epochs]).T
    departures = np.log(rr_ms / median(rr_ms[counts > 0])) / USUAL_RATE_SPREAD
    merits = np.nan_to_num(counts * rr_ms / (1 + departures**2))
    return int((merits if merits.any() else counts).argmax())
