"""Signal quality for each lead and stretch: missing, flat, clipped or noisy."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.clock import duration
from ecgstation.wording import listed

STRETCH_S = 0.5
MOST_SPANS_NAMED = 3
LONGEST_IN_SECONDS = 120.0


class Fault(IntEnum):
    """In rising order of harm. From `FLAT` up there is nothing to measure."""

    NONE = 0
    NOISY = 1
    CLIPPED = 2
    FLAT = 3
    MISSING = 4


class Span(NamedTuple):
    start: int
    stop: int
    fault: Fault


@dataclass(frozen=True)
class Quality:
    faults: Ints
    """(leads, stretches): a `Fault` for each."""
    stretch_samples: int

    def spans(self, lead: int, start: int, stop: int) -> list[Span]:
        """The faulty spans of one lead within a range of samples."""
        first = max(start, 0) // self.stretch_samples
        faults = self.faults[lead, first : -(-stop // self.stretch_samples)]
        edges = np.flatnonzero(np.diff(faults, prepend=-1, append=-1)).tolist()
        return [
            Span(
                (first + a) * self.stretch_samples, min((first + b) * self.stretch_samples, stop), Fault(int(faults[a]))
            )
            for a, b in pairwise(edges)
            if faults[a]
        ]

    def touches(self, starts: Floats, stops: Floats, fault: Fault) -> Bools:
        """(leads, ranges): whether each range of samples meets `fault` or a worse one."""
        if not len(starts):
            return np.zeros((len(self.faults), 0), dtype=bool)
        last = self.faults.shape[1] - 1
        first, final = (np.array([starts, stops]) // self.stretch_samples).clip(0, last).astype(np.intp)
        low = first.min()
        met = self.faults[:, low : final.max() + 1] >= int(fault)
        seen = np.zeros((len(met), met.shape[1] + 1), dtype=np.intp)
        seen[:, 1:] = met.cumsum(axis=1)
        return seen[:, final + 1 - low] > seen[:, first - low]

    def warnings(self, leads: Sequence[str], fs: float, n_samples: int) -> list[str]:
        """One line for each fault, with the leads that share it named together."""
        leads_by_fault: dict[str, list[str]] = {}
        for index, lead in enumerate(leads):
            spans = self.spans(index, 0, n_samples)
            for fault in sorted({span.fault for span in spans}, reverse=True):
                when = _when([span for span in spans if span.fault == fault], fs, n_samples)
                leads_by_fault.setdefault(f"{fault.name.lower()} {when}", []).append(lead)
        return [f"{_subject(named, len(leads))} {what}" for what, named in leads_by_fault.items()]


def _when(spans: list[Span], fs: float, n_samples: int) -> str:
    total = sum(span.stop - span.start for span in spans)
    if total == n_samples:
        return "throughout"

    def time(sample: int) -> str:
        if n_samples / fs <= LONGEST_IN_SECONDS:
            return f"{sample / fs:.1f} s"
        minutes, tenths = divmod(round(10 * sample / fs), 600)
        return (f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)) + f":{tenths / 10:04.1f}"

    if len(spans) > MOST_SPANS_NAMED:
        return f"in {len(spans):,} stretches, {duration(total / fs)} in all, the first at {time(spans[0].start)}"
    return " and ".join(f"from {time(span.start)} to {time(span.stop)}" for span in spans)


def _subject(named: list[str], n_leads: int) -> str:
    if len(named) == 1:
        return f"{named[0]} is"
    return "All leads are" if len(named) == n_leads else f"{listed(named)} are"
