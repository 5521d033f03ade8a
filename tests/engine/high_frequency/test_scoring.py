import io
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import ecgstation
from ecgstation.engine.high_frequency.study import study_of
from ecgstation.engine.interpretation.model import Known
from ecgstation.leads import TWELVE_LEADS
from ecgstation.recording import Recording
from ecgstation.review.storage.stored_result import packed, unpacked
from ecgstation.simulation import Settings, simulate
from ecgstation.voltages import VoltageDoubt
from tools.datasets.strip_records import strip_rows
from tools.roc import auc


@pytest.fixture(scope="module")
def mv():
    return simulate(Settings(duration_s=12, noise_mv=0.005)).recording.samples()


@pytest.fixture(scope="module")
def analysis(mv):
    return analysed(mv)


def analysed(mv, fs=500, leads=TWELVE_LEADS):
    return ecgstation.analyze(Recording.from_array(mv, fs, leads))


def test_the_score_is_the_mean_of_the_leads_whatever_their_order(mv, analysis):
    said = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))["high_frequency"]
    assert (tuple(said["per_lead"]), said["experimental"], said["start"], said["end"]) == (
        TWELVE_LEADS,
        True,
        1000,
        5000,
    )
    assert said["score"] == pytest.approx(np.mean(list(said["per_lead"].values())), abs=1e-4)
    backwards = analysed(mv[::-1], leads=TWELVE_LEADS[::-1]).high_frequency
    assert backwards.per_lead == pytest.approx(said["per_lead"], abs=0.05)


def test_what_cannot_be_scored_is_null_with_its_reason(mv, analysis):
    flat, broken, doubted = mv.copy(), mv.copy(), Recording.from_array(mv, 500, TWELVE_LEADS)
    flat[8], broken[9, 2900:3100], doubted.voltage_doubt = 0, np.nan, VoltageDoubt("no unit", 1.0)
    for reason, each in {
        "500 Hz or more, and this recording has 250 Hz": analysed(mv[:, ::2], 250),
        "needs 8 s": analysed(mv[:, :3999]),
        "V6 is not recorded": analysed(mv[:11], leads=TWELVE_LEADS[:11]),
        "V3 is flat": analysed(flat),
        "free of gaps": analysed(broken),
        "cannot be trusted": ecgstation.analyze(doubted),
        "child": replace(analysis, known=Known(age_years=9)),
        "pacing": replace(analysis, known=Known(stated=frozenset({"PACED"}))),
    }.items():
        result = each.to_dict()
        assert result["high_frequency"] is None
        assert reason in result["high_frequency_withheld"]


def test_the_fragment_keeps_clear_of_a_gap(mv):
    broken = mv.copy()
    broken[9, 1300:1400] = np.nan
    assert 1400 <= analysed(broken).high_frequency.start <= 2000


def test_it_is_stored_and_a_file_without_it_still_opens(analysis):
    assert unpacked(packed(analysis)).high_frequency == analysis.high_frequency
    arrays, older = dict(np.load(io.BytesIO(packed(analysis)))), io.BytesIO()
    about = json.loads(arrays["about"].tobytes())
    del about["epochs"][0]["fragment"]
    np.savez(older, **arrays | {"about": np.frombuffer(json.dumps(about).encode(), np.uint8)})
    assert "predates" in unpacked(older.getvalue()).high_frequency


def test_a_higher_rate_gives_a_like_score_and_a_filtered_trace_a_caution(shared):
    recording = ecgstation.read(shared / "data/ptbxl500/00043_hr.hea")
    mv, leads = recording.samples(), recording.leads
    own, doubled = analysed(mv, 500, leads).high_frequency, signal.resample(mv, 10_000, axis=1)
    assert own.caution is None
    assert analysed(doubled, 1000, leads).high_frequency.score == pytest.approx(own.score, abs=0.2)
    smoothed = signal.sosfiltfilt(signal.butter(4, 40, fs=500, output="sos"), mv)
    assert "low-pass" in analysed(smoothed, 500, leads).high_frequency.caution
    study = study_of(Recording.from_array(doubled, 1000, leads), "V2", 1000, 9000, None)
    assert (study.details_mv.shape, len(study.features)) == ((4, 8000), 21)


def test_it_does_better_than_chance_on_held_out_patients(shared):
    rows = list(strip_rows(shared, "ptbxl500", held_out=True))[::6]
    results = [(ecgstation.analyze(ecgstation.read(path)).high_frequency, row["mi"] == "1") for path, row in rows]
    scores, ill = zip(*((result.score, ill) for result, ill in results if not isinstance(result, str)), strict=True)
    assert len(scores) > 0.9 * len(rows)
    assert auc(np.array(scores), np.array(ill)) > 0.68
