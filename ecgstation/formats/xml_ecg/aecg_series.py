"""The signals of an HL7 aECG's series, and the times at which they lie."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

import numpy as np

from ecgstation.formats.assembly import Signal
from ecgstation.formats.channels import mv_per_unit
from ecgstation.formats.stated import number
from ecgstation.formats.xml_ecg import fields
from ecgstation.formats.xml_ecg.fields import attribute, required
from ecgstation.leads import numbered, standard_name
from ecgstation.recording import RecordingError

SECONDS_PER = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6, "min": 60.0, "h": 3600.0}
_TIMESTAMP = re.compile(r"(\d{8}(?:\d\d){0,3})(?:[.,](\d+))?(Z|[+-]\d\d:?\d\d)?")
_ISO_MARKS = re.compile(r"^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):?)?")
# An increment of 0.002778 s means 360 Hz.
_WHOLE_RATE_TOLERANCE = 1e-4


def timestamp(written: str) -> datetime | None:
    """HL7's `20021122091000.122-0500`, to whatever precision from the day on."""
    if found := _TIMESTAMP.fullmatch(_ISO_MARKS.sub(r"\1\2\3\4\5", written)):
        with suppress(ValueError):
            digits = f"{found[1]:0<14}.{found[2] or '0':.6}{found[3] or ''}"
            return datetime.strptime(digits, "%Y%m%d%H%M%S.%f" + "%z" * bool(found[3]))
    return None


def effective_time(act: Element) -> datetime | None:
    times = (timestamp(attribute(act, f"effectivetime{part}", "value")) for part in ("/low", "", "/center"))
    return next(filter(None, times), None)


def code_of(element: Element) -> str:
    return attribute(element, "code", "code").upper()


def lead_name(element: Element) -> str:
    code, shown = attribute(element, "code", "code"), attribute(element, "code", "displayname")
    name = re.sub("^MDC_ECG_LEAD_", "", code, flags=re.IGNORECASE)
    return standard_name(shown if shown and (name.upper() in ("", "CONFIG") or name.isdigit()) else name)


class Clock:
    """Counts seconds from the first date that it is shown."""

    def __init__(self) -> None:
        self._zero: datetime | None = None

    def seconds(self, when: datetime) -> float:
        zero = self._zero = self._zero or when
        if (zero.tzinfo is None) != (when.tzinfo is None):
            when = when.replace(tzinfo=zero.tzinfo)
        return (when - zero).total_seconds()

    def date(self, seconds: float) -> datetime | None:
        with suppress(OverflowError, ValueError):
            return self._zero + timedelta(seconds=seconds) if self._zero else None
        return None

    def place(self, time: Element | None, series_start_s: float) -> float | None:
        """Of a timestamp, or of a quantity that counts from the start of its series."""
        if time is None:
            return None
        if when := timestamp(time.get("value", "").strip()):
            return self.seconds(when)
        count, per = number(time.get("value", "")), SECONDS_PER.get(time.get("unit", "s").strip().lower())
        return None if count is None or per is None else series_start_s + count * per


def signals_of(series: Element, clock: Clock, whole_time: datetime | None, warnings: list[str]) -> list[Signal]:
    """Relative times count from the series' own time, or failing that from `whole_time`, which is the file's."""
    sets = [found.findall("component/sequence") for found in series.iterfind("component/sequenceset")]
    heads = (timestamp(attribute(one, "value/head", "value")) for found in sets for one in found if _is_time(one))
    head = next(filter(None, heads), None)
    start_s = clock.seconds(when) if (when := effective_time(series) or head or whole_time) else 0.0
    signals = [signal for found in sets for signal in _of_set(found, clock, start_s, warnings)]
    if signals:
        _blank_gaps(series, signals, clock, start_s)
    return signals


def _is_time(element: Element) -> bool:
    return code_of(element).startswith("TIME_")


def _of_set(sequences: Sequence[Element], clock: Clock, series_start_s: float, warnings: list[str]) -> Iterator[Signal]:
    leads = [one for one in sequences if not _is_time(one) and one.findtext("value/digits", "").strip()]
    if not leads:
        return
    time = next((one.find("value") for one in sequences if _is_time(one)), None)
    if time is None:
        raise RecordingError("a set of leads has no time sequence, so its sampling rate is not known")
    fs, late_s = _timing(time)
    first = time.find("head" if time.find("digits") is None else "origin")
    absolute = any(code_of(one) == "TIME_ABSOLUTE" for one in sequences)
    unreadable = absolute and (first is None or not timestamp(first.get("value", "").strip()))
    start_s = None if unreadable else clock.place(first, series_start_s)
    lengths = set()
    for label, lead in zip(numbered(lead_name(lead) or "ECG" for lead in leads), leads, strict=True):
        signal = _signal(lead, label, fs, (series_start_s if start_s is None else start_s) + late_s)
        lengths.add(len(signal.values))
        yield signal
    if len(lengths) > 1:
        warnings.append("Leads that were recorded together differ in length, so some may lack samples")


def _timing(time: Element) -> tuple[float, float]:
    """The rate, and how long after the head or origin the first sample lies."""
    listed = time.find("digits") is not None
    step = "scale" if listed else "increment"
    unit = attribute(time, step, "unit")
    step_s = required(attribute(time, step, "value"), "the time between samples")
    if unit.lower() not in SECONDS_PER:
        raise RecordingError(f"the time between samples is in {unit or 'no unit':.20}, not in seconds or ms")
    step_s, late_s = step_s * SECONDS_PER[unit.lower()], 0.0
    if listed:
        ticks = np.clip(fields.numbers(time.findtext("digits", ""), "the times"), -1e18, 1e18)
        if len(ticks) < 2 or not np.allclose(np.diff(ticks), ticks[1] - ticks[0]):
            raise RecordingError("the samples are not evenly spaced in time")
        step_s, late_s = step_s * float(ticks[1] - ticks[0]), step_s * float(ticks[0])
    if time.get("period") or time.get("denominator", "1") != "1":
        raise RecordingError("the time sequence repeats itself, so the samples are not evenly spaced in time")
    if not 1e-9 < step_s < 1e9:
        raise RecordingError(f"the time between samples is {step_s:g} s")
    fs = 1 / step_s
    return (float(round(fs)) if math.isclose(fs, round(fs), rel_tol=_WHOLE_RATE_TOLERANCE) else fs), late_s


def _signal(lead: Element, label: str, fs: float, start_s: float) -> Signal:
    """A value is origin + scale × digit, and each of the two has its own unit."""
    unit = attribute(lead, "value/scale", "unit")
    if not (scale := required(attribute(lead, "value/scale", "value"), f"the scale of {label}")):
        raise RecordingError(f"the scale of {label} is 0")
    origin = required(attribute(lead, "value/origin", "value") or "0", f"the origin of {label}")
    if origin and (own := attribute(lead, "value/origin", "unit") or unit) != unit:
        origin_mv, scale_mv = mv_per_unit(own), mv_per_unit(unit)
        if origin_mv is None or scale_mv is None:
            raise RecordingError(f"the origin of {label} is in {own:.20}, and its scale in {unit or 'no unit':.20}")
        origin *= origin_mv / scale_mv
    digits = fields.numbers(lead.findtext("value/digits", ""), f"the samples of {label}")
    return Signal(label, unit, fs, fields.scaled(digits, scale, origin), start_s)


def _blank_gaps(series: Element, signals: Sequence[Signal], clock: Clock, series_start_s: float) -> None:
    """Digits cannot be missing, so a gap is written as filler under a "no signal" annotation."""
    spans: dict[str | None, list[tuple[float, float]]] = {}
    for annotation in series.iterfind("subjectof/annotationset//annotation"):
        if attribute(annotation, "value", "code").upper() != "MDC_ECG_NOISE_NOSIGNAL":
            continue
        boundaries = annotation.findall("support/supportingroi/component/boundary")
        time = next((one for one in boundaries if _is_time(one)), None)
        low, high = -math.inf, math.inf
        if time is not None:
            ends = [clock.place(time.find(f"value/{end}"), series_start_s) for end in ("low", "high")]
            if ends == [None, None]:
                continue
            low, high = (low if ends[0] is None else ends[0]), (high if ends[1] is None else ends[1])
        leads: list[str | None] = [lead_name(one) for one in boundaries if not _is_time(one)]
        for lead in leads or [None] * bool(boundaries):
            spans.setdefault(lead, []).append((low, high))
    arrays = {lead: np.array(found) for lead, found in spans.items()}
    for signal in signals:
        values = signal.values
        for key in arrays.keys() & {None, signal.label}:
            with np.errstate(over="ignore", invalid="ignore"):
                samples = np.nan_to_num((arrays[key] - signal.start_s) * signal.fs)
            bounds = np.rint(np.clip(samples, 0, len(values))).astype(int)
            for start, stop in bounds[bounds[:, 1] > bounds[:, 0]]:
                values[start:stop] = np.nan
