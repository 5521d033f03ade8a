"""Automatic results of long recordings, kept in the user's data folder so that none is analysed twice.

A result is named by a digest of all that it depends on, so there is never a stale one to detect. It holds no name,
path or date. If it cannot be read or written, the recording is simply analysed.
"""

import hashlib
import json
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from ecgstation import __version__
from ecgstation.arrays import Ints
from ecgstation.engine import pipeline
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.interpretation.model import Known
from ecgstation.engine.progress import Progress, no_progress, part_of
from ecgstation.recording import LEAST_HOLTER_S, Recording
from ecgstation.resources import resource_path
from ecgstation.review.storage.digest import signal_digest
from ecgstation.review.storage.places import data_folder
from ecgstation.review.storage.stored_result import packed, unpacked

CACHE_FORMAT = 1
MOST_BYTES = 1_000_000_000  # about twenty days of two leads
DIGEST_SHARE_OF_WORK = 0.02


def analyze_once(
    recording: Recording,
    method: str,
    progress: Progress = no_progress,
    *,
    beats_found: Callable[[Ints], object] = lambda beats: None,
) -> Analysis:
    """As `analyze`, unless the result is already kept."""
    # The digest counts microvolts, and could not tell two signals apart that are far smaller than they should be.
    if recording.duration_s < LEAST_HOLTER_S or recording.timing_gain > 1:
        return pipeline.analyze(recording, method, progress, beats_found=beats_found)
    signal = signal_digest(recording, part_of(progress, 0, DIGEST_SHARE_OF_WORK))
    grounds = [CACHE_FORMAT, _program(), method, signal, recording.fs, recording.leads, recording.voltage_doubt]
    path = data_folder() / "analyses" / f"{hashlib.sha256(json.dumps(grounds).encode()).hexdigest()}.npz"
    if kept := _recalled(path):
        known = Known(recording.patient.age_years, recording.patient.sex)
        return replace(kept, warnings=(*recording.warnings, *kept.warnings), device=recording.device, known=known)
    analysis = pipeline.analyze(recording, method, part_of(progress, DIGEST_SHARE_OF_WORK, 1), beats_found=beats_found)
    progress(1.0)
    own_warnings = tuple(warning for warning in analysis.warnings if warning not in recording.warnings)
    with suppress(OSError):
        _keep(path, packed(replace(analysis, warnings=own_warnings, device=None), compressed=False))
    return analysis


@cache
def _program() -> str:
    """The version, the models, and the engine's source where it is at hand: a checkout changes within a version."""
    digest = hashlib.sha256(__version__.encode())
    for path in (*sorted(resource_path("models").glob("*.*")), *sorted(Path(pipeline.__file__).parent.rglob("*.py"))):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _recalled(path: Path) -> Analysis | None:
    try:
        analysis = unpacked(path.read_bytes())
    except Exception:  # the zip's checksums find damage, but what is raised depends on where it lies
        return None
    with suppress(OSError):
        os.utime(path)
    return analysis


def _keep(path: Path, content: bytes) -> None:
    if len(content) > MOST_BYTES:
        return
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    _make_room(path.parent, MOST_BYTES - len(content))
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _make_room(folder: Path, allowed_bytes: int) -> None:
    """Those used longest ago go first. Another process may be doing the same."""
    files = {}
    for path in (*folder.glob("*.npz"), *folder.glob("*.partial")):
        with suppress(FileNotFoundError):
            files[path] = path.stat()
    for path in sorted(files, key=lambda path: files[path].st_mtime_ns, reverse=True):
        allowed_bytes -= files[path].st_size
        if allowed_bytes < 0:
            path.unlink(missing_ok=True)
