from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgstation import Recording, analyze
from ecgstation.engine.marks import Mark
from ecgstation.engine.measurements import Row
from ecgstation.recording import Patient
from ecgstation.review.comparison import Change, _change, compare
from ecgstation.review.editing import edits
from ecgstation.review.review import Review
from ecgstation.simulation import Settings, simulate

KNOWN = Patient("Test Patient", "A1", 60, "female")
THEN, NOW = datetime(2020, 1, 1), datetime(2022, 1, 1)


@pytest.fixture(scope="module")
def make():
    made = {}

    def review(seed=0, patient=KNOWN, started=NOW, leads=slice(None), **settings):
        if (key := repr((seed, leads, settings))) not in made:
            whole = simulate(Settings(seed=seed, rr_sd_ms=0, **settings)).recording
            signal = whole.samples()[leads], whole.fs, whole.leads[leads]
            made[key] = signal, analyze(Recording.from_array(*signal))
        recording = Recording.from_array(*made[key][0])
        recording.patient, recording.started = patient, started
        return Review(recording, made[key][1])

    return review


def move(review, mark, by_ms):
    at_ms = review.analysis.main_epoch.average.global_marks_ms[mark]
    review.apply(edits.place_global_mark(review, 0, mark, None if by_ms is None else at_ms + by_ms))


def test_one_patient_in_the_right_order_gets_no_warning(make):
    comparison = compare(make(1, replace(KNOWN, name="PATIENT^Tést", age_years=62), hr_bpm=80), make(started=THEN))
    assert (comparison.warnings, comparison.patients_differ) == ((), False)
    assert comparison.changes["hr_bpm"].difference == 20


@pytest.mark.parametrize(("by_ms", "is_called_out"), [(60, False), (61, True), (-70, False)])
def test_only_a_rise_of_over_60_ms_is_called_out(make, by_ms, is_called_out):
    now = make()
    move(now, Mark.T_OFF, by_ms)
    comparison = compare(now, make())
    assert comparison.changes["qt_ms"].difference == by_ms
    assert (comparison.qtc_alert() or "").startswith("QTc Fridericia has risen by 61 ms") == is_called_out
    assert bool(comparison.qtc_alert()) == is_called_out


def test_the_alert_follows_the_formula_and_owns_its_doubt(make):
    comparison = compare(make(), make())
    now, earlier = comparison.changes["qtc_bazett_ms"][:2]
    comparison.changes["qtc_bazett_ms"] = Change(now._replace(value=earlier.value + 70, doubtful=True), earlier, 70)
    assert comparison.qtc_alert() is None
    assert "doubtful now" in comparison.qtc_alert("qtc_bazett_ms")
    with pytest.raises(ValueError, match="qtc must be one of"):
        comparison.qtc_alert("pr_ms")


def test_what_one_side_lacks_has_no_difference(make):
    earlier = make()
    move(earlier, Mark.T_OFF, None)
    change = compare(make(), earlier).changes["qt_ms"]
    assert (change.difference, change.remark) == (None, "not measured earlier: T end deleted by hand")


@given(st.integers(-180, 180), st.integers(-179, 180))
def test_an_axis_turns_the_short_way(earlier_deg, turn_deg):
    now_deg = (earlier_deg + turn_deg + 180) % 360 - 180
    rows = (Row("qrs_axis_deg", "QRS axis", degrees, "°", None) for degrees in (now_deg, earlier_deg))
    assert _change(*rows).difference == turn_deg


def test_shared_leads_at_different_rates_are_aligned_at_qrs_onset(make):
    now, earlier = make(), make(1, leads=slice(7, None, -1), fs=250)
    now.apply(edits.exclude_lead(now, 7, True))
    move(now, Mark.QRS_ON, -20)
    overlay = compare(now, earlier).overlay
    assert overlay.leads == ("I", "II", "III", "aVR", "aVL", "aVF", "V1")
    assert overlay.now_marks_ms[Mark.QRS_ON] == overlay.earlier_marks_ms[Mark.QRS_ON] == 0
    for review, mv in ((now, overlay.now_mv[1]), (earlier, overlay.earlier_mv[1])):
        average, lead = review.analysis.main_epoch.average, review.analysis.leads.index("II")
        to_peak_ms = average.lead_marks_ms[lead, Mark.R] - average.global_marks_ms[Mark.QRS_ON]
        assert overlay.times_ms[np.nanargmax(mv)] == pytest.approx(to_peak_ms, abs=3)
    assert np.nanmax(overlay.now_mv[1]) == pytest.approx(np.nanmax(overlay.earlier_mv[1]), abs=0.05)


def test_there_is_a_reason_for_no_overlay(make):
    assert compare(make(leads=slice(2)), make(leads=slice(6, 8))).overlay == "the recordings share no usable lead"
    flat = Recording.from_array(np.zeros((1, 1000)), 500, ["II"])
    assert compare(make(), Review(flat, analyze(flat))).overlay == "the earlier recording has no averaged cycle"


@pytest.mark.parametrize(
    ("details", "started", "said", "differ"),
    [
        ({"identifier": "B2"}, THEN, "identifiers differ", True),
        ({"name": "Other Patient"}, THEN, "names differ", True),
        ({"sex": "male"}, THEN, "sex differs", True),
        ({"age_years": 50}, THEN, "age does not fit", True),
        ({"age_years": 30}, None, "years apart", True),
        ({"identifier": None}, THEN, "the names agree, but", False),
        ({"identifier": None, "name": None}, THEN, "no identifier or name", False),
        ({}, datetime(2022, 1, 2, tzinfo=UTC), "made later", False),
        ({"age_years": 65}, None, "older in the", False),
        ({}, None, "order is not checked", False),
    ],
)
def test_doubts_about_the_pair_are_said(make, details, started, said, differ):
    comparison = compare(make(), make(1, replace(KNOWN, **{"age_years": 59} | details), started))
    assert said in comparison.warnings[0]
    assert comparison.patients_differ == differ


def test_a_copy_is_known_by_its_signal(make):
    assert compare(make(), make(leads=slice(None, None, -1))).warnings == ("This is the same recording twice.",)
