"""Reads the start of a file as the answers so far would have it. It runs on the worker."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.gui.background.jobs import IMPORTING
from ecgstation.recording import MAX_FS_HZ, Channel, Recording
from ecgstation.review.answers import Answers

if TYPE_CHECKING:
    from ecgstation.formats.text import Preview

TRIED_S = 10.0
STAND_IN = Answers(500.0, "mV")
"""They let the values be read before the user has answered. Nothing is reported from them."""
USUAL_HR_BPM, USUAL_HEIGHT_MV = (40, 150), (0.2, 6.0)
BEAT_REACH_S = 0.1


class Excerpt(NamedTuple):
    channels: tuple[Channel, ...]
    start: Recording | None
    """None while something is `missing`, which another choice of channels may bring about."""
    missing: tuple[str, ...] = ()


class Check(NamedTuple):
    mv: Floats
    """(leads, samples)"""
    fs: float
    found: str
    cautions: list[str]


def text_preview(path: Path) -> "Preview | None":
    """None unless it is a text file. Only those can be given a rate and a unit."""
    with IMPORTING:
        from ecgstation.formats import text
        from ecgstation.formats.files import beginning_of
    start = beginning_of(path)
    return text.preview(path) if path.suffix.lower() != ".hea" and start and text.recognises(*start) else None


def excerpt_of(path: Path, answers: Answers, asked: frozenset[str]) -> Excerpt:
    """Long enough for any rate, so that another rate needs no second reading."""
    with IMPORTING:
        from ecgstation.formats import read
        from ecgstation.formats.options import UnsettledError
    fs = STAND_IN.fs if "fs" in asked else None
    unit = answers.unit or (STAND_IN.unit if "unit" in asked else None)
    try:
        recording = read(path, fs=fs, unit=unit, channels=answers.channels)
    except UnsettledError as error:
        if not error.missing:
            raise
        preview = None if error.channels else text_preview(path)
        columns = zip(preview.labels, preview.taken, strict=True) if preview else ()
        return Excerpt(error.channels or tuple(Channel(name, "", take) for name, take in columns), None, error.missing)
    mv = recording.stored_samples(0, round(TRIED_S * MAX_FS_HZ))
    start = Recording.from_array(mv, recording.fs, recording.stored_leads)
    start.voltage_doubt = recording.voltage_doubt
    return Excerpt(recording.channels, start)


def check(start: Recording, fs: float | None) -> Check:
    """`fs` replaces the excerpt's own."""
    with IMPORTING:
        from ecgstation.engine.beats.detector import find_beats
        from ecgstation.formats.calibration import voltage_doubt
    fs = fs or start.fs
    mv = start.stored_samples(0, round(TRIED_S * fs))
    tried = Recording.from_array(mv, fs, start.stored_leads)
    tried.voltage_doubt = doubt = voltage_doubt(tried) or start.voltage_doubt
    beats, reach = find_beats(tried), round(BEAT_REACH_S * fs)
    if len(beats) > 1:
        hr_bpm = 60 * fs / float(np.median(np.diff(beats)))
        around = [mv[:, max(beat - reach, 0) : beat + reach] for beat in beats]
        heights = [np.fmax.reduce(each, axis=1) - np.fmin.reduce(each, axis=1) for each in around]
        height_mv = float(np.median(np.nan_to_num(heights), axis=0).max())
        found = f"Heart rate {hr_bpm:.0f}/min · tallest QRS {height_mv:,.2f} mV"
        cautions = ["That heart rate is unusual: check the sampling rate"] * _is_outside(hr_bpm, USUAL_HR_BPM)
        cautions += ["That height is unusual: check the unit"] * (not doubt and _is_outside(height_mv, USUAL_HEIGHT_MV))
    else:
        found, cautions = "No heart rate", [f"Too few beats are found in the first {tried.duration_s:.3g} s"]
    cautions += [f"{doubt.reason}. Amplitudes would be withheld"] if doubt else []
    return Check(mv, fs, found, cautions)


def _is_outside(value: float, limits: tuple[float, float]) -> bool:
    return not limits[0] <= value <= limits[1]
