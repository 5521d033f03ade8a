from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import ecgstation
from ecgstation import Recording
from ecgstation.engine.marks import Mark
from ecgstation.recording import Patient
from ecgstation.review.editing import edits, verdicts
from ecgstation.review.notes import Finding
from ecgstation.review.review import Review
from ecgstation.simulation import Settings, simulate


@pytest.fixture(scope="session")
def simulated():
    return simulate(Settings(duration_s=10, rr_sd_ms=0, noise_mv=0.003, drift_mv=0)).recording


@pytest.fixture(scope="session")
def review(simulated):
    """Signed, with every kind of correction, awkward text, and V5 missing for samples 1000 to 1200."""
    mv = simulated.samples()[[0, 1, 10]]
    mv[2, 1000:1200] = np.nan
    recording = Recording(
        Recording.from_array(mv, 500, ["I", "II", "V5"]).stored_samples,
        500,
        ["I", "II", "V5"],
        5000,
        name="secret-file",
        patient=Patient(age_years=97, sex="female", notes=("secret ward <7> & \x07bell",)),
        warnings=["The header names secret.dat, which is not there"],
        started=datetime(2019, 3, 14, 15, 9, 26),
    )
    review = Review(recording, ecgstation.analyze(recording))
    review.apply(edits.mark_artefact(review, 3600, 4000))
    review.apply(edits.label_beats(review, [0], "N"))
    review.apply(edits.label_beats(review, [4], "V"))
    review.apply(edits.place_mark(review, 1, 3, Mark.T_OFF, review.analysis.marks[1, 3, Mark.T_OFF] + 10))
    review.apply(edits.add_lone_p(review, 4850, 4890))
    review.apply(edits.set_patient(review, name='Secret Иванова "<&>', identifier="=secret+1"))
    review.apply(verdicts.add(review, Finding("AF", "secret fibrillation")))
    review.apply(verdicts.add(review, Finding(None, "secret words")))
    review.apply(edits.set_conclusion("secret\nsecond line\x14\0 ]]> " + "long " * 80))
    review.sign("Dr Secret")
    return review


@pytest.fixture(scope="session")
def review_of():
    """A review of any samples, with no beats, so that no analysis is waited for."""
    flat = ecgstation.analyze(Recording.from_array(np.zeros(1000), 500, "II"))

    def make(recording):
        n_leads = len(recording.leads)
        review = Review(Recording.from_array(np.zeros(1000), 500, "II"), flat)
        review.recording = recording
        review.analysis = replace(
            flat, fs=recording.fs, n_samples=recording.n_samples, marks=flat.marks.repeat(n_leads, axis=0)
        )
        return review

    return make
