"""Recordings on disk. Each format is one module, and a file's content decides which one reads it.

Importing this package is cheap: a format loads all but the test for its signature when it first reads a file.
"""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from ecgstation.formats import dicom, edf, ishne, kardia, scp, wfdb_reader, xml_ecg
from ecgstation.formats.calibration import voltage_doubt
from ecgstation.formats.channels import mv_per_unit
from ecgstation.formats.files import beginning_of, naming, require_content
from ecgstation.formats.options import ReadOptions
from ecgstation.recording import Recording, RecordingError
from ecgstation.text import one_line
from ecgstation.voltages import VoltageDoubt

__all__ = ["main_file", "read", "recordings_in"]


class _Format(Protocol):
    """What a format's module provides. Its errors give the cause alone; the file is named here."""

    NAME: str

    def recognises(self, beginning: bytes, size: int) -> bool:
        """From the first `BEGINNING_BYTES` of a file and its size. It is quick, and never raises."""

    def read(self, path: Path, options: ReadOptions) -> Recording:
        """Of a file that is cut short, what remains, with a warning."""


# Those with the surest signatures stand first.
_SIGNED: tuple[_Format, ...] = (ishne, edf, kardia, scp, xml_ecg, dicom)


def read(
    path: str | os.PathLike[str],
    *,
    fs: float | None = None,
    unit: str | None = None,
    channels: Sequence[str] | None = None,
) -> Recording:
    """Open a recording of any format in docs/formats.md. Raises `RecordingError`, naming the file and the cause.

    `fs` in Hz and `unit` are for text files that do not say, and `unit` for such EDF files too.
    `channels` names those to take as leads.
    """
    path = Path(path)
    file_format, main = _identify(path)
    with naming(path):
        recording = file_format.read(main, ReadOptions(fs, unit, None if channels is None else tuple(channels)))
        recording.voltage_doubt = voltage_doubt(recording) or _uncalibrated(recording)
    recording.path, recording.name = main.absolute(), main.stem
    withheld = [doubt.warning] if (doubt := recording.voltage_doubt) else []
    recording.warnings = tuple(map(one_line, dict.fromkeys([*recording.warnings, *withheld])))
    return recording


def _uncalibrated(recording: Recording) -> VoltageDoubt | None:
    unknown = any(channel.taken and mv_per_unit(channel.unit) is None for channel in recording.channels)
    return recording.voltage_doubt or (VoltageDoubt("A lead's unit is not a voltage") if unknown else None)


def main_file(path: Path) -> Path:
    """The one path that stands for a recording, whichever of its files is given. Its stem is the recording's name."""
    return _identify(path)[1]


def _identify(path: Path) -> tuple[_Format, Path]:
    with naming(path):
        if "\0" in str(path):
            raise RecordingError("no file can have this name")
        start = beginning_of(path)
        if start and (found := _among(_SIGNED, *start)):
            return found, path
        if header := wfdb_reader.locate(path):
            return wfdb_reader, header
        require_content(path, "the file")
        if start:
            xml_ecg.refuse_other_xml(start[0])
        if start and (found := _unsigned(*start)):
            return found, path
        wfdb_reader.explain_orphan(path)
        raise RecordingError("not an ECG in a format that ecgstation reads")


def _among(formats: Sequence[_Format], beginning: bytes, size: int) -> _Format | None:
    return next((file_format for file_format in formats if file_format.recognises(beginning, size)), None)


def _unsigned(beginning: bytes, size: int) -> _Format | None:
    """For a file that nothing else claims: a WFDB header under another name, or text."""
    from ecgstation.formats import text

    return _among((wfdb_reader, text), beginning, size)


def recordings_in(folder: str | os.PathLike[str]) -> list[Path]:
    """One path for each recording directly in `folder`, with `2` before `10`. Raises `RecordingError`."""
    folder = Path(folder)
    with naming(folder), os.scandir(folder) as entries:
        # Hidden files include the `._name` companions that macOS leaves on other systems' disks.
        files = [folder / entry.name for entry in entries if not entry.name.startswith(".") and not entry.is_dir()]
    found = wfdb_reader.main_files(files)
    records = {path.stem for path in files if path.suffix.lower() == ".hea"}
    for path in files:
        is_wfdb = path.suffix.lower() == ".hea" or (path.stem in records and path.suffix.lower() in (".dat", ".mat"))
        if is_wfdb or not (start := beginning_of(path)):
            continue
        file_format = _among(_SIGNED, *start) or _unsigned(*start)
        # Beside `100.hea`, a header called `100.hea-` or `100.bak` is an older copy, as PhysioNet keeps them.
        if file_format and not (file_format is wfdb_reader and {path.stem, Path(path.stem).stem} & records):
            found.append(path)
    return sorted(found, key=_natural_order)


def _natural_order(path: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"(\d+)", path.stem.casefold())
    return [int(part) if position % 2 else part for position, part in enumerate(parts)], path.name
