import threading

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ecgstation.engine.marks import P_WAVE, Mark
from ecgstation.review.review import Review

SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


def beat_s(user, beat):
    return user.document.analysis.beats[beat] / 500


def select_stretch(user, start_s, stop_s):
    start = user.point("II", start_s)
    user.drag(user.paper, start, round(user.point("II", stop_s).x() - start.x()), held=SHIFT)


@pytest.fixture
def held(monkeypatch):
    """Holds the worker's edits until it is set."""
    release, prepare = threading.Event(), Review.prepare

    def slowly(review, act, edit=None, progress=lambda _: None, **options):
        while threading.current_thread() is not threading.main_thread() and not release.wait(0.005):
            progress(0.3)
        return prepare(review, act, edit, progress, **options)

    monkeypatch.setattr(Review, "prepare", slowly)
    return release


def test_an_edit_is_complete_once_for_a_drag_and_once_for_each_key(user):
    completed = []
    user.desk.editor.completed.connect(completed.append)
    user.drag(user.paper, user.grip(Mark.T_OFF), 12, let_go=False)
    assert completed == []
    QTest.mouseRelease(user.paper, Qt.MouseButton.LeftButton)
    assert completed == [user.document.review]
    user.do("Left", "Left", "V", "Ctrl+Z", "Ctrl+Shift+Z")
    assert len(completed) == 6


def test_a_long_recordings_figures_are_current_when_a_drag_ends(blank, folder):
    user = blank.open(folder / "d.hea")
    user.do("Shift+A")
    plot, before = user.window.panels.averaged.all_leads, user.number("record", "qt_ms")
    user.drag(plot, plot.grips()[Mark.T_OFF], 30)
    rows = {row.key: row.value for row in user.document.analysis.measurements.rows()}
    assert user.number("record", "qt_ms") == rows["qt_ms"] > before


def test_a_dragged_marker_snaps_to_a_feature_unless_a_modifier_is_held(user):
    user.do("4", "+", "+")
    grip, start_s = user.grip(Mark.QRS_ON), user.document.selected_marks[Mark.QRS_ON] / 500
    user.drag(user.paper, grip, 0, let_go=False)
    points_s = user.desk.snapper.points_s
    user.press("Esc")
    QTest.mouseRelease(user.paper, Qt.MouseButton.LeftButton)
    target_s = points_s[points_s < start_s - 0.02][-1]
    across_px = round((target_s + 0.009 - start_s) * user.view.px_per_s)
    for modifier, wanted_s in ((Qt.KeyboardModifier.NoModifier, target_s), (CTRL, target_s + 0.009)):
        user.drag(user.paper, grip, across_px, held=modifier)
        assert user.document.selected_marks[Mark.QRS_ON] / 500 == pytest.approx(wanted_s, abs=0.004)
        assert not len(user.desk.snapper.points_s)
        user.do("Ctrl+Z")


def test_markers_and_waves_are_deleted_added_and_restored(user):
    user.document.go_to_beat(3)
    before = user.document.analysis.marks.copy()
    user.right_click(user.paper, user.grip(Mark.T_OFF))
    user.choose("Delete marker")
    assert user.measured("beat", "qt_ms") == "—"
    user.press("Y")
    user.choose("T end")
    assert user.document.selected_marks[Mark.T_OFF] == pytest.approx(before[1, 3, Mark.T_OFF], abs=15)
    user.do("L")
    np.testing.assert_array_equal(user.document.analysis.marks, before)
    user.do("M", "Ctrl+Shift+Del")
    assert np.isnan(user.document.analysis.marks[:, 3, P_WAVE.marks]).all()
    user.do("P")
    assert np.flatnonzero(np.isfinite(user.document.analysis.marks[:, 3, Mark.P_ON])).tolist() == [1]
    user.do("P")
    assert user.paper.prompt.message.text().startswith("The P wave is marked already")
    user.do("Shift+L")
    np.testing.assert_array_equal(user.document.analysis.marks, before)
    user.do("Shift+A", "Del")
    assert user.measured("record", "qt_ms") == "—"
    user.press("Y")
    user.choose("Global T end")
    assert user.number("record", "qt_ms") > 300


def test_beats_are_deleted_added_and_labelled_and_the_views_follow_their_numbers(user):
    beats, cycles = user.document.analysis.beats.copy(), user.window.panels.averaged.cycles
    user.do("F7")
    user.right_click(user.paper, QPointF(user.point("II", beat_s(user, 2)).x(), 10))
    user.choose("Delete beat")
    assert len(cycles.items) == len(user.document.analysis.beats) == len(beats) - 1
    assert not user.desk.cursor.shown
    user.document.go_to_beat(len(beats) - 2)
    user.do("V")
    user.right_click(user.paper, user.point("II", beats[2] / 500 + 0.03))
    user.choose("Add beat at the cursor")
    np.testing.assert_allclose(user.document.analysis.beats, beats, atol=5)
    assert user.document.selection.beat == 2
    assert user.document.analysis.classes[-1] == "V"
    user.do("Ctrl+Z", "Ctrl+Z")
    assert user.window.status.stage.text() == f"Undid: label beat ventricular, beat {len(beats) - 1}"
    user.do("Ctrl+Shift+L")
    np.testing.assert_array_equal(user.document.analysis.beats, beats)
    assert user.document.selection.beat == len(cycles.items) - 1 == len(beats) - 1


def test_keys_alone_mark_an_artefact_clear_it_and_exclude_a_lead(user):
    beats = user.document.analysis.beats.copy()
    user.document.go_to_beat(2)
    user.do("K", "Shift+Left", "K", "Ctrl+Right", "Ctrl+Right", "Right", "Z")
    assert user.document.review.artefacts == ((beats[2] - 20, beats[3] + 1),)
    assert len(user.document.analysis.beats) == len(beats) - 2
    user.right_click(user.paper, user.point("II", beats[2] / 500 + 0.3))
    user.choose("Clear artefact")
    user.do("E")
    assert len(user.document.analysis.beats) == len(beats)
    assert "Excluded by the clinician: II" in user.window.summary.warnings.text()
    assert user.drawn_in(user.paper, user.desk.display.theme.edited, 30).sum() > 500
    user.do("E")
    assert user.document.review.excluded_leads == ()


def test_a_p_wave_with_no_qrs_is_added_moved_and_deleted(user):
    start_s = beat_s(user, 3) + 0.4
    select_stretch(user, start_s, start_s + 0.12)
    user.do("O", "Esc")
    assert user.window.summary.lone_p.text() == "1 P wave with no QRS"
    user.click(user.paper, user.point("II", start_s + 0.06))
    user.drag(user.paper, user.point("II", start_s + 0.12), 5)
    (end,) = user.document.analysis.lone_p.end
    assert end / 500 == pytest.approx(start_s + 0.12 + 5 / user.view.px_per_s, abs=0.015)
    user.do("Esc", "Home", *["Ctrl+Left"] * 3, "H", "Shift+O")
    assert not len(user.document.analysis.lone_p.end)


def test_a_correction_is_offered_previewed_and_applied_to_similar_beats_as_one_step(user):
    user.document.go_to_beat(3)
    before, prompt = user.document.analysis.marks[1, :, Mark.T_OFF].copy(), user.paper.prompt
    assert not prompt.isVisible()
    user.do("Shift+M", "Shift+Right", "Shift+Right")
    user.click(prompt.go)
    count = user.desk.to_similar.preview.carried.n_beats
    assert prompt.message.text().startswith(f"Preview: {count} similar beats")
    assert len(user.document.review.edits) == 1
    user.do("Ctrl+Return")
    moved = user.document.analysis.marks[1, :, Mark.T_OFF] - before
    assert (moved > 4).sum() == count + 1 > 8
    assert moved[7] == 0
    assert not prompt.isVisible()
    user.do("Ctrl+Z")
    assert (user.document.analysis.marks[1, :, Mark.T_OFF] > before).sum() == 1


def test_slow_edits_wait_their_turn_and_can_be_cancelled(user, held):
    user.document.go_to_beat(2)
    user.press("Ctrl+Del", "Right", "V")
    assert (user.window.status.stage.text(), user.window.status.button.text()) == ("Correcting…", "Cancel")
    user.do("Esc")
    review = user.document.review
    assert review.edits == ()
    sample = review.analysis.beats[4]
    user.press("Ctrl+Del", "Right", "V", "Ctrl+Down")
    held.set()
    user.settle()
    assert user.document.source.title == "b"
    assert review.analysis.beats[review.analysis.classes == "V"][0] == sample
    assert len(user.open(user.desk.library.listed[0]).document.review.edits) == 2


def test_a_signed_review_refuses_every_edit_calmly(user):
    user.document.review.sign("the reader")
    for keys in (("M", "Right"), ("Del",), ("V",), ("E",), ("Ctrl+Del",), ("Ctrl+Shift+L",)):
        QTest.mouseClick(user.paper.prompt.close_button, Qt.MouseButton.LeftButton)
        user.do(*keys)
        assert user.paper.prompt.message.text().startswith(("This review is signed", "Nothing is corrected"))
    assert user.document.review.edits == ()
    assert not user.window.banner.isVisible()
    assert QApplication.activeModalWidget() is None
