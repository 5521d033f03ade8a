import json
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgstation import Recording, analyze, read
from ecgstation.engine.interpretation.model import Known
from ecgstation.engine.marks import Mark
from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.engine.spectra.model import cycle_models, evaluate
from ecgstation.findings import FINDING_NAMES, contradicts
from ecgstation.leads import TWELVE_LEADS
from ecgstation.simulation import NORMAL_CYCLE, Gaussian, Settings, simulate

FS, STORED = 500, ("I", "II", "V1", "V2", "V3", "V4", "V5", "V6")
ROWS = [TWELVE_LEADS.index(lead) for lead in STORED]
TIMES_MS = np.arange(10 * FS) * 1000 / FS
ADULT = Known(55, "male")


def signal(**changes):
    return simulate(Settings(**{"hr_bpm": 70, "noise_mv": 0.005, "drift_mv": 0} | changes)).recording.samples()[ROWS]


def drawn(atrial_ms, ventricular_ms, cycle=NORMAL_CYCLE):
    """Each P wave is drawn as before a beat at its time."""
    waves = [(cycle.gaussians("P"), atrial_ms), (cycle.gaussians("QRS") + cycle.gaussians("T"), ventricular_ms)]
    mv = sum(evaluate(gaussians, TIMES_MS - at) for gaussians, times in waves for at in times)
    return mv[ROWS] + np.random.default_rng(0).normal(0, 0.005, (len(ROWS), len(TIMES_MS)))


def with_st(shifts_mv):
    """The ST segment of some leads moved, from the middle of the QRS to the T wave."""
    beats_ms = np.arange(500, 9600, 860)
    since = TIMES_MS - beats_ms[:, None]
    plateau = (np.clip(since / 25, 0, 1) * np.clip((330 - since) / 120, 0, 1)).sum(axis=0)
    return drawn(beats_ms, beats_ms) + np.array([shifts_mv.get(lead, 0) for lead in STORED])[:, None] * plateau


def analysed(mv, leads=STORED):
    return analyze(Recording.from_array(mv, FS, leads))


def read_as(analysis, known=ADULT):
    return replace(analysis, known=known).interpretation


def said(mv, known=ADULT):
    return {statement.code: statement for statement in read_as(analysed(mv), known).statements}


def withheld(interpretation):
    return interpretation.to_dict()["findings_withheld"]


def turned(degrees):
    """The normal cycle with its QRS turned in the frontal plane."""

    def turn(wave):
        vector = complex(*wave.vector_mv[:2]) * np.exp(1j * np.radians(degrees))
        return replace(wave, vector_mv=(vector.real, vector.imag, wave.vector_mv[2]))

    return replace(NORMAL_CYCLE, q=turn(NORMAL_CYCLE.q), r=turn(NORMAL_CYCLE.r), s=turn(NORMAL_CYCLE.s))


@cache
def normal():
    return analysed(signal())


def test_a_normal_recording_is_sinus_rhythm_and_nothing_else():
    interpretation = read_as(normal())
    assert [statement.code for statement in interpretation.statements] == ["SR"]
    assert not interpretation.withheld
    assert not interpretation.notes
    assert not interpretation.screen.positive


LATE_RIGHT = replace(NORMAL_CYCLE, r=Gaussian(0, 11, (0.7, 0.6, -0.3)), s=Gaussian(62, 22, (-0.4, -0.05, 0.6)))
LATE_LEFT = replace(
    NORMAL_CYCLE.scaled("T", -1),
    q=Gaussian(-35, 14, (0.4, 0.1, -0.4)),
    r=Gaussian(0, 18, (0.7, 0.2, -1.1)),
    s=Gaussian(40, 17, (0.75, 0.1, -0.6)),
)


@pytest.mark.parametrize(
    ("changes", "code", "in_evidence"),
    [
        ({"hr_bpm": 48}, "SBRAD", "48/min"),
        ({"hr_bpm": 115, "rr_sd_ms": 2}, "STACH", "115/min"),
        ({"extrasystoles": {5: "ventricular"}}, "PVC", "1 of 1"),
        ({"extrasystoles": {5: "atrial"}}, "PAC", "1 of 1"),
        ({"cycle": NORMAL_CYCLE.shifted("P", -90)}, "AVB1", "over 200 ms"),
        ({"cycle": NORMAL_CYCLE.shifted("T", 90)}, "LONG_QT", "limit 450 ms"),
        ({"cycle": NORMAL_CYCLE.scaled("QRS", 0.3)}, "LOW_VOLTAGE", "under 0.5 mV"),
        ({"cycle": NORMAL_CYCLE.scaled("QRS", 2.6)}, "LVH", "(limit 3.5)"),
        ({"cycle": NORMAL_CYCLE.scaled("T", -1)}, "T_INVERSION", "V5 −0."),
        ({"cycle": turned(-105)}, "LAD", "beyond −30°"),
        ({"cycle": turned(70)}, "RAD", "beyond 90°"),
        ({"cycle": LATE_RIGHT}, "RBBB", "in V1"),
        ({"cycle": LATE_LEFT}, "LBBB", "in V6"),
        ({"cycle": cycle_models(NORMAL_CYCLE)["atrial"]}, "ATRIAL_RHYTHM", "axis −"),
        ({"cycle": NORMAL_CYCLE.scaled("P", 0), "hr_bpm": 50, "rr_sd_ms": 3}, "UNDETERMINED", "before 0 of"),
    ],
)
def test_what_is_simulated_is_found_with_its_numbers(changes, code, in_evidence):
    statement = said(signal(**changes))[code]
    assert in_evidence in statement.evidence
    assert len(statement.beats)


def test_a_run_of_tachycardia_does_not_explain_the_rhythm_around_it():
    analysis = analysed(signal(cycle=NORMAL_CYCLE.scaled("P", 0)))
    classes, beats = np.full(len(analysis.beats), "N"), analysis.beats.copy()
    classes[4:7], beats[4:7] = "S", beats[3] + np.arange(1, 4) * FS // 3
    rr_ms = np.diff(beats, prepend=np.nan) * 1000 / FS
    rhythms = np.zeros_like(analysis.rhythms)
    found = read_as(replace(analysis, beats=beats, classes=classes, rr_ms=rr_ms, rhythms=rhythms)).statements
    evidence = {statement.code: statement.evidence for statement in found}
    assert "3 beats at 18" in evidence["SVT"]
    assert evidence["UNDETERMINED"].endswith("irregular, so look for atrial fibrillation")


def test_ventricular_fibrillation_does_not_hide_a_run_of_tachycardia():
    analysis = analysed(signal(hr_bpm=130))
    classes, rhythms = analysis.classes.copy(), analysis.rhythms.copy()
    classes[2:6], rhythms[12:16] = "V", Rhythm.VF
    first = read_as(replace(analysis, classes=classes, rhythms=rhythms)).statements[0]
    assert first.text == "Ventricular flutter or fibrillation, and ventricular tachycardia"
    assert "Tachycardia: 4 beats" in first.evidence
    assert first.beats.tolist() == [2, 3, 4, 5, 12, 13, 14, 15]


def test_the_beats_behind_a_finding_are_named():
    assert said(signal(extrasystoles={3: "ventricular", 7: "ventricular"}))["PVC"].beats.tolist() == [3, 7]


@pytest.mark.parametrize(
    ("known", "raised"), [(Known(60, "female"), True), (Known(60, "male"), True), (Known(30, "male"), False)]
)
def test_st_elevation_in_v2_and_v3_goes_by_sex_and_age(known, raised):
    found = said(with_st({"V2": 0.22, "V3": 0.22}), known)
    assert ("ST_ELEVATION" in found) == raised


def test_st_elevation_is_urgent_stands_first_and_needs_two_neighbouring_leads():
    first = next(iter(said(with_st({"II": 0.25})).values()))
    assert (first.text, first.leads, first.urgent) == ("ST elevation, inferior", ("II", "III", "aVF"), True)
    assert "ST_ELEVATION" not in said(with_st({"V4": 0.3, "V6": 0.3}))


def test_st_depression():
    assert said(with_st({"V5": -0.15, "V6": -0.15}))["ST_DEPRESSION"].leads == ("V5", "V6")


def test_a_qtc_over_500_is_urgent_and_follows_the_t_end():
    analysis = analysed(signal(cycle=NORMAL_CYCLE.shifted("T", 150)))
    assert (read_as(analysis).statements[0].code, read_as(analysis).statements[0].urgent) == ("LONG_QT", True)
    epoch = analysis.epochs[0]
    marks_ms = epoch.average.global_marks_ms.copy()
    marks_ms[Mark.T_OFF] = marks_ms[Mark.QRS_ON] + 390
    corrected = replace(analysis, epochs=(replace(epoch, average=replace(epoch.average, global_marks_ms=marks_ms)),))
    assert "LONG_QT" not in [statement.code for statement in read_as(corrected).statements]


ATRIAL_MS = np.arange(400, 9900, 800.0)


@pytest.mark.parametrize(
    ("ventricular_ms", "text"),
    [
        (np.delete(ATRIAL_MS, [4, 8]), "Second-degree AV block, Mobitz II"),
        (
            np.delete(ATRIAL_MS + np.tile([0, 60, 100, 0], 3), [3, 7, 11]),
            "Second-degree AV block, Mobitz I (Wenckebach)",
        ),
        (ATRIAL_MS[::2], "Second-degree AV block, 2:1"),
        (np.arange(700, 9500, 1750.0), "Complete AV block"),
    ],
)
def test_blocks(ventricular_ms, text):
    found = said(drawn(ATRIAL_MS, ventricular_ms))
    (block,) = (statement for code, statement in found.items() if code.startswith("AVB"))
    assert (block.text, block.urgent) == (text, text.endswith(("Mobitz II", "Complete AV block")))
    assert "SBRAD" not in found


@pytest.mark.parametrize(("pause_ms", "urgent"), [(2400, False), (3200, True)])
def test_a_pause_is_urgent_from_three_seconds(pause_ms, urgent):
    beats_ms = np.append(ATRIAL_MS[:4], np.arange(ATRIAL_MS[3] + pause_ms, 9700, 800))
    pause = said(drawn(beats_ms, beats_ms))["PAUSE"]
    assert (pause.evidence, pause.urgent) == (f"{pause_ms / 1000} s", urgent)


def test_a_wide_regular_tachycardia_is_urgent_and_gets_no_statement_on_its_shape():
    beats_ms = np.arange(200, 9900, 400.0)
    found = said(drawn([], beats_ms, cycle_models(NORMAL_CYCLE)["ventricular"].stretched("T", 0.65)))
    assert found["VT"].urgent
    assert not {"LBBB", "LVH", "STACH", "AFL", "ST_ELEVATION", "LONG_QT"} & set(found)


def test_a_narrow_regular_tachycardia_with_no_p_waves():
    found = said(drawn([], np.arange(200, 9900, 330.0), NORMAL_CYCLE.at_rate(180)))
    assert len({"SVT", "AFL"} & set(found)) == 1
    assert not {"STACH", "VT"} & set(found)


def test_fibrillation_has_no_first_degree_block():
    beats_ms = 300 + np.cumsum(np.random.default_rng(3).uniform(450, 1000, 12))
    assert list(said(drawn([], beats_ms[beats_ms < 9700], NORMAL_CYCLE.at_rate(85)))) == ["AF"]
    long_pr = analysed(signal(cycle=NORMAL_CYCLE.shifted("P", -90)))
    assert not read_as(long_pr, replace(ADULT, stated=frozenset({"AF"}))).statements


def test_swapped_arms_are_recognised_and_what_they_would_falsify_is_withheld():
    mv = signal()
    mv[:2] = -mv[0], mv[1] - mv[0]
    analysis = analysed(mv)
    interpretation = read_as(analysis)
    assert [statement.code for statement in interpretation.statements] == ["LEAD_REVERSAL", "SR"]
    assert "swapped" in withheld(interpretation)["RAD"]
    assert interpretation.screen.score == pytest.approx(read_as(normal()).screen.score, abs=0.02)
    overruled = read_as(analysis, replace(ADULT, rejected=frozenset({"LEAD_REVERSAL"})))
    assert "RAD" in [statement.code for statement in overruled.statements]


def test_a_left_bundle_branch_block_is_judged_with_swapped_arms_put_back():
    mv = signal(cycle=LATE_LEFT)
    as_wired = said(mv)["LBBB"]
    mv[:2] = -mv[0], mv[1] - mv[0]
    swapped = said(mv, replace(ADULT, stated=frozenset({"LEAD_REVERSAL"})))["LBBB"]
    match, swapped_match = (int(each.evidence.split()[-2]) for each in (as_wired, swapped))
    assert swapped_match == pytest.approx(match, abs=3)


@pytest.mark.parametrize(("fault", "word"), [("flat", "flat"), ("missing", "missing"), ("noise", "too noisy")])
def test_a_bad_lead_withholds_what_needs_it_and_no_more(fault, word):
    mv = signal()
    mv[4] = {"flat": 0, "missing": np.nan, "noise": mv[4] + np.random.default_rng(0).normal(0, 0.3, mv.shape[1])}[fault]
    interpretation = read_as(analysed(mv))
    assert withheld(interpretation)["LVH"].startswith(f"V3 is {word}")
    assert interpretation.screen.startswith(f"V3 is {word}")
    assert "LAD" not in withheld(interpretation)


def test_one_lead_gives_the_rhythm_and_withholds_the_rest():
    interpretation = read_as(analysed(signal()[:1], ["I"]))
    assert [statement.code for statement in interpretation.statements] == ["SR"]
    assert {"ST_ELEVATION", "LVH", "LAD", "LOW_VOLTAGE"} <= set(withheld(interpretation))
    assert "not recorded" in interpretation.screen


@pytest.mark.parametrize("noise_mv", [0, 0.5])
def test_a_flat_or_unreadable_recording_is_called_that(noise_mv):
    result = analysed(np.random.default_rng(1).normal(0, noise_mv, (8, 5000))).to_dict()
    assert [finding["code"] for finding in result["findings"]] == ["UNREADABLE"]
    assert result["mi_screen"] is None


def test_adult_criteria_are_not_applied_silently():
    analysis = analysed(signal(hr_bpm=115, rr_sd_ms=2, cycle=turned(70)))
    child = read_as(analysis, Known(4, "female"))
    assert [statement.code for statement in child.statements] == ["SR"]
    assert {"STACH", "RAD", "LVH", "ST_ELEVATION"} <= set(withheld(child))
    assert "child" in child.screen
    assert "adult criteria" in read_as(analysis, Known()).notes[0]


def test_inferior_q_waves_drive_the_screen_from_the_inferior_leads():
    infarct = replace(NORMAL_CYCLE, q=Gaussian(-18, 13, (0.1, -0.6, 0.18)), r=Gaussian(4, 10.5, (0.85, 0.45, 0.03)))
    screen = read_as(analysed(signal(cycle=infarct))).screen
    assert screen.positive
    assert screen.territory.startswith("inferior")
    assert "aVF" in screen.leads


@settings(max_examples=12)
@given(
    st.integers(30, 190),
    st.integers(-180, 180),
    st.floats(0.8, 1.8),
    st.floats(0.2, 3),
    st.integers(-120, 40),
    st.sampled_from([0, 0.3]),
    st.sampled_from([0.005, 0.2]),
    st.frozensets(st.sampled_from(list(FINDING_NAMES)), max_size=1),
)
def test_findings_never_contradict_each_other(hr_bpm, degrees, width, gain, shift_ms, ectopy, noise_mv, stated):
    cycle = turned(degrees).stretched("QRS", width).scaled("QRS", gain).shifted("P", shift_ms)
    mv = signal(hr_bpm=hr_bpm, cycle=cycle, extrasystole_share=ectopy, noise_mv=noise_mv)
    interpretation = read_as(analysed(mv), replace(ADULT, stated=stated))
    codes = [statement.code for statement in interpretation.statements]
    assert not any(contradicts(*pair) for pair in combinations({*codes, *stated}, 2))
    assert len(set(codes)) == len(codes)
    assert not set(codes) & set(withheld(interpretation))
    urgent = [statement.urgent for statement in interpretation.statements]
    assert urgent == sorted(urgent, reverse=True)
    assert "nan" not in json.dumps(interpretation.to_dict(), allow_nan=False).replace("nant", "")


def test_a_paced_recording_gets_no_hypertrophy_block_or_axis(shared):
    interpretation = analyze(read(shared / "data" / "ludb" / "90.hea")).interpretation
    assert [statement.text for statement in interpretation.statements] == ["Ventricular pacing"]
    assert {withheld(interpretation)[code] for code in ("LVH", "LBBB", "LAD")} == {"the QRS is paced"}
    assert interpretation.screen.cautions[0].startswith("Unreliable")


def test_a_plain_infarct_is_not_put_down_to_its_fascicular_block(shared):
    interpretation = analyze(read(shared / "formats" / "aecg" / "hl7_example.xml")).interpretation
    assert "LAFB" in [statement.code for statement in interpretation.statements]
    assert interpretation.screen.score > 0.9
    assert not interpretation.screen.cautions
