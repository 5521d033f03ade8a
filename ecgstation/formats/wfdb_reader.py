"""WFDB records, PhysioNet's format: a text header beside one or more signal files."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ecgstation.arrays import Floats
from ecgstation.formats.channels import choose_channels, rate_warnings
from ecgstation.formats.files import naming
from ecgstation.formats.options import ReadOptions
from ecgstation.formats.provenance import INHERITED_DOUBT, SIMULATED_COMMENT, UNCALIBRATED_COMMENT
from ecgstation.formats.ranges import length_warnings
from ecgstation.formats.wfdb_header import (
    GAP,
    Header,
    Signal,
    begins_as_header,
    in_own_folder,
    patient_in,
    read_header,
)
from ecgstation.formats.wfdb_segments import Segment, Timeline, commonest_per_frame, signal_path, signal_places
from ecgstation.recording import Recording, RecordingError, require_duration, require_rate
from ecgstation.text import decode_text
from ecgstation.voltages import VoltageDoubt

NAME = "WFDB"

_MOST_SEGMENT_WARNINGS = 5
_SNIFF_BYTES = 4096
_MULTI_SEGMENT_LINE = re.compile(rb"^[^\s#/]+/\d+\s", re.MULTILINE)


def locate(path: Path) -> Path | None:
    """The header of the record that `path` is the header, a signal file, an annotation file or the name of."""
    if not path.name:
        return None
    if path.suffix.lower() == ".hea":
        return path
    if not path.is_file():
        return _header_named(path, path.name)
    # Records with several signal files name them `record_part.dat`.
    for name in (path.stem, path.stem.rpartition("_")[0]):
        header_path = _header_named(path, name)
        if header_path and name == path.stem and (path.suffix.lower() == ".dat" or ends_as_annotations(path)):
            return header_path
        if header_path:
            try:
                header = read_header(header_path, f"its header {header_path.name}")
            except RecordingError:
                # A damaged header must not block a file of another format that merely shares its name.
                if path.suffix.lower() in (".dat", ".mat"):
                    raise
                continue
            if any(signal_path(header, signal.file_name) == path for signal in header.signals):
                return header_path
    return None


def recognises(beginning: bytes, size: int) -> bool:
    """A header under another name."""
    return begins_as_header(decode_text(beginning))


def explain_orphan(path: Path) -> None:
    if path.suffix.lower() == ".dat":
        raise RecordingError(f"its header {path.stem}.hea is missing, so it cannot be read as a WFDB signal file")


def _header_named(beside: Path, name: str) -> Path | None:
    paths = (beside.with_name(name + suffix) for suffix in (".hea", ".HEA"))
    # Unlike `Path.is_file`, this takes a name that is too long for the system as absent.
    return next(filter(os.path.isfile, paths), None)


def ends_as_annotations(path: Path) -> bool:
    """An annotation file has no signature, but it is 16-bit words and the last is zero."""
    size = path.stat().st_size
    with path.open("rb") as file:
        file.seek(max(size - 2, 0))
        return size % 2 == 0 and file.read() == b"\0\0"


def main_files(files: list[Path]) -> list[Path]:
    """The headers, less those of another record's segments. A bad one stays, to be reported when it is opened."""
    headers = [path for path in files if path.name[-4:].lower() == ".hea"]
    segments: set[str] = set()
    for path in headers:
        with suppress(OSError, RecordingError):
            # Without O_NONBLOCK, a pipe of that name would wait for ever.
            descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))
            try:
                beginning = os.read(descriptor, _SNIFF_BYTES)
            finally:
                os.close(descriptor)
            if _MULTI_SEGMENT_LINE.search(beginning.replace(b"\0", b"")):
                segments.update(name for name, _ in read_header(path).segments if name != path.stem)
    return [path for path in headers if path.stem not in segments]


def read(path: Path, options: ReadOptions) -> Recording:
    # Samples are read later, when the current folder may be another.
    header = read_header(path.absolute())
    if not header.frames_per_s > 0:
        raise RecordingError(f"the header gives a sampling rate of {header.frames_per_s:g} Hz")
    layout = _layout(header)
    names = list(signal_places(layout))
    described = [(signal.label or name, signal.unit) for name, signal in zip(names, layout.signals, strict=True)]
    channels, warnings = choose_channels(described, options)
    leads = {
        name: signal for name, signal, channel in zip(names, layout.signals, channels, strict=True) if channel.taken
    }
    per_frame = commonest_per_frame(list(leads.values()))
    fs = header.frames_per_s * per_frame
    require_rate(fs)
    require_duration(sum(n_frames for _, n_frames in header.segments) / header.frames_per_s)
    timeline = Timeline(list(leads), per_frame)
    warnings += (_lay_segments if header.segments else _lay_record)(header, leads, timeline)
    warnings += rate_warnings(((lead, header.frames_per_s * signal.per_frame) for lead, signal in leads.items()), fs)

    def read_range(start: int, stop: int) -> Floats:
        with naming(path):
            return timeline.read(start, stop)

    recording = Recording(
        read_range,
        fs,
        timeline.leads,
        timeline.n_samples,
        patient=patient_in(header.comments),
        warnings=warnings,
        simulated=SIMULATED_COMMENT in header.comments,
        started=header.started,
        channels=channels,
    )
    if uncalibrated := timeline.uncalibrated:
        recording.voltage_doubt = VoltageDoubt(f"The header gives no gain for {', '.join(uncalibrated)}")
    elif any(comment.endswith(UNCALIBRATED_COMMENT) for comment in header.comments):
        recording.voltage_doubt = INHERITED_DOUBT
    return recording


def _layout(header: Header) -> Header:
    """The header that lists the record's signals: its own, or its first segment's."""
    if not header.segments:
        return header
    name = next((name for name, _ in header.segments if name != GAP), None)
    if name is None:
        raise RecordingError("every segment of the record is a gap")
    return _segment_header(header, name)


def _segment_header(record: Header, name: str) -> Header:
    role = f"the segment header {name}.hea"
    path = _header_named(record.path, name) or record.path.with_name(f"{name}.hea")
    header = read_header(in_own_folder(record, path), role)
    if header.segments or header.frames_per_s != record.frames_per_s:
        raise RecordingError(f"{role} has segments or a sampling rate of its own")
    return header


def _lay_record(header: Header, leads: Mapping[str, Signal], timeline: Timeline) -> list[str]:
    segment = Segment(header, leads)
    file = segment.shortest_file
    if file is None:
        raise RecordingError("the header only lists signals, and names no file that holds them")
    announced = header.n_frames or file.n_frames
    timeline.append(segment, min(announced, file.n_frames))
    if file.n_frames >= announced:
        return segment.warnings
    held_s, announced_s = file.n_frames / header.frames_per_s, announced / header.frames_per_s
    return [*segment.warnings, *length_warnings(held_s, announced_s, file.role)]


def _lay_segments(header: Header, leads: Mapping[str, Signal], timeline: Timeline) -> list[str]:
    """A segment that cannot be read is left blank, since the others keep their place in time."""
    faults: list[str] = []
    warnings = list(header.warnings)
    any_samples = False
    for name, n_frames in header.segments:
        segment = None
        try:
            if name != GAP and n_frames:
                segment = Segment(_segment_header(header, name), leads)
                warnings += segment.warnings
        except RecordingError as error:
            faults.append(str(error))
        if segment and (file := segment.shortest_file):
            any_samples |= file.n_frames > 0
            if file.n_frames < n_frames:
                faults.append(f"{file.role} is cut short")
        timeline.append(segment, n_frames)
    if not any_samples:
        raise RecordingError(faults[0] if faults else "no segment of the record holds an ECG")
    warnings += [f"Part of the recording is blank: {fault}" for fault in faults[:_MOST_SEGMENT_WARNINGS]]
    if len(faults) > _MOST_SEGMENT_WARNINGS:
        warnings.append(f"{len(faults)} segments in all are missing, cut short or damaged")
    return warnings
