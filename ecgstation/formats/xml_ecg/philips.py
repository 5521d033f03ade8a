"""Philips XML (Sierra ECG 1.03 and 1.04), compressed with XLI or not. The representative beats are not read."""

from datetime import datetime
from itertools import islice
from xml.etree.ElementTree import Element

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats.assembly import Signal, recording_of
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.stated import YEARS_PER, age_years, full_name, measured, moment, number, sex
from ecgstation.formats.xml_ecg import fields, xli
from ecgstation.formats.xml_ecg.fields import attribute, required, text
from ecgstation.formats.xml_ecg.loading import Document
from ecgstation.leads import LIMB_LEADS, TWELVE_LEADS, unique_names
from ecgstation.recording import MAX_LEADS, Device, Patient, Recording, RecordingError, require_rate

MOST_SAMPLES = 20_000_000
"""Over all leads: nearly an hour of a resting ECG. XLI can unpack to six hundred times its size."""
# The names of 1.04, then those of 1.03.
_MEASUREMENTS = {
    "hr_bpm": ("heartrate", "meanventrate"),
    "p_ms": ("pdur",),
    "pr_ms": ("print", "meanprint"),
    "qrs_ms": ("qrsdur", "meanqrsdur"),
    "qt_ms": ("qtint", "meanqtint"),
    "qtc_bazett_ms": ("qtcb",),
    "qtc_fridericia_ms": ("qtcf",),
    "qtc_ms": ("meanqtc",),
    "p_axis_deg": ("pfrontaxis",),
    "qrs_axis_deg": ("qrsfrontaxis",),
    "t_axis_deg": ("tfrontaxis",),
}
_TABLES = (
    "interpretations/interpretation/globalmeasurements",
    "interpretations/interpretation/interpretationmeasurements",
    "internalmeasurements/crossleadmeasurements",
    "measurements/globalmeasurements",
)
_TWELVE_LEAD_SETS = ("STD-12", "10-WIRE")
_SHORTEST_LEVEL_S = 0.04
_PULSE_UV, _PULSE_TOLERANCE_UV = 1000, 50
_LONGEST_ENDING_S = 1.1


def read(root: Element, document: Document, options: ReadOptions) -> Recording:
    waveform = root.find("waveforms/parsedwaveforms")
    if waveform is None:
        raise document.lacking("waveform")
    traits = root.find("dataacquisition/signalcharacteristics")

    def stated(own: str, *general: str) -> str:
        return waveform.get(own, "").strip() or text(traits, *general)

    fs = required(stated("samplespersecond", "samplingrate"), "the sampling rate")
    require_rate(fs)
    step_uv = required(stated("resolution", "resolution", "signalresolution"), "the resolution")
    if step_uv <= 0:
        raise RecordingError(f"the resolution is {step_uv:g} µV")
    labels = _labels(waveform, traits)
    length = required(stated("durationperchannel"), "the duration") * fs / 1000
    if not 1 <= length <= MOST_SAMPLES / len(labels):
        raise RecordingError(f"it claims {length * len(labels):.3g} samples; 1 to {MOST_SAMPLES:,} are read")
    bits = stated("bitspersample") or stated("nbitspersample", "bitspersample") or "16"
    signed = stated("signalsigned", "signalsigned").lower() != "false"
    counts = _counts(waveform, document, labels, round(length), bits, signed=signed)
    if not counts:
        raise document.lacking("whole lead")
    warnings = list(document.warnings)
    if absent := labels[len(counts) :]:
        warnings.append(f"The samples end before those of {', '.join(absent)}")
    offset = number(stated("signaloffset", "signaloffset")) or 0.0
    uv = fields.scaled(np.array(counts) - offset, step_uv)
    uv = uv[:, : _calibration_start(uv, fs)]
    when = f"{attribute(root, 'dataacquisition', 'date')} {attribute(root, 'dataacquisition', 'time')}"
    started = moment(when, "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%d %H:%M")
    signals = [Signal(label, "uV", fs, values) for label, values in zip(labels, uv, strict=False)]
    patient = _patient(root.find("patient/generalpatientdata"), started)
    return recording_of(signals, options, patient=patient, started=started, device=_device(root), warnings=warnings)


def _labels(waveform: Element, traits: Element | None) -> tuple[str, ...]:
    named = waveform.get("leadlabels", "").split()
    written = waveform.get("numberofleads") or str(len(named) or "")
    count = required(written or text(traits, "numberchannelsvalid", "numberchannelsallocated"), "the number of leads")
    if not 1 <= count <= MAX_LEADS:
        raise RecordingError(f"there are {count:g} leads; 1 to {MAX_LEADS} are read")
    if not named and {text(traits, name).upper() for name in ("acquisitiontype", "leadset")} & {*_TWELVE_LEAD_SETS}:
        named = list(TWELVE_LEADS)
    return unique_names(named[place] if place < len(named) else f"Channel {place + 1}" for place in range(int(count)))


def _counts(
    waveform: Element, document: Document, labels: tuple[str, ...], length: int, bits: str, *, signed: bool
) -> list[Floats]:
    """Of the first leads, as many as are whole."""
    cut = document.cut_in is waveform
    written = document.remnant if cut else waveform.text or ""
    encoding = waveform.get("dataencoding", "Base64").strip()
    flag = waveform.get("compressflag", "").strip().lower()
    method = waveform.get("compression") or waveform.get("compressmethod") or ("XLI" if flag == "true" else "")
    if encoding.lower() == "plain":
        values = fields.numbers(written.rstrip("0123456789+-.") if cut else written, "the samples")
    elif encoding.lower() != "base64":
        raise RecordingError(f"the samples are encoded as {encoding:.40}; Base64 and Plain are read")
    elif flag == "false" or method.lower() in ("", "none", "uncompressed"):
        if bits not in ("8", "16", "32"):
            raise RecordingError(f"the samples have {bits:.20} bits; 8, 16 and 32 are read")
        raw, size = fields.from_base64(written, "the samples", cut=cut), int(bits) // 8
        values = np.frombuffer(raw, f"<{'i' if signed else 'u'}{size}", len(raw) // size).astype(np.float64)
    elif method.upper() == "XLI":
        packed = fields.from_base64(written, "the samples", cut=cut)
        leads: list[Floats] = [lead.astype(np.float64) for lead in islice(xli.leads_in(packed, length), len(labels))]
        if len({len(lead) for lead in leads}) > 1:
            raise RecordingError("the compressed samples are damaged: the leads differ in length")
        return _with_limb_leads(leads, labels)
    else:
        raise RecordingError(f"the samples are compressed with {method:.40}; only XLI is read")
    # Leads follow each other with no mark between, so a wrong duration would put one lead's samples in another.
    allocated = number(text(document.root, ".//numberchannelsallocated")) or 0
    if not cut and len(values) / length not in (len(labels), max(len(labels), allocated)):
        raise RecordingError(f"there are {len(values):,} samples, which is not {len(labels)} leads of {length:,}")
    return list(values[: len(values) // length * length].reshape(-1, length)[: len(labels)])


def _with_limb_leads(leads: list[Floats], labels: tuple[str, ...]) -> list[Floats]:
    """XLI stores III, aVR, aVL and aVF as what is left over when they are worked out from I and II."""
    by_name = dict(zip(labels, leads, strict=False))
    if not {"I", "II"} <= by_name.keys():
        return leads
    first, second, third, right, left, foot = (by_name.get(name, np.zeros_like(leads[0])) for name in LIMB_LEADS)
    third = second - first - third
    by_name |= {
        "III": third,
        "aVR": -right - (first + second) // 2,
        "aVL": (first - third) // 2 - left,
        "aVF": (second + third) // 2 - foot,
    }
    return [by_name[label] for label in labels[: len(leads)]]


def _calibration_start(uv: Floats, fs: float) -> int:
    """Recorders end with a level line, 1 mV and a level line, in all leads at once. Without that, the whole length."""
    length: int = uv.shape[1]
    first = max(0, length - round(_LONGEST_ENDING_S * fs))
    ending = np.clip(uv[:, first:], -1e12, 1e12)
    edges = [0, *(np.flatnonzero(np.diff(ending).any(axis=0)) + 1).tolist(), ending.shape[1]]
    levels: list[int] = []
    while len(edges) > 1 and edges[-1] - edges[-2] >= _SHORTEST_LEVEL_S * fs:
        edges.pop()
        levels.append(edges[-1])
    if len(levels) < 2:
        return length
    heights = np.ptp(ending[:, levels], axis=1)
    is_pulse = np.median(np.abs(heights - _PULSE_UV)) <= _PULSE_TOLERANCE_UV
    return (first + levels[-1] or length) if is_pulse else length


def _patient(person: Element | None, started: datetime | None) -> Patient:
    born = moment(text(person, "age/dateofbirth"), "%Y-%m-%d")
    unit = next((unit for unit in YEARS_PER if text(person, f"age/{unit}s")), "year")
    return Patient(
        name=full_name(*(text(person, f"name/{part}name") for part in ("first", "middle", "last"))),
        identifier=text(person, "patientid", "mrn") or None,
        age_years=age_years(number(text(person, f"age/{unit}s")), unit, born, started),
        sex=sex(text(person, "sex")),
    )


def _device(root: Element) -> Device:
    """One table is read, so that a value which a reader has struck out does not return from the raw ones."""
    tables = (
        measured({key: number(text(root.find(path), *names)) for key, names in _MEASUREMENTS.items()})
        for path in _TABLES
    )
    reading = root.find("interpretations/interpretation")
    lines = [] if reading is None else [text(line, "leftstatement") for line in reading.iterfind("statement")]
    statements = tuple(filter(None, [*lines, text(reading, "severity").strip("- ")]))
    return Device(text(root, "dataacquisition/machine") or None, next(filter(None, tables), {}), statements)
