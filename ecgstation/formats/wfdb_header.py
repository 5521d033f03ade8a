"""The text header of a WFDB record.

The wfdb library's own parser is not used. It drops letters outside ASCII, so that `µV` becomes `V`; it reads a number
up to the first character that it does not know, and gives the fields after it their defaults; and it takes longer than
the samples of a screenful do.
"""

import math
import os
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ecgstation.formats import stated
from ecgstation.formats.files import require_content
from ecgstation.formats.limits import MOST_CHANNELS_IN_A_FILE
from ecgstation.recording import OLDEST_YEARS, Patient, RecordingError
from ecgstation.text import decode_text

GAP = "~"  # in place of a segment's or a signal file's name: nothing was recorded

# WFDB's defaults for fields that a header leaves out.
_DEFAULT_FS_HZ = 250.0
_DEFAULT_GAIN = 200.0
_MAX_HEADER_BYTES = 8_000_000  # a week of monitoring in thousands of segments takes under a tenth of this
_MOST_SEGMENTS = 100_000
_LONGEST_LINE = 1000  # WFDB allows 255 characters

_COUNT = r"\d{1,15}"
_INTEGER = r"[-+]?\d{1,15}"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RECORD_LINE = re.compile(
    rf"[^\s/]+(?:/(?P<n_segments>{_COUNT}))?\s+(?P<n_signals>{_COUNT})"
    rf"(?:\s+(?P<fs>{_NUMBER})(?:/\S+)?(?:\s+(?P<n_frames>{_COUNT})(?P<when>\s.*)?)?)?"
)
_SIGNAL_LINE = re.compile(
    rf"(?P<file>\S+)\s+(?P<format>\d+)(?:x(?P<per_frame>\d{{1,4}}))?(?::(?P<skew>{_COUNT}))?(?:\+(?P<offset>{_COUNT}))?"
    rf"(?:\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>{_INTEGER})\))?(?:/(?P<unit>\S*))?"
    rf"(?:\s+{_INTEGER}(?:\s+(?P<zero>{_INTEGER})(?:\s+(?P<first>{_INTEGER})"
    # The checksum is not needed, so it may be anything that a block size follows.
    rf"(?:\s+(?:{_INTEGER}|\S+(?=\s+0\s))(?:\s+(?P<block>{_INTEGER}))?)?)?)?)?"
    r"(?:\s+(?P<label>.*))?)?"
)
_NUMBER_IN_LABEL = re.compile(rf"^[^A-Za-z]|\s{_INTEGER}\s")
_SEGMENT_LINE = re.compile(rf"(?P<name>\S+)\s+(?P<n_frames>{_COUNT})")
_FIELDS_BEFORE_LABEL = 8

_AGE = re.compile(r"(?:^age|<age>)\s*:\s*(\S*)", re.IGNORECASE)
_SEX = re.compile(r"(?:^sex|^gender|<sex>|(?<=\s)sex)\s*:\s*(\S*)", re.IGNORECASE)
_MIT_BIH_PATIENT = re.compile(r"(-?\d+|\?) ([MF])(?: \d+ \d+ x\d)?$")  # age, sex, then tape, recorder and speed


@dataclass(frozen=True)
class Signal:
    file_name: str
    format: str
    per_frame: int
    skew_frames: int
    offset: int  # bytes, or samples in a FLAC file
    gain: float  # counts for one `unit`
    calibrated: bool
    baseline: int
    unit: str
    first_count: int
    label: str


@dataclass(frozen=True)
class Header:
    path: Path
    frames_per_s: float
    n_frames: int | None
    signals: tuple[Signal, ...]
    segments: tuple[tuple[str, int], ...]  # name and frames
    comments: tuple[str, ...]
    warnings: tuple[str, ...]
    started: datetime | None = None


def read_header(path: Path, role: str = "the header") -> Header:
    """Parse the header at `path`. Errors call it `role`."""
    if require_content(path, role) > _MAX_HEADER_BYTES:
        raise RecordingError(f"{role} is too large to be a WFDB header")
    # DOS editors end a file with Ctrl-Z, and some copies are padded with zeros.
    text = decode_text(path.read_bytes()).rstrip("\x1a\0")
    lines = [line.strip() for line in re.split(r"\r\n?|\n", text)]
    comments = tuple(comment for line in lines if line.startswith("#") and (comment := line.strip("# \t")))
    fields = [line for line in lines if line and not line.startswith("#")]
    if not fields:
        raise RecordingError(f"{role} is empty but for comments and blank lines")
    record = _RECORD_LINE.fullmatch(fields[0][:_LONGEST_LINE])
    if not record:
        raise RecordingError(
            f"{role} is not a WFDB header: it should begin with a name, the number of signals, the rate and the length"
        )
    kind, expected = ("segment", record["n_segments"]) if record["n_segments"] else ("signal", record["n_signals"])
    if int(expected) > (most := _MOST_SEGMENTS if kind == "segment" else MOST_CHANNELS_IN_A_FILE):
        raise RecordingError(f"{role} announces {int(expected):,} {kind}s; up to {most:,} are read")
    body = fields[1:]
    if any(len(line) > _LONGEST_LINE for line in body):
        raise RecordingError(f"{role} is damaged: it has a line of over {_LONGEST_LINE:,} characters")
    if len(body) != int(expected):
        fault = "is cut short" if len(body) < int(expected) else "is damaged"
        raise RecordingError(f"{role} {fault}: it announces {expected} {kind}s and describes {len(body)}")

    warnings = [] if record["fs"] else [f"The header gives no sampling rate; WFDB's {_DEFAULT_FS_HZ:g} Hz is assumed"]
    if kind == "signal" and body and lines[-1] == body[-1]:
        warnings += _check_unended_line(body, role)
    return Header(
        path=path,
        frames_per_s=float(record["fs"] or _DEFAULT_FS_HZ),
        n_frames=int(record["n_frames"] or 0) or None,
        signals=tuple(_signal(line, role) for line in body if kind == "signal"),
        segments=tuple(_segment(line, role) for line in body if kind == "segment"),
        comments=comments,
        warnings=tuple(warnings),
        started=_started(record["when"] or ""),
    )


def begins_as_header(text: str) -> bool:
    """A record line, and then a line that names a signal file or a segment, as no row of numbers does."""
    lines = (line.strip()[:_LONGEST_LINE] for line in text.splitlines())
    first, second, *_ = [*(line for line in lines if line and not line.startswith("#")), "", ""]
    if not (record := _RECORD_LINE.fullmatch(first)):
        return False
    if record["n_segments"]:
        return bool(_SEGMENT_LINE.fullmatch(second))
    signal = _SIGNAL_LINE.fullmatch(second)
    return bool(signal and re.search(r"\.[A-Za-z]\w*$|^~$", signal["file"]))


def in_own_folder(header: Header, path: Path) -> Path:
    """`path`, unless it is a link that leads out of the header's folder."""
    target = Path(os.path.realpath(path))
    # A record may be linked into another folder file by file, header and all.
    beside_real_header = target.parent == Path(os.path.realpath(header.path)).parent
    if not (beside_real_header or target.is_relative_to(os.path.realpath(header.path.parent))):
        raise RecordingError(f"{path.name} is a link to a file outside the header's folder")
    return path


def _started(time_and_date: str) -> datetime | None:
    """A time with no date is of no use on a report, and a damaged one is no reason to refuse the signal."""
    return stated.moment(time_and_date, "%H:%M:%S %d/%m/%Y", "%H:%M:%S.%f %d/%m/%Y")


def _check_unended_line(signal_lines: list[str], role: str) -> list[str]:
    """A header cut inside its last line still parses, with a gain of 10 for 1000."""
    n_fields = [min(len(line.split()), _FIELDS_BEFORE_LABEL + 1) for line in signal_lines]
    if n_fields[-1] < min(n_fields[:-1], default=0):
        raise RecordingError(f"{role} is cut short in its last signal line")
    if len(n_fields) == 1 and n_fields[0] <= _FIELDS_BEFORE_LABEL:
        return ["The header may be cut short in its last line; check the amplitudes"]
    return []


def _signal(line: str, role: str) -> Signal:
    match = _SIGNAL_LINE.fullmatch(line)
    if not match or int(match["per_frame"] or 1) == 0 or not math.isfinite(float(match["gain"] or 0)):
        raise RecordingError(f"{role} has a damaged signal line: {line[:80]}")
    # A label may follow early, but a damaged number must not become one and leave its field at the default.
    if match["block"] is None and _NUMBER_IN_LABEL.search(match["label"] or ""):
        raise RecordingError(f"{role} has a damaged number in a signal line: {line[:80]}")
    gain, zero = float(match["gain"] or 0), int(match["zero"] or 0)
    return Signal(
        file_name=_local_name(match["file"], role),
        format=match["format"],
        per_frame=int(match["per_frame"] or 1),
        skew_frames=int(match["skew"] or 0),
        offset=int(match["offset"] or 0),
        gain=gain or _DEFAULT_GAIN,
        calibrated=gain != 0,
        baseline=int(match["baseline"] or zero),
        unit=match["unit"] or "mV",
        first_count=int(match["first"] or zero),
        label=match["label"] or "",
    )


def _segment(line: str, role: str) -> tuple[str, int]:
    match = _SEGMENT_LINE.fullmatch(line)
    if not match:
        raise RecordingError(f"{role} has a damaged segment line: {line[:80]}")
    return _local_name(match["name"], role), int(match["n_frames"])


def _local_name(name: str, role: str) -> str:
    if re.search(r"[/\\:\0]", name) or not name.strip("."):
        raise RecordingError(f"{role} names {name[:80]}, which is not a file in its own folder")
    return name


def patient_in(comments: tuple[str, ...]) -> Patient:
    """Age and sex as PhysioNet's databases write them in comments. Whatever else is there becomes notes."""
    age = sex = ""
    notes = []
    for comment in comments:
        if mit_bih := _MIT_BIH_PATIENT.match(comment):
            age, sex = age or mit_bih[1], sex or mit_bih[2]
            continue
        rest = comment
        if found := _AGE.search(rest):
            age = age or found[1]
            # `>89` is no number, but it is worth showing.
            rest = rest if found[1].startswith(">") else _AGE.sub("", rest)
        if found := _SEX.search(rest):
            sex, rest = sex or found[1], _SEX.sub("", rest)
        if rest.strip():
            notes.append(rest.strip())
    known_age = re.fullmatch(r"\d+(\.\d+)?", age) and float(age) <= OLDEST_YEARS
    return Patient(age_years=float(age) if known_age else None, sex=stated.sex(sex), notes=tuple(notes))
