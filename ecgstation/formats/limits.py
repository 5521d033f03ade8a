"""The most that is read. Each is well above real use, and is checked before memory is taken for it."""

from pathlib import Path

from ecgstation.recording import RecordingError

MOST_CHANNELS_IN_A_FILE = 1024
"""Of any kind. `MAX_LEADS` of them can be leads."""
MOST_XML_BYTES = 256 << 20
MOST_TEXT_BYTES = 1 << 30
MOST_WHOLE_FILE_BYTES = 256 << 20
"""For the binary formats that are read whole."""
MOST_SAMPLES_IN_MEMORY = 200_000_000
"""Over all leads, for any format that is not read by range."""
SHORTEST_REMNANT_S = 1.0
"""Less of a cut file than this need not hold one whole beat."""


def require_within(size: int, most: int, what: str) -> None:
    if size > most:
        raise RecordingError(f"{what} is {size / 2**20:,.0f} MB, and up to {most / 2**20:,.0f} MB is read")


def whole_file(path: Path) -> bytes:
    require_within(path.stat().st_size, MOST_WHOLE_FILE_BYTES, "the file")
    return path.read_bytes()
