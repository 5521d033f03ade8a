"""A recording: what every reader gives and everything else reads from."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ecgstation.arrays import Floats
from ecgstation.leads import DERIVED_LIMB_LEADS, unique_names
from ecgstation.voltages import CHECKED_S, EXCERPTS, VoltageDoubt, size_doubt

MIN_FS_HZ = 100.0
MAX_FS_HZ = 4000.0
MAX_LEADS = 64
MAX_DAYS = 14
OLDEST_YEARS = 125
"""A greater age is a placeholder: databases write 300 or 999 for one that they withhold."""
LEAST_HOLTER_S = 300.0
"""From this length on, a recording is reviewed and reported for its rhythm first, and its analysis is kept."""
_BLOCK_VALUES = 1 << 19

RangeReader = Callable[[int, int], Floats]
"""Gives (stored leads, stop - start) in mV for a range inside the recording. Safe to call from several threads."""


class RecordingError(ValueError):
    """The input cannot be used as a recording. The message is one line that names the cause."""


def require_rate(fs: float) -> None:
    if not MIN_FS_HZ <= fs <= MAX_FS_HZ:
        raise RecordingError(f"the sampling rate is {fs:g} Hz; ECGs from {MIN_FS_HZ:g} to {MAX_FS_HZ:g} Hz are read")


def require_duration(duration_s: float) -> None:
    if duration_s > MAX_DAYS * 86_400:
        raise RecordingError(f"it lasts {duration_s / 86_400:,.1f} days; up to {MAX_DAYS} are read")


class Channel(NamedTuple):
    """One of the file's signals, whether or not it is `taken` as a lead. Its label is unique."""

    label: str
    unit: str
    taken: bool


@dataclass(frozen=True)
class Device:
    """The recorder, and what it made of the ECG itself."""

    name: str | None = None
    measurements: Mapping[str, float] = field(default_factory=dict)
    """By the keys of our own measurements, and `qtc_ms` for a QTc whose formula is not stated."""
    statements: tuple[str, ...] = ()


@dataclass(frozen=True)
class Patient:
    """What the file says of the patient."""

    name: str | None = None
    identifier: str | None = None
    age_years: float | None = None
    sex: str | None = None  # "female" or "male"
    notes: tuple[str, ...] = ()


class Recording:
    """An ECG of any length, read by range and never changed. Get one from `ecgstation.read` or `from_array`."""

    def __init__(
        self,
        read_range: RangeReader,
        fs: float,
        labels: Sequence[str],
        n_samples: int,
        *,
        name: str = "",
        patient: Patient | None = None,
        warnings: Sequence[str] = (),
        simulated: bool = False,
        started: datetime | None = None,
        device: Device | None = None,
        channels: Sequence[Channel] = (),
    ) -> None:
        require_rate(fs)
        if not 1 <= len(labels) <= MAX_LEADS:
            raise RecordingError(f"there are {len(labels)} leads; 1 to {MAX_LEADS} are read")
        if n_samples < 1:
            raise RecordingError("the recording holds no samples")
        require_duration(n_samples / fs)
        self._read_range = read_range
        self.fs = float(fs)
        self.n_samples = int(n_samples)
        self.name = name
        self.patient = patient or Patient()
        self.warnings = tuple(warnings)
        self.simulated = simulated
        self.started = started
        self.device = device
        self.channels = tuple(channels)
        self.path: Path | None = None
        self.voltage_doubt: VoltageDoubt | None = None
        self.stored_leads = unique_names(labels)
        derivable = {"I", "II"} <= set(self.stored_leads)
        self._derived = [lead for lead in DERIVED_LIMB_LEADS if derivable and lead not in self.stored_leads]
        self.leads = [*self.stored_leads, *self._derived]

    @classmethod
    def from_array(
        cls, mv: ArrayLike, fs: float, leads: Sequence[str], *, name: str = "", simulated: bool = False
    ) -> "Recording":
        """A recording of `mv`, shaped (leads, samples), in millivolts with NaN where missing. The array is copied."""
        labels = [leads] if isinstance(leads, str) else [str(lead) for lead in leads]
        try:
            signal = np.array(mv, dtype=np.float64, order="C", ndmin=2)
            fs = float(fs)
        except (TypeError, ValueError) as error:
            raise RecordingError(f"the samples and the rate must be numbers: {error}") from error
        if signal.ndim != 2 or len(signal) != len(labels):
            raise RecordingError(f"the samples are shaped {signal.shape}, not ({len(labels)} leads, samples)")
        signal[np.isinf(signal) | np.ma.getmask(mv)] = np.nan
        signal.flags.writeable = False
        recording = cls(
            lambda start, stop: signal[:, start:stop], fs, labels, signal.shape[1], name=name, simulated=simulated
        )
        # Microvolts or counts given for millivolts. What is too small shows as flat.
        if (doubt := size_doubt(excerpts_of(recording, CHECKED_S, EXCERPTS), fs)) and doubt.gain < 1:
            recording.voltage_doubt, recording.warnings = doubt, (doubt.warning,)
        return recording

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.fs

    @property
    def timing_gain(self) -> float:
        """What the samples are multiplied by before their waves are sought."""
        return self.voltage_doubt.gain if self.voltage_doubt else 1.0

    def at_ecg_size(self) -> "Recording":
        """Its signal times `timing_gain`, to be drawn."""
        if (gain := self.timing_gain) == 1:
            return self
        return Recording(lambda *span: self._read_range(*span) * gain, self.fs, self.stored_leads, self.n_samples)

    def samples(self, start: int = 0, stop: int | None = None) -> Floats:
        """(leads, samples) in mV, NaN where missing. The range is cut to the recording, as a slice is."""
        stored = self.stored_samples(start, stop)
        if not self._derived:
            return np.array(stored, dtype=np.float64)
        first, second = (stored[self.stored_leads.index(lead)] for lead in ("I", "II"))
        derived = [a * first + b * second for a, b in map(DERIVED_LIMB_LEADS.__getitem__, self._derived)]
        return np.vstack([stored, *derived], dtype=np.float64)

    def stored_samples(self, start: int = 0, stop: int | None = None) -> Floats:
        """As `samples`, without the derived leads, and possibly a read-only view."""
        start, stop, _ = slice(operator.index(start), stop).indices(self.n_samples)
        if stop <= start:
            return np.empty((len(self.stored_leads), 0))
        return self._read_range(start, stop)

    def __repr__(self) -> str:
        return f"<Recording: {len(self.leads)} leads, {self.fs:g} Hz, {self.duration_s:g} s>"


def excerpts_of(recording: Recording, length_s: float, most: int) -> Iterator[Floats]:
    """Of the stored leads, spread evenly from the start to the end. A short recording gives itself, once."""
    length = round(length_s * recording.fs)
    count = min(most, max(1, recording.n_samples // length))
    for start in np.linspace(0, max(0, recording.n_samples - length), count).astype(int):
        yield recording.stored_samples(start, start + length)


def stored_blocks(recording: Recording, progress: Callable[[float], None], multiple_of: int = 1) -> Iterator[Floats]:
    """The stored leads from start to end, a few megabytes at a time."""
    step = max(_BLOCK_VALUES // len(recording.stored_leads) // multiple_of, 1) * multiple_of
    for start in range(0, recording.n_samples, step):
        progress(start / recording.n_samples)
        yield recording.stored_samples(start, start + step)
