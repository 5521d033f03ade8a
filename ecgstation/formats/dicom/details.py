"""The patient, the time and the device's findings in a DICOM waveform. No fault in them is an error."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta

from pydicom.dataset import Dataset

from ecgstation.formats.dicom.elements import code, items, number, text, values
from ecgstation.formats.stated import age_years, measured, sex
from ecgstation.recording import Device, Patient

_AGE_UNITS = {"Y": "year", "M": "month", "W": "week", "D": "day"}
# Codes of SCPECG, MDC and LOINC, which cannot be taken for one another; then the words, for private schemes.
_CONCEPTS = {
    "hr_bpm": ("8867-4", "2:16770", "heartrate", "ventricularrate", "ventricularheartrate", "ventrate"),
    "rr_ms": ("5.10.2.1-3", "2:16168", "2:16000", "rrinterval"),
    "p_ms": ("5.13.5-5", "2:16184", "pduration"),
    "pr_ms": ("5.13.5-7", "2:15872", "2:16144", "printerval", "pqinterval"),
    "qrs_ms": ("5.13.5-9", "2:16156", "qrsduration"),
    "qt_ms": ("5.13.5-11", "2:16160", "qtinterval"),
    "qtc_ms": ("5.10.2.5-5", "2:15876", "2:16164", "qtcinterval"),
    "qtc_bazett_ms": ("2:15880", "qtcbazett"),
    "qtc_fridericia_ms": ("2:15892", "qtcfridericia"),
    "p_axis_deg": ("5.10.3-11", "2:16128", "paxis"),
    "qrs_axis_deg": ("5.10.3-13", "2:16132", "qrsaxis"),
    "t_axis_deg": ("5.10.3-15", "2:16136", "taxis"),
}
_KEY_OF_CONCEPT = {concept: key for key, concepts in _CONCEPTS.items() for concept in concepts}
_MS_PER_UNIT = {"": 1.0, "ms": 1.0, "msec": 1.0, "s": 1000.0, "us": 0.001}
_WHOLE_GROUP = 0


def started_of(dataset: Dataset, offset_s: float) -> datetime | None:
    """By the clock where it was recorded."""
    pairs = (
        text(dataset, f"{kind}Date") + text(dataset, f"{kind}Time") for kind in ("Acquisition", "Content", "Study")
    )
    for written in (text(dataset, "AcquisitionDateTime"), *pairs):
        with suppress(OverflowError):
            if len(written) > len("YYYYMMDD") and (moment := _moment(written)):
                return moment + timedelta(seconds=offset_s)
    return None


def _moment(written: str) -> datetime | None:
    if match := re.match(r"(\d{4})\.?(\d\d)\.?(\d\d)(\d\d)?:?(\d\d)?:?(\d\d)?(\.\d{1,6})?", written):
        with suppress(ValueError):
            year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
            return datetime(year, month, day, hour, minute, second, round(float(match[7] or 0) * 1e6))
    return None


def patient_of(dataset: Dataset, started: datetime | None) -> Patient:
    spelling = next(filter(None, text(dataset, "PatientName").split("=")), "")
    family, given, middle, *_ = [*spelling.split("^"), "", ""]
    name = " ".join(f"{given} {middle} {family}".split())
    years = _age_years(dataset, started or _moment(text(dataset, "StudyDate")))
    return Patient(name or None, text(dataset, "PatientID") or None, years, sex(text(dataset, "PatientSex")))


def _age_years(dataset: Dataset, day: datetime | None) -> float | None:
    stated = re.fullmatch(r"(\d{1,3})([YMWD])", text(dataset, "PatientAge").upper())
    count, unit = (int(stated[1]), _AGE_UNITS[stated[2]]) if stated else (None, "")
    return age_years(count, unit, _moment(text(dataset, "PatientBirthDate")), day)


def device_of(dataset: Dataset) -> Device | None:
    names = (text(dataset, keyword) for keyword in ("Manufacturer", "ManufacturerModelName"))
    name = " ".join(part for part in names if part.lower() not in ("", "unknown"))
    measurements: dict[str, float] = {}
    statements = []
    for annotation in items(dataset, "WaveformAnnotationSequence"):
        # One that is tied to a moment describes a beat, not the ECG.
        if text(annotation, "TemporalRangeType") in ("POINT", "MULTIPOINT"):
            continue
        statements += text(annotation, "UnformattedTextValue").splitlines()
        statements.append(code(annotation, "ConceptCodeSequence").meaning)
        if _is_global(values(annotation, "ReferencedWaveformChannels")[1::2], dataset):
            measurements = _measurement(annotation) | measurements
    if rr_ms := measurements.pop("rr_ms", None):
        measurements.setdefault("hr_bpm", 60_000 / rr_ms)
    device = Device(name or None, measurements, tuple(filter(None, map(str.strip, statements))))
    return None if device == Device() else device


def _is_global(channels: Collection[object], dataset: Dataset) -> bool:
    """A measurement in one lead of several is not the ECG's."""
    if len(channels) != 1 or _WHOLE_GROUP in channels:
        return True
    return all(number(group, "NumberOfWaveformChannels") == 1 for group in items(dataset, "WaveformSequence"))


def _measurement(annotation: Dataset) -> dict[str, float]:
    concept, amount = code(annotation, "ConceptNameCodeSequence"), number(annotation, "NumericValue")
    words = re.sub(r"[^a-z]|global", "", concept.meaning.lower())
    key = _KEY_OF_CONCEPT.get(concept.value) or _KEY_OF_CONCEPT.get(words)
    if key is None or amount is None:
        return {}
    if key.endswith("_ms"):
        amount *= _MS_PER_UNIT.get(code(annotation, "MeasurementUnitsCodeSequence").value, 0)
    # Under 1, it is in seconds with its unit left out.
    return measured({key: round(amount, 6)}) if amount >= 1 or key.endswith("_deg") else {}
