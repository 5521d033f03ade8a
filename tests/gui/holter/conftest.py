"""Six minutes across midnight, whose beats are labelled here, so that no test rests on the classifier."""

import shutil
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import ecgstation
from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.gui.background import jobs
from ecgstation.recording import Recording
from ecgstation.review.review import Review
from ecgstation.simulation import Settings, simulate

FS = 125


@pytest.fixture(scope="session")
def night(tmp_path_factory):
    """A beat a second, with pauses of 3 s after 100 s and of 4 s after 300 s."""
    signal = simulate(Settings(duration_s=360, fs=FS, rr_sd_ms=0, noise_mv=0.01, drift_mv=0)).recording
    samples, beats = signal.samples()[[1]], ecgstation.find_beats(signal)
    for beat, dropped in ((100, 2), (300, 3)):
        start = beats[beat] + round(0.6 * FS)
        samples[0, start : start + dropped * FS] = np.random.default_rng(beat).normal(0, 0.01, dropped * FS)
    recording, folder = Recording.from_array(samples, FS, ["II"]), tmp_path_factory.mktemp("night")
    recording.started = datetime(2024, 3, 9, 23, 57, 10)
    write_wfdb(recording, folder / "night")
    analysis = ecgstation.analyze(ecgstation.read(folder / "night.hea"))
    count = len(analysis.beats)
    classes, rhythms = np.full(count, "N"), np.zeros(count, np.int8)
    classes[[30, 31, 32, 150, 151, 152, 153, 154, 200, 270]], classes[60], rhythms[210:250] = "V", "S", Rhythm.AF
    rr_ms = np.diff(analysis.beats, prepend=np.nan) * 1000 / FS
    return folder, replace(analysis, classes=classes, rhythms=rhythms, rr_ms=rr_ms)


@pytest.fixture
def open_night(blank, night, tmp_path, monkeypatch):
    def open_with(**changes):
        analysis = replace(night[1], **changes)
        with monkeypatch.context() as patch:
            patch.setattr(
                jobs, "stored_review", lambda recording, *_: jobs.Stored(Review(recording, analysis), None, None)
            )
            return blank.open(shutil.copytree(night[0], tmp_path / "night") / "night.hea")

    return open_with


@pytest.fixture
def holter(open_night):
    return open_night()
