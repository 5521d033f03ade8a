"""From an EDF or BDF file to a `Recording`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ecgstation.arrays import Floats
from ecgstation.formats.channels import choose_channels, names_ecg, rate_warnings
from ecgstation.formats.edf import details
from ecgstation.formats.edf.header import Header, Signal, read_header
from ecgstation.formats.edf.own_notes import EQUIPMENT, OwnNotes, lead_name, own_notes
from ecgstation.formats.edf.samples import Samples
from ecgstation.formats.edf.timing import timing_of
from ecgstation.formats.files import naming
from ecgstation.formats.options import ReadOptions, UnsettledError
from ecgstation.formats.provenance import INHERITED_DOUBT
from ecgstation.formats.ranges import bytes_of, length_warnings
from ecgstation.recording import (
    MIN_FS_HZ,
    Channel,
    Device,
    Recording,
    RecordingError,
    require_duration,
    require_rate,
)
from ecgstation.voltages import VoltageDoubt

_FURTHER_LEAD = re.compile(r"v?[xyz]|v\dr|c[mcs]\d|es|as|ai|lead.*", re.IGNORECASE)
# The 10-20 system's electrodes, and the eye, chin and leg channels of a sleep study.
_HEAD_OR_LIMB = re.compile(
    r"(?:(?:fp|af|f[ct]?|cp?|tp?|po?|o|a|m|e)(?:\d\d?|z)|[lr]oc|chin\d?|(?:[lr] ?)?leg\d?)(?![a-z\d])", re.IGNORECASE
)


def recording_at(path: Path, options: ReadOptions) -> Recording:
    source = path.absolute()
    with bytes_of(source) as bytes_at:
        header = read_header(bytes_at, source.stat().st_size)
        equipment = details.equipment(header)
        ours = equipment == EQUIPMENT
        signals = [signal for signal in header.signals if signal.per_record and not signal.holds_annotations]
        signals = [_with_unit(signal, options) for signal in signals]
        described = [(lead_name(signal.label) if ours else signal.label, signal.unit) for signal in signals]
        channels, warnings = choose_channels(described, options)
        if options.channels is None:
            channels = _narrowed(channels, signals, header)
        leads = {channel.label: signal for channel, signal in zip(channels, signals, strict=True) if channel.taken}
        fs = max(map(header.fs, leads.values()))
        require_rate(fs)
        warnings += _length_warnings(header)
        timing = timing_of(header, bytes_at, fs)
        notes = own_notes(header, bytes_at) if ours else OwnNotes()
    warnings += [*timing.warnings, *rate_warnings(((label, header.fs(lead)) for label, lead in leads.items()), fs)]
    samples = Samples(header, list(leads.values()), timing.runs, notes.gaps_s)

    def read_range(start: int, stop: int) -> Floats:
        with naming(path), bytes_of(source) as bytes_at:
            return samples.read(bytes_at, start, stop)

    patient = details.patient(header)
    recording = Recording(
        read_range,
        fs,
        list(leads),
        min(samples.n_samples, round(notes.end_s * fs)) if notes.end_s else samples.n_samples,
        patient=patient if notes.age_years is None else replace(patient, age_years=notes.age_years),
        started=details.started(header, timing.first_record_s),
        device=Device(equipment) if equipment and not ours else None,
        simulated=notes.simulated,
        channels=channels,
        warnings=warnings,
    )
    if unscaled := [label for label, lead in leads.items() if lead.scale is None]:
        recording.voltage_doubt = VoltageDoubt(f"The header gives no usable range for {', '.join(unscaled)}")
    elif notes.uncalibrated:
        recording.voltage_doubt = INHERITED_DOUBT
    return recording


def _with_unit(signal: Signal, options: ReadOptions) -> Signal:
    """Writers leave the unit blank unless they are told it, and then only the user can say."""
    is_lead = options.channels is not None or names_ecg(signal.label)
    return replace(signal, unit=options.unit) if options.unit and not signal.unit and is_lead else signal


def _narrowed(channels: Sequence[Channel], signals: Sequence[Signal], header: Header) -> list[Channel]:
    """Most EDF files are sleep studies and EEGs, full of voltages under any name, so a label must say more here."""
    voltages = [(channel.label, signal) for channel, signal in zip(channels, signals, strict=True) if channel.taken]
    fast = [pair for pair in voltages if header.fs(pair[1]) >= MIN_FS_HZ]
    if named := [pair for pair in voltages if names_ecg(pair[1].label)]:
        further = [pair for pair in fast if _FURTHER_LEAD.fullmatch(pair[1].label)]
        kept = [pair for pair in named if pair in fast] + further or named
    else:
        kept = [pair for pair in fast or voltages if not _HEAD_OR_LIMB.match(pair[1].label)]
    if not kept:
        found = ", ".join(label for label, _ in voltages[:8])
        raise UnsettledError(f"no channel is labelled as an ECG; it has {found}", ("channels",))
    labels = {label for label, _ in kept}
    return [channel._replace(taken=channel.label in labels) for channel in channels]


def _length_warnings(header: Header) -> list[str]:
    if not header.held_records:
        raise RecordingError(f"the file is cut short: it holds less than one record of {header.record_bytes:,} bytes")
    require_duration(header.n_records * header.record_s)
    announced = header.announced_records or header.held_records
    return length_warnings(header.held_records * header.record_s, announced * header.record_s)
