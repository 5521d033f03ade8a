"""Which patients are kept out of all training and tuning."""

import zlib
from contextlib import AbstractContextManager
from pathlib import Path
from unittest.mock import patch

from ecgstation.engine.rhythm.classifier import reading

HELD_OUT_EVERY, STRIPS_HELD_OUT_EVERY = 5, 3
# Sorting by these first gives the held-out part its share of the hard records.
STRATA = ("pacing", "fibrillation", "flutter", "AV-block", "AV block", "Complete", "extrasystole")


def headers_of(shared: Path, name: str) -> list[Path]:
    """Of a whole set, in order. A set that is absent must not pass for an empty one."""
    folder = shared / "data" / name
    if not (headers := sorted(folder.glob("*.hea"))):
        raise FileNotFoundError(f"the set {name} is not in {folder.parent}; name its folder with --shared")
    return headers


def boundary_records(shared: Path, name: str, *, held_out: bool) -> list[Path]:
    """Headers of `ludb` or `qtdb`, where each record is a different patient. Every fifth is held out."""
    headers = sorted(headers_of(shared, name), key=_stratum_then_name)
    return [header for index, header in enumerate(headers) if (index % HELD_OUT_EVERY == 2) == held_out]


def _stratum_then_name(header: Path) -> tuple[int, str]:
    text = header.read_text()
    return next((index for index, word in enumerate(STRATA) if word in text), len(STRATA)), header.stem


def is_held_out(patient: str) -> bool:
    """For the sets of strips: a third of the patients, by a hash of their identifier."""
    return zlib.crc32(patient.encode()) % STRIPS_HELD_OUT_EVERY == 0


def fold_of(patient: str, folds: int) -> int:
    """For validation among the strips' patients. It does not depend on who is held out."""
    return zlib.crc32(patient.encode()) // STRIPS_HELD_OUT_EVERY % folds


def is_for_validation(header: Path, training: list[Path]) -> bool:
    """Every fourth training patient, on whom choices are compared before the last model is trained on them all."""
    return training.index(header) % 4 == 1


def only_unseen_classifier() -> AbstractContextManager[object]:
    """Meanwhile, in this process, beats are classed by the network that never saw the held-out patients alone."""
    return patch.object(reading, "MODELS", reading.MODELS[:1])
