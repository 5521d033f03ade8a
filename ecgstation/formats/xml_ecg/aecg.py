"""HL7 annotated ECG (PORT_MT020001). Every rhythm series is read onto one time line; representative beats are not."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from xml.etree.ElementTree import Element

from ecgstation.formats.assembly import Signal, recording_of
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.provenance import INHERITED_DOUBT, SIMULATED_COMMENT, UNCALIBRATED_COMMENT
from ecgstation.formats.stated import age_years, full_name, measured, number, sex
from ecgstation.formats.xml_ecg.aecg_series import SECONDS_PER, Clock, code_of, effective_time, signals_of, timestamp
from ecgstation.formats.xml_ecg.fields import attribute, text
from ecgstation.formats.xml_ecg.loading import Document
from ecgstation.recording import Device, Patient, Recording, RecordingError

# Without the MDC_ECG_ or the maker's name that goes before them.
_MEASUREMENTS = {
    "HEART_RATE": "hr_bpm",
    "TIME_PD_P": "p_ms",
    "TIME_PD_PR": "pr_ms",
    "TIME_PD_PQ": "pr_ms",
    "TIME_PD_QRS": "qrs_ms",
    "TIME_PD_QT": "qt_ms",
    "TIME_PD_QTC": "qtc_ms",
    "TIME_PD_QTCB": "qtc_bazett_ms",
    "TIME_PD_QTC_BAZETT": "qtc_bazett_ms",
    "TIME_PD_QTCF": "qtc_fridericia_ms",
    "TIME_PD_QTC_FREDERICIA": "qtc_fridericia_ms",
    "ANGLE_P_FRONT": "p_axis_deg",
    "ANGLE_QRS_FRONT": "qrs_axis_deg",
    "ANGLE_T_FRONT": "t_axis_deg",
    "P_AXIS": "p_axis_deg",
    "QRS_AXIS": "qrs_axis_deg",
    "T_AXIS": "t_axis_deg",
}
_AGE_CODE = "21612-7"
_AGE_UNITS = {"a": "year", "yr": "year", "": "year", "mo": "month", "wk": "week", "d": "day", "h": "hour"}


def is_wave_mark(element: Element) -> bool:
    """A long annotated ECG has millions of these, and none is read."""
    if element.tag != "component" or (annotation := element.find("annotation")) is None:
        return False
    code = code_of(annotation)
    return code.startswith(("MDC_ECG_WAVC", "MDC_ECG_BEAT")) and annotation.find("component") is None


def read(root: Element, document: Document, options: ReadOptions) -> Recording:
    every = root.findall("component/series")
    rhythms = [series for series in every if code_of(series) in ("RHYTHM", "")]
    clock, warnings, whole_time = Clock(), list(document.warnings), effective_time(root)
    signals: list[Signal] = []
    for series in rhythms:
        signals += signals_of(series, clock, whole_time, warnings)
    if not signals:
        raise document.lacking("rhythm series, only a representative beat" if every and not rhythms else "waveform")
    if not all(math.isfinite(signal.start_s) for signal in signals):
        raise RecordingError("a series begins at no possible time")
    first_s = min(signal.start_s for signal in signals)
    signals = [replace(signal, start_s=signal.start_s - first_s) for signal in signals]
    if document.cut_in is not None:
        warnings.append("Any gaps that the lost part of the file marked are read as signal")
    started = clock.date(first_s)
    device = _device([rhythms[0], *(series for series in every if code_of(series) == "REPRESENTATIVE_BEAT")])
    patient = _patient(root, started)
    recording = recording_of(signals, options, patient=patient, started=started, device=device, warnings=warnings)
    recording.simulated = SIMULATED_COMMENT in device.statements
    recording.voltage_doubt = INHERITED_DOUBT if UNCALIBRATED_COMMENT in device.statements else None
    return recording


def _patient(root: Element, started: datetime | None) -> Patient:
    subject = root.find(".//trialsubject")
    person = root.find(".//subjectdemographicperson")
    name = None if person is None else person.find("name")
    ages = (found for found in root.iterfind("controlvariable/relatedobservation") if code_of(found) == _AGE_CODE)
    age = next(ages, None)
    stated, unit = attribute(age, "value", "value"), attribute(age, "value", "unit")
    born = timestamp(attribute(person, "birthtime", "value"))
    comments = root.iterfind("pertainsto/subjectfindingcomment/text")
    return Patient(
        name=None if name is None else full_name(*" ".join(name.itertext()).split()),
        identifier=attribute(subject, "id", "extension") or text(person, "patientid") or None,
        age_years=age_years(number(stated), _AGE_UNITS.get(unit, unit), born, started),
        sex=sex(attribute(person, "administrativegendercode", "code")),
        notes=tuple(line.strip() for found in comments for line in (found.text or "").splitlines() if line.strip()),
    )


def _device(series: list[Element]) -> Device:
    """What a machine made of the first series. A person's annotations stand in only where a machine made none."""
    paths = ("subjectof/annotationset", "derivation/derivedseries/subjectof/annotationset")
    sets = [found for one in series for path in paths for found in one.iterfind(path)]
    sets = [found for found in sets if found.find("author//assignedperson") is None] or sets
    overall: dict[str, float] = {}
    by_beat: dict[str, set[float]] = {}
    for found in sets:
        for key, value, in_beat in _global_values(found):
            if in_beat:
                by_beat.setdefault(key, set()).add(value)
            else:
                overall.setdefault(key, value)
    # Some recorders repeat their global values under every beat. Values that vary are no global measurement.
    agreed = {key: values.pop() for key, values in by_beat.items() if len(values) == 1}
    author = series[0].find("author/seriesauthor")
    name = text(author, "manufacturedseriesdevice/manufacturermodelname", "manufacturerorganization/name")
    if not name and sets:
        name = text(sets[0].find("author//assigneddevice"), "manufacturermodelname", "softwarename")
    statements = dict.fromkeys(line for found in sets for line in _statements(found) if line)
    return Device(name or None, agreed | overall, tuple(statements))


def _global_values(parent: Element, *, in_beat: bool = False) -> Iterator[tuple[str, float, bool]]:
    """Those that are not of one lead alone, and whether each is of one beat or one span of time."""
    for annotation in parent.iterfind("component/annotation"):
        bounds = [code_of(one) for one in annotation.iterfind("support/supportingroi/component/boundary")]
        if sum(not code.startswith("TIME_") for code in bounds) == 1:
            continue
        code = code_of(annotation)
        local = in_beat or code.startswith(("MDC_ECG_BEAT", "MDC_ECG_WAVC")) or "TIME_" in (one[:5] for one in bounds)
        if key := _MEASUREMENTS.get(code.partition("ECG_")[2]):
            value, unit = number(attribute(annotation, "value", "value")), attribute(annotation, "value", "unit")
            if value is not None and key.endswith("_ms"):
                value = round(value * SECONDS_PER.get(unit.lower() or "ms", 0.0) * 1000, 6)
            yield from ((key, kept, local) for kept in measured({key: value}).values())
        yield from _global_values(annotation, in_beat=local)


def _statements(annotations: Element) -> Iterator[str]:
    for annotation in annotations.iter("annotation"):
        code = code_of(annotation)
        if code.startswith("MDC_ECG_INTERPRETATION") or code == "MDC_ECG_RHY":
            coded = attribute(annotation, "value", "code").removeprefix("MDC_ECG_RHY_").replace("_", " ")
            yield text(annotation, "value") or attribute(annotation, "value", "displayname") or coded
