"""GE MUSE XML (restecg.dtd). The rhythm strip is read, and the median beat is not."""

import zlib
from datetime import datetime
from xml.etree.ElementTree import Element

import numpy as np

from ecgstation.formats.assembly import Signal, recording_of
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.stated import age_years, full_name, measured, moment, number, sex
from ecgstation.formats.xml_ecg import fields
from ecgstation.formats.xml_ecg.fields import required, text
from ecgstation.formats.xml_ecg.loading import Document
from ecgstation.leads import standard_name
from ecgstation.recording import Device, Patient, Recording, RecordingError

_MEASUREMENTS = {
    "hr_bpm": "ventricularrate",
    "pr_ms": "printerval",
    "qrs_ms": "qrsduration",
    "qt_ms": "qtinterval",
    "qtc_ms": "qtcorrected",
    "qtc_fridericia_ms": "qtcfrederica",
    "p_axis_deg": "paxis",
    "qrs_axis_deg": "raxis",
    "t_axis_deg": "taxis",
}
_DATES = ("%m-%d-%Y", "%Y-%m-%d")
_MOST_EXPONENT = 9
# At MUSE's usual 4.88 µV this would be -160 mV, which no cart records.
_NO_SAMPLE = -32768


def read(root: Element, document: Document, options: ReadOptions) -> Recording:
    warnings = list(document.warnings)
    signals = []
    for waveform in root.iterfind("waveform"):
        if text(waveform, "waveformtype").lower() in ("rhythm", ""):
            leads = [lead for lead in waveform.iterfind("leaddata") if lead.findtext("waveformdata", "").strip()]
            fs = _rate(waveform) if leads else 0.0
            signals += [_lead(lead, place, fs, warnings) for place, lead in enumerate(leads, 1)]
    if not signals:
        median = any(text(waveform, "waveformtype").lower() == "median" for waveform in root.iterfind("waveform"))
        raise document.lacking("rhythm strip, only a median beat" if median else "waveform")
    when = f"{text(root, 'testdemographics/acquisitiondate')} {text(root, 'testdemographics/acquisitiontime')}"
    started = moment(when, *(f"{date} {time}" for date in _DATES for time in ("%H:%M:%S", "%H:%M")))
    patient = _patient(root.find("patientdemographics"), started)
    return recording_of(signals, options, patient=patient, started=started, device=_device(root), warnings=warnings)


def _rate(parent: Element) -> float:
    exponent = required(text(parent, "sampleexponent") or "0", "the sampling rate's exponent")
    if abs(exponent) > _MOST_EXPONENT:
        raise RecordingError(f"the sampling rate's exponent is {exponent:g}, which no ECG has")
    if (base := required(text(parent, "samplebase"), "the sampling rate")) <= 0:
        raise RecordingError(f"the sampling rate is {base:g} Hz")
    return float(round(base * 10**exponent, 9))


def _lead(lead: Element, place: int, fs: float, warnings: list[str]) -> Signal:
    label = standard_name(text(lead, "leadid")) or f"Channel {place}"
    raw = fields.from_base64(lead.findtext("waveformdata", ""), f"the samples of {label}")
    size = text(lead, "leadsamplesize") or "2"
    if size not in ("1", "2", "4"):
        raise RecordingError(f"{label} has samples of {size:.20} bytes; 1, 2 and 4 are read")
    counts = np.frombuffer(raw, f"<i{size}", len(raw) // int(size)).astype(np.float64)
    counts[counts == _NO_SAMPLE] = np.nan
    if (stated := number(text(lead, "leadsamplecounttotal"))) and stated != len(counts):
        warnings.append(f"{label} holds {len(counts):,} samples, though the file says {stated:,.0f}")
    elif (checksum := number(text(lead, "leaddatacrc32"))) and checksum % 2**32 != zlib.crc32(raw):
        warnings.append(f"The checksum of {label} is wrong, so its samples may have been changed")
    if text(lead, "leadoff").upper() == "TRUE":
        warnings.append(f"The recorder reports that lead {label} was off")
    if not (scale := required(text(lead, "leadamplitudeunitsperbit"), f"the gain of {label}")):
        raise RecordingError(f"the gain of {label} is 0")
    # Counted in samples, as ECGToolkit reads and writes it.
    late = max(0.0, number(text(lead, "leadoffsetfirstsample")) or 0.0)
    if late:
        warnings.append(f"{label} is taken to begin {late:g} samples late, as its LeadOffsetFirstSample says")
    if number(text(lead, "leadtimeoffset")):
        warnings.append(f"{label} has a LeadTimeOffset, which is not applied: it may be out of step with other leads")
    unit = text(lead, "leadamplitudeunits") or "MICROVOLTS"
    return Signal(label, unit, fs, fields.scaled(counts, scale), late / fs if fs else 0.0)


def _patient(person: Element | None, started: datetime | None) -> Patient:
    born, unit = moment(text(person, "dateofbirth"), *_DATES), text(person, "ageunits") or "years"
    return Patient(
        name=full_name(text(person, "patientfirstname"), text(person, "patientlastname")),
        identifier=text(person, "patientid") or None,
        age_years=age_years(number(text(person, "patientage")), unit, born, started),
        sex=sex(text(person, "gender")),
    )


def _device(root: Element) -> Device:
    """The measurements and statements as they stand after any over-reading, or else the original ones."""
    found = root.findall("restingecgmeasurements") or root.findall("originalrestingecgmeasurements")
    table = found[0] if found else None
    values = {key: number(text(table, name)) for key, name in _MEASUREMENTS.items()}
    onset, end, base = (number(text(table, name)) for name in ("ponset", "poffset", "ecgsamplebase"))
    if onset and end and base and not number(text(table, "ecgsampleexponent")):
        values["p_ms"] = (end - onset) * 1000 / base
    statements = _statements(root, "diagnosis") or _statements(root, "originaldiagnosis")
    return Device(text(root, "testdemographics/acquisitiondevice") or None, measured(values), statements)


def _statements(root: Element, section: str) -> tuple[str, ...]:
    """A line comes in fragments, such as `Sinus rhythm` and `with 1st degree A-V block`, up to one that ends it."""
    fragments = root.findall(f"{section}/diagnosisstatement")
    ends = [any(text(flag, ".").upper() == "ENDSLINE" for flag in part.iterfind("stmtflag")) for part in fragments]
    lines: list[list[str]] = [[]]
    unflagged = not any(ends)
    for fragment, ends_line in zip(fragments, ends, strict=True):
        lines[-1] += text(fragment, "stmttext").split()
        if ends_line or unflagged:
            lines.append([])
    return tuple(" ".join(words).replace(" ,", ",") for words in lines if words)
