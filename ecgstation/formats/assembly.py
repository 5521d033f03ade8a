"""From the signals that a reader has decoded to a `Recording`: the choice of leads, one unit, one rate, one time line.

It serves the formats that are read whole. Gaps between signals take no memory.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats.channels import choose_channels, mv_per_unit, rate_warnings
from ecgstation.formats.limits import MOST_CHANNELS_IN_A_FILE, MOST_SAMPLES_IN_MEMORY
from ecgstation.formats.options import ReadOptions
from ecgstation.recording import Device, Patient, RangeReader, Recording, RecordingError, require_rate

MOST_SIGNALS = 20_000
# Beyond any amplifier, and low enough that sums and squares cannot overflow.
_MOST_MV = 1e12


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    fs: float
    values: Floats
    """In `unit`, with NaN where missing."""
    start_s: float = 0.0
    """From the start of the recording."""


class _Placed(NamedTuple):
    row: int
    start: int
    mv: Floats


def recording_of(
    signals: Sequence[Signal],
    options: ReadOptions,
    *,
    patient: Patient | None = None,
    started: datetime | None = None,
    device: Device | None = None,
    warnings: Sequence[str] = (),
) -> Recording:
    """Signals of one label are one lead, and of two that overlap the first is kept."""
    units = {signal.label: signal.unit for signal in signals}
    if len(units) > MOST_CHANNELS_IN_A_FILE or len(signals) > MOST_SIGNALS:
        most = f"{MOST_CHANNELS_IN_A_FILE:,} channels in {MOST_SIGNALS:,} parts"
        raise RecordingError(f"it has {len(units):,} channels in {len(signals):,} parts; up to {most} are read")
    channels, said = choose_channels(list(units.items()), options)
    labels = [label for label, channel in zip(units, channels, strict=True) if channel.taken]
    taken = [signal for signal in signals if signal.label in labels]
    rates = Counter(signal.fs for signal in taken)
    for rate in rates:
        require_rate(rate)
    fs = max(rates, key=lambda rate: (rates[rate], rate))
    placed = _placed(taken, labels, fs)
    said += rate_warnings(((signal.label, signal.fs) for signal in taken), fs)
    if twice := _overlapping(placed):
        names = ", ".join(labels[row] for row in twice)
        said.append(f"The file holds {names} more than once for the same time, and the first is shown")
    return Recording(
        _reader(placed, len(labels)),
        fs,
        labels,
        max(start + len(mv) for _, start, mv in placed),
        patient=patient,
        started=started,
        device=device if device != Device() else None,
        channels=channels,
        warnings=[*warnings, *said],
    )


def _placed(taken: Sequence[Signal], labels: Sequence[str], fs: float) -> list[_Placed]:
    """In millivolts at one rate. The size is checked before memory is taken for it."""
    placed = []
    room = MOST_SAMPLES_IN_MEMORY
    for signal in taken:
        length = len(signal.values) * fs / signal.fs
        room -= round(length)
        if room < 0 or (signal.start_s * fs + length) * len(labels) > MOST_SAMPLES_IN_MEMORY:
            raise RecordingError(
                f"with its gaps it spans more than the {MOST_SAMPLES_IN_MEMORY:,} samples that are read"
            )
        with np.errstate(over="ignore"):
            mv: Floats = np.multiply(signal.values, mv_per_unit(signal.unit) or 1.0, dtype=np.float64)
        mv[np.abs(mv) > _MOST_MV] = np.nan
        if signal.fs != fs:
            mv = _resampled(mv, signal.fs, fs)
        placed.append(_Placed(labels.index(signal.label), round(signal.start_s * fs), mv))
    return placed


def _reader(placed: Sequence[_Placed], n_leads: int) -> RangeReader:
    starts = np.array([start for _, start, _ in placed])
    stops = starts + [len(mv) for _, _, mv in placed]

    def read_range(start: int, stop: int) -> Floats:
        block = np.full((n_leads, stop - start), np.nan)
        for index in np.flatnonzero((starts < stop) & (stops > start)).tolist():
            row, first, mv = placed[index]
            low, high = max(start, first), min(stop, first + len(mv))
            span = block[row, low - start : high - start]
            np.copyto(span, mv[low - first : high - first], where=np.isnan(span))
        return block

    return read_range


def _overlapping(placed: Sequence[_Placed]) -> list[int]:
    reached: dict[int, int] = {}
    rows = set()
    for row, start, mv in sorted(placed, key=lambda one: one.start):
        if start < reached.get(row, 0):
            rows.add(row)
        reached[row] = max(reached.get(row, 0), start + len(mv))
    return sorted(rows)


def _resampled(values: Floats, fs: float, target_fs: float) -> Floats:
    """Missing samples stay missing, and spread by the filter's length."""
    from scipy.signal import resample_poly  # half a second to import, which few files need

    if len(values) < 2:
        return values
    ratio = Fraction(target_fs / fs).limit_denominator(1000)
    return np.asarray(resample_poly(values, ratio.numerator, ratio.denominator, padtype="edge"))
