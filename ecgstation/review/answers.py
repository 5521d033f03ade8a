"""What the user has said of files that do not say it themselves, kept in the user's data folder.

A file is known by its content, so the answers follow it when it is moved, and never pass to another of the same name.
"""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ecgstation.review.storage.places import data_folder

KNOWN_BY_BYTES = 1 << 16


class Answers(NamedTuple):
    """The options of `formats.read`."""

    fs: float | None = None
    unit: str | None = None
    channels: tuple[str, ...] | None = None

    def __str__(self) -> str:
        parts = [f"{self.fs:g} Hz" if self.fs else "", (self.unit or "").replace("u", "µ"), *(self.channels or ())]
        return ", ".join(filter(None, parts)) or "the channels that look like ECG"


def answers_given(path: Path) -> list[Answers]:
    """Those in force come last. The earlier ones are kept, since a review may rest on them."""
    try:
        return [
            Answers(fs and float(fs), unit and str(unit), channels and tuple(map(str, channels)))
            for fs, unit, channels in json.loads(_place(path).read_bytes())
        ]
    except (OSError, ValueError, TypeError):
        return []


def answers_in_force(path: Path) -> Answers:
    return next(reversed(answers_given(path)), Answers())


def keep_answers(path: Path, answers: Answers) -> None:
    """If they cannot be kept, the file is asked about again."""
    from ecgstation.formats.files import replacing  # already loaded, as the file has been read

    earlier = [each for each in answers_given(path) if each != answers]
    with suppress(OSError):
        place = _place(path)
        place.parent.mkdir(parents=True, exist_ok=True)
        with replacing(place) as file:
            file.write(json.dumps([*earlier, answers]).encode())


def _place(path: Path) -> Path:
    digest = hashlib.sha256(f"{path.stat().st_size} ".encode())
    # Opening a pipe would wait for ever.
    if path.is_file():
        with path.open("rb") as file:
            digest.update(file.read(KNOWN_BY_BYTES))
    return data_folder() / "imports" / f"{digest.hexdigest()[:32]}.json"
