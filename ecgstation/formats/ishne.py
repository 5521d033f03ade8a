"""ISHNE 1.0, the Holter format: a header of 522 bytes, free text, then 16-bit samples, lead by lead in turn."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats.channels import choose_channels
from ecgstation.formats.files import naming
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.ranges import bytes_of, length_warnings
from ecgstation.formats.stated import full_name, padded_text, years_between
from ecgstation.leads import TWELVE_LEADS
from ecgstation.recording import Device, Patient, Recording, RecordingError, require_rate
from ecgstation.voltages import VoltageDoubt

NAME = "ISHNE"

_SIGNATURE, _ANNOTATIONS_SIGNATURE = b"ISHNE1.0", b"ANN  1.0"
_HEADER = np.dtype(
    [
        ("signature_and_checksum", "V10"),
        ("text_bytes", "<i4"),
        ("n_samples", "<u4"),
        ("text_offset", "<i4"),
        ("signal_offset", "<i4"),
        ("version", "<i2"),
        ("first_name", "S40"),
        ("last_name", "S40"),
        ("identifier", "S20"),
        ("sex", "<i2"),
        ("race", "<i2"),
        ("born", "<i2", 3),
        ("recorded", "<i2", 3),
        ("written", "<i2", 3),
        ("time", "<i2", 3),
        ("n_leads", "<i2"),
        ("leads", "<i2", 12),
        ("qualities", "<i2", 12),
        ("nv_per_count", "<i2", 12),
        ("pacemaker", "<i2"),
        ("recorder", "S40"),
        ("fs", "<i2"),
        ("free", "V248"),
    ]
)
_MOST_LEADS = 12
_LEAD_NAMES = dict(enumerate(("X", "Y", "Z", *TWELVE_LEADS, "ES", "AS", "AI"), start=2))
_SEXES = {1: "male", 2: "female"}
_PACEMAKER_CODES = range(1, 6)
_LEAD_FAULT = -32768
_NOMINAL_NV_PER_COUNT = 5000  # only to draw a lead whose resolution is not given
_EARLIEST_YEAR = 1850


def recognises(beginning: bytes, size: int) -> bool:
    return beginning.startswith((_SIGNATURE, _ANNOTATIONS_SIGNATURE))


def read(path: Path, options: ReadOptions) -> Recording:
    """The header's checksum is not checked, as many writers leave it at 0."""
    source, size = path.absolute(), path.stat().st_size
    header = _read_header(source, size)
    n_leads, fs = int(header["n_leads"]), float(header["fs"])
    if not 1 <= n_leads <= _MOST_LEADS:
        raise RecordingError(f"the header announces {n_leads} leads, and ISHNE holds 1 to {_MOST_LEADS}")
    require_rate(fs)
    offset, frame_bytes = _signal_offset(header, size), 2 * n_leads
    held = (size - offset) // frame_bytes
    announced = int(header["n_samples"]) or held
    # Some writers count the samples of all leads together.
    if announced == held * n_leads:
        announced = held
    warnings = length_warnings(held / fs, announced / fs)

    labels = [_LEAD_NAMES.get(code, f"ECG{n}") for n, code in enumerate(header["leads"][:n_leads].tolist(), 1)]
    channels, said = choose_channels([(label, "nV") for label in labels], options)
    taken = [place for place, channel in enumerate(channels) if channel.taken]
    nv_per_count = header["nv_per_count"][taken]
    mv_per_count = np.where(nv_per_count > 0, nv_per_count, _NOMINAL_NV_PER_COUNT)[:, None] / 1e6

    def read_range(start: int, stop: int) -> Floats:
        with naming(path), bytes_of(source) as bytes_at:
            raw = bytes_at(offset + start * frame_bytes, (stop - start) * frame_bytes)
        counts = np.frombuffer(raw, "<i2").reshape(-1, n_leads).T[taken]
        mv: Floats = np.multiply(counts, mv_per_count, order="C")
        mv[counts == _LEAD_FAULT] = np.nan
        return mv

    recorder = padded_text(header["recorder"])
    recording = Recording(
        read_range,
        fs,
        [channels[place].label for place in taken],
        min(held, announced),
        patient=_patient(header),
        started=_moment(header["recorded"].tolist(), header["time"].tolist()),
        device=Device(recorder) if recorder else None,
        channels=channels,
        warnings=[*warnings, *said],
    )
    if unscaled := [lead for lead, nv in zip(recording.stored_leads, nv_per_count, strict=True) if nv <= 0]:
        recording.voltage_doubt = VoltageDoubt(f"The header gives no resolution for {', '.join(unscaled)}")
    return recording


def _read_header(path: Path, size: int) -> np.void:
    with bytes_of(path) as bytes_at:
        raw = bytes_at(0, min(size, _HEADER.itemsize))
    if raw.startswith(_ANNOTATIONS_SIGNATURE):
        raise RecordingError("not an ECG: it holds ISHNE beat annotations; open the .ecg file that goes with it")
    if len(raw) < _HEADER.itemsize:
        raise RecordingError("the file is cut short in its ISHNE header")
    header: np.void = np.frombuffer(raw, _HEADER)[0]
    return header


def _signal_offset(header: np.void, size: int) -> int:
    """The header says it twice, so one of the two may be damaged."""
    for offset in (int(header["signal_offset"]), _HEADER.itemsize + int(header["text_bytes"])):
        if _HEADER.itemsize <= offset <= size:
            return offset
    raise RecordingError("the header places the samples outside the file, which is cut short or damaged")


def _moment(date: list[int], time: list[int]) -> datetime | None:
    (day, month, year), (hour, minute, second) = date, time
    with suppress(ValueError):
        return datetime(year, month, day, hour, minute, second) if year >= _EARLIEST_YEAR else None
    return None


def _patient(header: np.void) -> Patient:
    born, recorded = (_moment(header[field].tolist(), [0, 0, 0]) for field in ("born", "recorded"))
    return Patient(
        name=full_name(padded_text(header["first_name"]), padded_text(header["last_name"])),
        identifier=padded_text(header["identifier"]) or None,
        age_years=years_between(born, recorded),
        sex=_SEXES.get(int(header["sex"])),
        notes=("Has a pacemaker",) if int(header["pacemaker"]) in _PACEMAKER_CODES else (),
    )
