"""Sections 1, 7 and 8 of SCP-ECG: the patient, the time and the device's findings. No fault in them is an error."""

import struct
from datetime import datetime

from ecgstation.formats.stated import age_years, full_name, measured
from ecgstation.recording import Device, Patient
from ecgstation.text import decode_text

_LAST_NAME, _FIRST_NAME, _IDENTIFIER, _SECOND_LAST_NAME, _AGE, _BIRTH = range(6)
_SEX, _DEVICE, _DATE, _TIME, _END = 8, 14, 25, 26, 255
_MOST_TAGS = 2000
_MODEL, _LANGUAGE, _DEVICE_TEXTS = slice(8, 14), slice(16, 17), slice(36, None)
_MANUFACTURER = 4
_SEXES = {b"\1": "male", b"\2": "female"}
_AGE_UNITS = {1: "year", 2: "month", 3: "week", 4: "day", 5: "hour"}
# By the device's language support code. Any other text is Unicode or Latin-1, which their bytes tell apart.
_ENCODINGS = {
    0x03: "iso8859-2",
    0x0B: "iso8859-4",
    0x13: "iso8859-5",
    0x1B: "iso8859-6",
    0x23: "iso8859-7",
    0x2B: "iso8859-8",
    0x33: "iso8859-11",
    0x3B: "iso8859-15",
    0x0F: "shift_jis",
    0x17: "euc_jp",
    0x1F: "euc_jp",
    0x27: "gb18030",
    0x2F: "euc_kr",
}
_SUMMARY, _BEAT, _RATES = struct.Struct("<BBHH"), struct.Struct("<5H3h"), struct.Struct("<HHHB")
_SPIKE_BYTES = 10
_FIRST_EXCUSE = 19999
"""It means that there is no such wave; 29998 that it was rejected, and 29999 that it was not measured."""
_QTC_KEYS = {1: "qtc_bazett_ms", 2: "qtc_hodges_ms"}


class Header:
    """Section 1."""

    def __init__(self, section: bytes) -> None:
        self._tags: dict[int, bytes] = {}
        at = 0
        for _ in range(_MOST_TAGS):
            if at + 3 > len(section) or section[at] == _END:
                break
            tag, length = struct.unpack_from("<BH", section, at)
            if length:
                self._tags.setdefault(tag, section[at + 3 : at + 3 + length])
            at += 3 + length
        self._encoding = _ENCODINGS.get(int.from_bytes(self._field(_DEVICE)[_LANGUAGE]))

    def started(self) -> datetime | None:
        return _moment(self._field(_DATE), self._field(_TIME))

    def patient(self) -> Patient:
        names = (self._text(self._field(tag)) for tag in (_FIRST_NAME, _LAST_NAME, _SECOND_LAST_NAME))
        name, identifier = full_name(*names), self._text(self._field(_IDENTIFIER))
        return Patient(name, identifier or None, self._age_years(), _SEXES.get(self._field(_SEX)[:1]))

    def device(self, measurements: bytes, statements: bytes) -> Device | None:
        """With sections 7 and 8."""
        field = self._field(_DEVICE)
        manufacturer = b"".join(field[_DEVICE_TEXTS].split(b"\0")[_MANUFACTURER : _MANUFACTURER + 1])
        name = f"{self._text(manufacturer)} {self._text(field[_MODEL])}".strip()
        device = Device(name or None, _measurements(measurements), self._statements(statements))
        return None if device == Device() else device

    def _field(self, tag: int) -> bytes:
        return self._tags.get(tag, b"")

    def _text(self, field: bytes) -> str:
        raw = field.partition(b"\0")[0]
        encoding = "iso2022_jp_ext" if b"\x1b$" in raw else self._encoding
        text = raw.decode(encoding, errors="replace") if encoding else decode_text(raw)
        return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())

    def _age_years(self) -> float | None:
        count, unit = struct.unpack_from("<HB", self._field(_AGE).ljust(3, b"\0"))
        born, recorded = _moment(self._field(_BIRTH)), _moment(self._field(_DATE))
        return age_years(count, _AGE_UNITS.get(unit, ""), born, recorded)

    def _statements(self, section: bytes) -> tuple[str, ...]:
        statements, at = [], 9
        for _ in range(int.from_bytes(section[8:9])):
            length = int.from_bytes(section[at + 1 : at + 3], "little")
            statements.append(self._text(section[at + 3 : at + 3 + length]))
            at += 3 + length
        return tuple(filter(None, statements))


def _moment(date: bytes, time: bytes = bytes(3)) -> datetime | None:
    try:
        return datetime(*struct.unpack("<H5B", date[:4] + time[:3]))
    except (struct.error, ValueError):
        return None


def _measurements(section: bytes) -> dict[str, float]:
    """The first block describes the reference beat."""
    if len(section) < _SUMMARY.size:
        return {}
    beat_count, spike_count, rr_ms, _ = _SUMMARY.unpack_from(section)
    found = {"hr_bpm": 60_000 / rr_ms} if 0 < rr_ms < _FIRST_EXCUSE else {}
    if beat_count and len(section) >= _SUMMARY.size + _BEAT.size:
        p_on, p_off, qrs_on, qrs_off, t_off, *axes = _BEAT.unpack_from(section, _SUMMARY.size)
        has_p = p_on or p_off
        spans = {"p_ms": (p_on, p_off), "pr_ms": (p_on, qrs_on)} if has_p else {}
        spans |= {"qrs_ms": (qrs_on, qrs_off), "qt_ms": (qrs_on, t_off)}
        found |= {key: stop - start for key, (start, stop) in spans.items() if start < stop < _FIRST_EXCUSE}
        for wave, axis in zip(("p", "qrs", "t"), axes, strict=True):
            if has_p if wave == "p" else qrs_off or axis:
                found[f"{wave}_axis_deg"] = axis
    types_at = _SUMMARY.size + beat_count * _BEAT.size + spike_count * _SPIKE_BYTES
    type_count = int.from_bytes(section[types_at : types_at + 2], "little")
    rates_at = types_at + 2 + (type_count if type_count < _FIRST_EXCUSE else 0)
    if rates_at + _RATES.size <= len(section):
        hr_bpm, _, qtc_ms, formula = _RATES.unpack_from(section, rates_at)
        stated = {"hr_bpm": hr_bpm, _QTC_KEYS.get(formula, "qtc_ms"): qtc_ms}
        found |= {key: value for key, value in stated.items() if 0 < value < _FIRST_EXCUSE}
    return measured({key: float(value) for key, value in found.items()})
