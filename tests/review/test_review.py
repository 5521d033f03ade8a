from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgstation import analyze
from ecgstation.engine.boundaries.model import in_order
from ecgstation.engine.cycles.model import Rejection
from ecgstation.engine.marks import BOUNDARIES, P_WAVE, WAVES, Mark
from ecgstation.engine.methods import METHODS
from ecgstation.review import views
from ecgstation.review.editing import edits
from ecgstation.review.editing.carrying import carry
from ecgstation.review.editing.snapping import snap_points_s, snapped
from ecgstation.review.review import EditError, Review
from ecgstation.simulation import Settings, simulate, startup_recording

II, BEAT, EXTRASYSTOLE = 1, 3, 7


@pytest.fixture(scope="module")
def automatic():
    return analyze(startup_recording())


@pytest.fixture
def review(automatic):
    return Review(startup_recording(), automatic)


def shifted(review, mark, samples, lead=II, beat=BEAT):
    return edits.place_mark(review, lead, beat, mark, review.analysis.marks[lead, beat, mark] + samples)


def test_a_moved_mark_changes_its_beat_at_once_and_is_no_longer_in_doubt(review):
    before_ms = review.beat_measurements(II, BEAT).value("qt_ms")
    review.apply(shifted(review, Mark.T_OFF, 20))
    assert review.beat_measurements(II, BEAT).value("qt_ms") == pytest.approx(before_ms + 40)
    assert review.is_edited(II, BEAT, Mark.T_OFF)
    assert not review.is_edited(II, BEAT, Mark.T_ON)
    assert review.analysis.confidence[II, BEAT, Mark.T_OFF] == 1


def test_the_same_correction_in_every_averaged_beat_moves_the_recordings_qt(review, automatic):
    for beat in np.flatnonzero(automatic.rejections == Rejection.NONE):
        review.apply(shifted(review, Mark.T_OFF, 30, beat=int(beat)))
    longer_ms = review.analysis.measurements.value("qt_ms") - automatic.measurements.value("qt_ms")
    assert 45 < longer_ms < 65


def test_a_whole_drag_is_one_step_to_undo(review, automatic):
    for step in range(5):
        review.apply(shifted(review, Mark.QRS_ON, -1), amend=step > 0)
    assert len(review.edits) == 1
    review.undo()
    assert review.analysis.to_dict() == automatic.to_dict()
    review.redo()
    assert review.analysis.marks[II, BEAT, Mark.QRS_ON] == automatic.marks[II, BEAT, Mark.QRS_ON] - 5


def test_a_new_edit_ends_the_chance_to_redo(review):
    review.apply(shifted(review, Mark.P_ON, 3))
    review.undo()
    review.apply(shifted(review, Mark.P_OFF, 3))
    assert review.redo() is None


def test_including_a_cycle_changes_the_average_and_excluding_all_leaves_none(review, automatic):
    review.apply(edits.include_cycle(review, EXTRASYSTOLE, True))
    before, after = automatic.epochs[0].average, review.analysis.epochs[0].average
    assert after.count == before.count + 1
    assert np.abs(after.signal_mv - before.signal_mv).max() > 0.05
    for beat in range(len(automatic.beats)):
        review.apply(edits.include_cycle(review, beat, False))
    assert review.analysis.measurements.results["qrs_ms"] == "no cycle is in the average"
    assert review.analysis.measurements.value("hr_bpm") == automatic.measurements.value("hr_bpm")


def test_a_global_mark_stays_where_it_is_put(review, automatic):
    marks_ms = automatic.epochs[0].average.global_marks_ms
    review.apply(edits.place_global_mark(review, 0, Mark.T_OFF, marks_ms[Mark.QRS_ON] + 450))
    assert review.analysis.measurements.value("qt_ms") == pytest.approx(450)
    review.apply(edits.include_cycle(review, BEAT, False))
    review.apply(shifted(review, Mark.T_OFF, -20, beat=2))
    assert review.analysis.epochs[0].average.global_marks_ms[Mark.T_OFF] == marks_ms[Mark.QRS_ON] + 450


def test_st_follows_the_j_point(review, automatic):
    epoch = automatic.epochs[0]
    review.apply(edits.place_global_mark(review, 0, Mark.QRS_OFF, epoch.average.global_marks_ms[Mark.QRS_OFF] - 25))
    at_j = review.analysis.to_dict()["lead_measurements"]["V2"]["st_j_mv"]
    assert at_j < automatic.to_dict()["lead_measurements"]["V2"]["st_j_mv"] - 0.2


def test_a_deleted_beat_leaves_a_pause_and_adding_it_again_finds_its_waves(review, automatic):
    review.apply(shifted(review, Mark.T_OFF, 10, beat=5))
    review.apply(edits.delete_beats(review, [BEAT]))
    assert review.analysis.rr_ms[BEAT] == pytest.approx(automatic.rr_ms[BEAT : BEAT + 2].sum())
    assert review.is_edited(II, 4, Mark.T_OFF)
    assert review.automatic.marks.shape == review.analysis.marks.shape
    review.apply(edits.add_beats(review, [automatic.beats[BEAT] + 2]))
    np.testing.assert_allclose(
        review.analysis.marks[II, BEAT, BOUNDARIES], automatic.marks[II, BEAT, BOUNDARIES], atol=4
    )
    with pytest.raises(EditError, match="already"):
        edits.add_beats(review, [automatic.beats[0] + 5])


def test_a_beat_labelled_ventricular_loses_its_p_wave_and_leaves_the_average(review):
    review.apply(edits.label_beats(review, [BEAT], "V"))
    result = review.analysis.to_dict()
    assert result["beats"]["class"][BEAT] == "V"
    assert result["waves"]["II"]["p_on"][BEAT] is None
    assert {"beat": BEAT, "reason": "class"} in result["cycles"]["rejected"]


def test_no_interval_spans_an_artefact(review, automatic):
    review.apply(edits.mark_artefact(review, automatic.beats[2] - 150, automatic.beats[2] + 100))
    review.apply(edits.mark_artefact(review, automatic.beats[2], automatic.beats[3] + 200))
    assert review.artefacts == ((automatic.beats[2] - 150, automatic.beats[3] + 200),)
    assert len(review.analysis.beats) == len(automatic.beats) - 2
    assert np.isnan(review.analysis.rr_ms[2])
    assert review.analysis.measurements.value("hr_bpm") == pytest.approx(automatic.measurements.value("hr_bpm"), abs=3)
    review.apply(edits.clear_artefact(review, automatic.beats[2], automatic.beats[2]))
    assert review.analysis.to_dict() == automatic.to_dict()


def test_an_excluded_lead_has_no_marks_not_even_corrected_ones(review):
    review.apply(shifted(review, Mark.T_OFF, 10, lead=7))
    review.apply(edits.exclude_lead(review, 7, True))
    result = review.analysis.to_dict()
    assert np.isnan(review.analysis.marks[7]).all()
    assert set(result["lead_measurements"]["V2"].values()) == {None}
    assert "Excluded by the clinician: V2" in result["warnings"]


def test_p_waves_deleted_everywhere_take_pr_away_and_added_ones_bring_it_back(review, automatic):
    every_lead, p_marks = range(12), list(Mark)[P_WAVE.marks]
    review.apply(edits.delete_marks(review, every_lead, BEAT, p_marks))
    assert review.analysis.measurements.value("pr_ms") == pytest.approx(automatic.measurements.value("pr_ms"))
    review.apply(carry(review, BEAT, [(lead, mark) for lead in every_lead for mark in p_marks]).edit)
    assert review.analysis.measurements.results["pr_ms"] == "P waves removed by hand"

    averaged, marks = automatic.epochs[0].average, automatic.marks.copy()
    marks[..., P_WAVE.marks] = np.nan
    lacking = {name: getattr(averaged, name).copy() for name in ("lead_marks_ms", "global_marks_ms")}
    for marks_ms in lacking.values():
        marks_ms[..., P_WAVE.marks] = np.nan
    epoch = replace(automatic.epochs[0], average=replace(averaged, **lacking))
    blind = Review(startup_recording(), replace(automatic, marks=marks, epochs=(epoch,)))
    blind.apply(edits.mark_waves(blind, II, P_WAVE, [(beat - 110.0, beat - 60.0) for beat in automatic.beats[1:]]))
    qrs_on_ms = averaged.global_marks_ms[Mark.QRS_ON]
    assert blind.analysis.measurements.value("pr_ms") == pytest.approx(220 + qrs_on_ms, abs=3)


def test_a_match_with_no_beat_after_it_becomes_a_lone_p_wave(review, automatic):
    onset = float(automatic.beats[EXTRASYSTOLE] + 250)
    review.apply(edits.mark_waves(review, II, P_WAVE, [(onset, onset + 50)]))
    assert onset in review.analysis.lone_p.onset
    review.apply(edits.delete_lone_p(review, list(review.analysis.lone_p.onset).index(onset)))
    assert onset not in review.analysis.lone_p.onset


def test_one_correction_is_carried_to_the_similar_beats_as_one_step():
    simulation = simulate(Settings(duration_s=130, rr_sd_ms=60, extrasystoles={20: "ventricular"}))
    review = Review(simulation.recording, analyze(simulation.recording))
    truth = simulation.marks[II, :, Mark.T_OFF]
    review.apply(edits.place_mark(review, II, 9, Mark.T_OFF, truth[9] + 40))
    review.apply(edits.place_mark(review, II, BEAT, Mark.T_OFF, truth[BEAT] + 25))
    before = review.analysis.marks.copy()
    carried = carry(review, BEAT, [(II, Mark.T_OFF)])
    beats = [beat for _, beat, _, _ in carried.places]
    assert carried.n_beats == len(beats) >= len(truth) - 6
    assert not {9, 20, BEAT} & set(beats)
    review.apply(carried.edit)
    assert np.abs(review.analysis.marks[II, beats, Mark.T_OFF] - truth[beats] - 25).mean() < 2
    review.undo()
    np.testing.assert_array_equal(review.analysis.marks, before)


def test_a_second_carry_refines_the_first_but_not_a_mark_placed_singly_since(review):
    review.apply(shifted(review, Mark.T_OFF, 10))
    first = carry(review, BEAT, [(II, Mark.T_OFF)])
    review.apply(first.edit)
    single, *rest = (beat for _, beat, _, _ in first.places)
    review.apply(edits.place_mark(review, II, single, Mark.T_OFF, review.analysis.marks[II, single, Mark.T_OFF] + 1))
    before = review.analysis.marks[II, :, Mark.T_OFF].copy()
    review.apply(shifted(review, Mark.T_OFF, 6))
    review.apply(carry(review, BEAT, [(II, Mark.T_OFF)]).edit)
    moved = review.analysis.marks[II, :, Mark.T_OFF] - before
    assert moved[single] == 0
    assert moved[rest] == pytest.approx(moved[BEAT], abs=1)
    assert moved[BEAT] > 2


def test_one_step_back_to_automatic(review, automatic):
    review.apply(shifted(review, Mark.T_OFF, 10))
    review.apply(edits.restore_mark(review, II, BEAT, Mark.T_OFF))
    assert (review.status, review.analysis.to_dict()) == ("new", automatic.to_dict())
    review.apply(edits.delete_beats(review, [1]))
    review.apply(edits.set_conclusion("Sinus rhythm"))
    review.apply(edits.restore_all(review))
    assert (review.notes.conclusion, review.analysis.to_dict()) == ("Sinus rhythm", automatic.to_dict())


def test_markers_snap_to_corners_and_peaks(review):
    picture, marks_s = views.scale_space(review, II, BEAT), review.analysis.marks[II, BEAT] / 500
    peak_s = snapped(marks_s[Mark.R] + 0.006, snap_points_s(picture, Mark.R), 0.01)
    assert peak_s == pytest.approx(marks_s[Mark.R], abs=0.002)
    corners_s = snap_points_s(picture, Mark.T_OFF)
    assert np.abs(corners_s - marks_s[Mark.T_OFF]).min() < 0.03
    assert snapped(marks_s[Mark.T_OFF] + 0.2, corners_s, 0.01) == marks_s[Mark.T_OFF] + 0.2


@pytest.mark.parametrize("lag", [0, 3])
def test_analysing_again_keeps_the_corrections(review, lag):
    review.apply(shifted(review, Mark.T_OFF, 17))
    review.apply(edits.label_beats(review, [5], "S"))
    review.apply(edits.delete_beats(review, [1]))
    other = analyze(startup_recording(), "classic")
    again = review.analysed_again(replace(other, beats=other.beats + lag))
    assert again.analysis.method == "classic"
    assert again.analysis.marks[II, BEAT - 1, Mark.T_OFF] == review.analysis.marks[II, BEAT - 1, Mark.T_OFF]
    assert again.analysis.classes.tolist() == review.analysis.classes.tolist()


def test_a_signed_review_refuses_edits_until_it_is_reopened(review):
    review.sign("Dr A")
    with pytest.raises(EditError, match="signed by Dr A"):
        review.apply(shifted(review, Mark.T_OFF, 5))
    signed = review.analysis.to_dict()
    review.reopen()
    review.apply(shifted(review, Mark.T_OFF, 5))
    assert review.journal.entries[1].result.to_dict() == signed


LEADS, BEATS, SAMPLES = st.integers(0, 11), st.integers(0, 3), st.floats(0, 4999)
EDITS = st.one_of(
    st.tuples(st.just(edits.place_mark), LEADS, BEATS, st.sampled_from(Mark), st.none() | SAMPLES),
    st.tuples(st.just(edits.delete_marks), st.lists(LEADS, min_size=1), BEATS, st.just([Mark.T_OFF])),
    st.tuples(st.just(edits.add_wave), st.just(range(12)), BEATS, st.sampled_from(WAVES)),
    st.tuples(st.just(edits.place_global_mark), st.just(0), st.sampled_from(BOUNDARIES), st.floats(-900, 900)),
    st.tuples(st.just(edits.include_cycle), BEATS, st.booleans()),
    st.tuples(st.just(edits.label_beats), st.lists(BEATS, min_size=1), st.sampled_from("NSVFQ")),
    st.tuples(st.just(edits.add_beats), st.lists(SAMPLES, min_size=1, max_size=2)),
    st.tuples(st.just(edits.delete_beats), st.lists(BEATS, min_size=1, max_size=1)),
    st.tuples(st.just(edits.mark_artefact), st.floats(3800, 5000), st.floats(3800, 5000)),
    st.tuples(st.just(edits.exclude_lead), LEADS, st.booleans()),
)


@given(st.lists(EDITS, min_size=2, max_size=6))
def test_edits_keep_order_replay_alike_and_are_all_undone(automatic, steps):
    untouched = automatic.to_dict()
    review = Review(startup_recording(), automatic)
    for make, *arguments in steps:
        with suppress(EditError):
            edit = make(review, *arguments)
            review.apply(edit)
    assert np.array_equal(review.analysis.marks, in_order(review.analysis.marks), equal_nan=True)
    if average := review.analysis.epochs[0].average:
        assert np.array_equal(average.global_marks_ms, in_order(average.global_marks_ms[None])[0], equal_nan=True)
    assert Review(startup_recording(), automatic, review.journal.seal()).analysis.to_dict() == review.analysis.to_dict()
    while review.undo():
        pass
    assert review.analysis.to_dict() == automatic.to_dict() == untouched


@pytest.mark.parametrize("method", METHODS)
def test_the_scale_space_ties_each_boundary_to_an_arc_beside_it(method):
    review = Review(startup_recording(), analyze(startup_recording(), method))
    picture = views.scale_space(review, II, BEAT)
    marks_s = review.analysis.marks[II, BEAT] / 500
    arcs = {mark: arc for arc in picture.arcs for mark in arc.gave}
    assert len(arcs) >= 5
    for mark, arc in arcs.items():
        assert np.abs(arc.outline[:, 0] - marks_s[mark]).min() < 0.045
    assert (arcs[Mark.P_ON].sign, arcs[Mark.T_OFF].sign) == (1, -1)
    assert picture.angles_deg.shape == (len(picture.scales_ms), len(picture.times_s))
    assert (picture.chances is not None) == (method == "learned")
    for wave, chances in zip(WAVES, [] if picture.chances is None else picture.chances, strict=False):
        assert np.interp(marks_s[[wave.onset, wave.end]], picture.times_s, chances) == pytest.approx(0.5, abs=0.05)


def test_a_deleted_global_mark_is_added_where_the_automatic_one_was(review, automatic):
    review.apply(edits.place_global_mark(review, 0, Mark.T_OFF, None))
    review.apply(edits.add_global_mark(review, 0, Mark.T_OFF))
    now_ms, automatic_ms = (each.epochs[0].average.global_marks_ms[Mark.T_OFF] for each in (review.analysis, automatic))
    assert now_ms == pytest.approx(automatic_ms)


def test_a_wave_belongs_to_the_beat_that_it_stands_by(review, automatic):
    for wave in WAVES:
        assert edits.beat_of_wave(review, wave, *automatic.marks[II, BEAT, [wave.onset, wave.end]]) == BEAT
    with pytest.raises(EditError, match="No beat"):
        edits.beat_of_wave(review, WAVES[1], *automatic.marks[II, BEAT, [Mark.T_ON, Mark.T_OFF]])
