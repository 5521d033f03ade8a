"""The header of an EDF or BDF file: 256 bytes of text in fixed columns, and as many again for each signal."""

import math
import re
from dataclasses import dataclass

from ecgstation.formats.limits import MOST_CHANNELS_IN_A_FILE
from ecgstation.formats.ranges import BytesAt
from ecgstation.formats.stated import number, padded_text
from ecgstation.recording import RecordingError

_BLOCK_BYTES = 256
_BDF_SIGNATURE = b"\xffBIOSEMI"
_EDF_SIGNATURE = re.compile(rb"0[ \0]{7}")
_SIZES = re.compile(rb"[ \0]*\d+[ \0]*")
_GENERAL_WIDTHS = (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)
_SIGNAL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
# The format allows only ASCII, but µ is also met in Shift JIS, GBK, Korean, Big5 and DOS, and spelt out.
_MICRO = re.compile(rb"^(?:\x83\xca|\xa6\xcc|\xa5\xec|\xa3\x67|\xe6|micro ?|mc|mk)(?=v)", re.IGNORECASE)


@dataclass(frozen=True)
class Signal:
    label: str
    unit: str
    per_record: int
    offset: int
    """In bytes from the start of a record."""
    scale: tuple[float, float] | None
    """A count is multiplied by the first, and the second is added. None if the header's ranges are unusable."""

    @property
    def holds_annotations(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Header:
    patient: str
    recording: str
    date: str
    time: str
    discontinuous: bool
    sample_bytes: int
    record_s: float
    record_bytes: int
    announced_records: int | None
    held_records: int
    signals: tuple[Signal, ...]

    @property
    def n_records(self) -> int:
        return min(self.held_records, self.announced_records or self.held_records)

    def fs(self, signal: Signal) -> float:
        """Rounded, as 0.1 s and the like are not exact in binary, which must not push 100 Hz under the limit."""
        return round(signal.per_record / self.record_s, 9)

    def position(self, record: int, signal: Signal) -> int:
        return _BLOCK_BYTES * (len(self.signals) + 1) + record * self.record_bytes + signal.offset


def recognises(beginning: bytes, size: int) -> bool:
    """A table of numbers can begin with EDF's `0` too, but has a line break soon after."""
    if beginning.startswith(_BDF_SIGNATURE):
        return True
    one_line = b"\n" not in beginning[168:_BLOCK_BYTES]
    return bool(_EDF_SIGNATURE.match(beginning) and _SIZES.fullmatch(beginning[252:_BLOCK_BYTES]) and one_line)


def read_header(bytes_at: BytesAt, size: int) -> Header:
    """The header's statement of its own length is not needed, since the number of signals fixes it."""
    if size < _BLOCK_BYTES:
        raise RecordingError("the file is cut short in its header")
    (general,) = _rows(bytes_at(0, _BLOCK_BYTES), _GENERAL_WIDTHS, 1)
    signature, patient, recording, date, time, _, kind, announced, record_s, count = general
    n_signals = _count(count, "number of signals")
    if n_signals > MOST_CHANNELS_IN_A_FILE:
        raise RecordingError(f"the header announces {n_signals:,} signals; up to {MOST_CHANNELS_IN_A_FILE:,} are read")
    data_bytes = size - _BLOCK_BYTES * (n_signals + 1)
    if data_bytes < 0:
        raise RecordingError(f"the file is cut short in its header, which announces {n_signals} signals")
    sample_bytes = 3 if signature == _BDF_SIGNATURE else 2
    signals, offset = [], 0
    for row in _rows(bytes_at(_BLOCK_BYTES, _BLOCK_BYTES * n_signals), _SIGNAL_WIDTHS, n_signals):
        label, _, unit, *ranges, _, samples, _ = row
        per_record = _count(samples, "number of samples in a record")
        unit = _MICRO.sub(b"u", unit.strip())
        signals.append(Signal(padded_text(label), padded_text(unit), per_record, offset, _scale(ranges)))
        offset += per_record * sample_bytes
    if not any(signal.per_record and not signal.holds_annotations for signal in signals):
        raise RecordingError("not an ECG: it holds no signals, at most annotations")
    if not _number(record_s) > 0:
        raise RecordingError(f"the header gives no sampling rate: a record lasts '{padded_text(record_s)}' seconds")
    return Header(
        patient=padded_text(patient),
        recording=padded_text(recording),
        date=padded_text(date),
        time=padded_text(time),
        discontinuous=kind.upper().startswith((b"EDF+D", b"BDF+D")),
        sample_bytes=sample_bytes,
        record_s=_number(record_s),
        record_bytes=offset,
        # It is -1 until the recorder closes the file, which a flat battery prevents.
        announced_records=int(_number(announced)) if _number(announced) >= 1 else None,
        held_records=data_bytes // offset,
        signals=tuple(signals),
    )


def _rows(raw: bytes, widths: tuple[int, ...], n_rows: int) -> list[tuple[bytes, ...]]:
    """The file gives one field of every signal, then the next field."""
    columns, start = [], 0
    for width in widths:
        columns.append([raw[start + row * width : start + (row + 1) * width] for row in range(n_rows)])
        start += n_rows * width
    return list(zip(*columns, strict=True))


def _number(field: bytes) -> float:
    """NaN if it is none."""
    return math.nan if (found := number(padded_text(field))) is None else found


def _count(field: bytes, what: str) -> int:
    count = _number(field)
    if not (0 <= count < 10 ** len(field) and count.is_integer()):
        raise RecordingError(f"the header is damaged: its {what} is '{padded_text(field)}'")
    return int(count)


def _scale(ranges: list[bytes]) -> tuple[float, float] | None:
    """A minimum above its maximum is how EDF states an inverting amplifier."""
    low, high, low_count, high_count = map(_number, ranges)
    if low == high or low_count == high_count:
        return None
    step = (high - low) / (high_count - low_count)
    zero = low - step * low_count
    return (step, zero) if math.isfinite(step) and math.isfinite(zero) else None
