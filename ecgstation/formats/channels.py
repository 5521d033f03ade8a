"""Which of a file's channels are ECG, and how their units become millivolts."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from ecgstation.formats.options import ReadOptions, UnsettledError
from ecgstation.leads import TWELVE_LEADS, numbered, standard_name
from ecgstation.recording import Channel, RecordingError

_MOST_NAMED = 16

_MV_PER_UNIT = {
    "v": 1e3,
    "volt": 1e3,
    "mv": 1.0,
    "millivolt": 1.0,
    "uv": 1e-3,
    "μv": 1e-3,
    "microvolt": 1e-3,
    "nv": 1e-6,
    "nanovolt": 1e-6,
}
# Monitors and sleep recorders store these beside the ECG, often in volts or with no unit at all.
_OTHER_SIGNALS = re.compile(
    r"(?<![a-z])(?:resp|pleth|pulse|press|flow|airflow|thora|abdo|temp|snor|sound|accel|gyro|marker|annotation"
    r"|(?:abp|art|bp|nibp|nbp|pap|pawp|cvp|icp|lap|rap|uap|ppg|pcg|scg|eeg|emg|eog|eda|gsr|acc|hr|sv|status"
    r"|spo2|sao2|so2|co2|etco2)(?![a-z]))",
    re.IGNORECASE,
)
_ECG_LABEL = re.compile(r"ecg|ekg|^(?:ml|mcl)?(?:i{1,3}|v?\d|v)$", re.IGNORECASE)


def mv_per_unit(unit: str) -> float | None:
    """None if `unit` is no voltage. Letter case is ignored, since no ECG is in megavolts."""
    return _MV_PER_UNIT.get(unicodedata.normalize("NFKC", unit).strip().lower().removesuffix("s"))


def names_ecg(label: str) -> bool:
    """Whether the label itself says that the channel is an ECG lead."""
    return standard_name(label) in TWELVE_LEADS or bool(_ECG_LABEL.search(label))


def is_ecg(label: str, unit: str) -> bool:
    """A voltage is taken for ECG unless its label names another signal, as leads go by too many names to list."""
    return mv_per_unit(unit) is not None and (names_ecg(label) or not _OTHER_SIGNALS.search(label))


def choose_channels(described: Sequence[tuple[str, str]], options: ReadOptions) -> tuple[list[Channel], list[str]]:
    """From each channel's label and unit: which are taken as leads, and warnings. At least one is.

    One that the user asks for is taken whatever its unit, as if in mV if that is no voltage.
    """
    labels = numbered(label.strip() or f"Channel {place}" for place, (label, _) in enumerate(described, 1))
    taken = [is_ecg(label, unit) for label, unit in described]
    if options.channels is not None:
        by_name = {standard_name(label).casefold(): label for label in labels} | {label: label for label in labels}
        wanted = {name: by_name.get(name) or by_name.get(standard_name(name).casefold()) for name in options.channels}
        if unknown := [name for name, label in wanted.items() if label is None]:
            raise RecordingError(f"there is no channel {unknown[0]}; it has {', '.join(labels[:_MOST_NAMED])}")
        taken = [label in wanted.values() for label in labels]
    channels = [Channel(label, unit, take) for label, (_, unit), take in zip(labels, described, taken, strict=True)]
    if not any(taken):
        found = ", ".join(f"{channel.label} in {channel.unit or 'no unit'}" for channel in channels[:_MOST_NAMED])
        message = f"no channel is an ECG in volts, mV or µV; it has {found or 'no signals'}"
        raise UnsettledError(message, ("channels",), tuple(channels)) if channels else RecordingError(message)
    return channels, [
        f"{label} is {'taken as if in mV' if take else 'left out'}: its unit, {unit or 'none'}, is not a voltage"
        for label, unit, take in channels
        if mv_per_unit(unit) is None and (take or (names_ecg(label) and options.channels is None))
    ]


def rate_warnings(own_rates: Iterable[tuple[str, float]], fs: float) -> list[str]:
    """From the label and the stored rate of each lead of a recording at `fs`."""
    return [f"{lead} was recorded at {own:g} Hz and is resampled to {fs:g} Hz" for lead, own in own_rates if own != fs]
