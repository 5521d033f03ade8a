import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from ecgstation.engine import pipeline
from ecgstation.engine.marks import T_WAVE, Mark


def marks(user):
    return user.document.selected_marks.copy()


def select_t_end(user):
    user.press("Shift+M")
    assert user.document.selection.mark is Mark.T_OFF


def test_a_drag_moves_the_marker_with_the_pointer_and_is_one_step_to_undo(user):
    before, qt_ms = marks(user), user.number("beat", "qt_ms")
    user.drag(user.paper, user.grip(Mark.T_OFF), 9, let_go=False, held=Qt.KeyboardModifier.ControlModifier)
    moved_ms = 9 / user.view.px_per_s * 1000
    assert user.number("beat", "qt_ms") == pytest.approx(qt_ms + moved_ms, abs=2)
    QTest.mouseRelease(user.paper, Qt.MouseButton.LeftButton)
    after = marks(user)
    user.settle()
    assert user.window.status.saving.text() == "✓ Saved"
    user.press("Ctrl+Z")
    np.testing.assert_array_equal(marks(user), before)
    assert user.number("beat", "qt_ms") == qt_ms
    assert not user.window.commands["Undo"].isEnabled()
    user.press("Ctrl+Shift+Z")
    np.testing.assert_array_equal(marks(user), after)


def test_the_records_measurement_follows_a_drag(user):
    qt_ms = user.number("record", "qt_ms")
    user.drag(user.paper, user.grip(Mark.T_OFF), 14)
    assert user.number("record", "qt_ms") > qt_ms


def test_a_drag_leaves_nothing_stale_on_the_screen(user):
    user.press("4", "+", "+")
    user.drag(user.paper, user.grip(Mark.T_OFF), 40, let_go=False)
    during = user.on_screen()
    user.window.update()
    np.testing.assert_array_equal(during, user.on_screen())
    assert user.drawn_in(user.paper, user.desk.display.theme.edited, 10).sum() > 50


def test_a_marker_stops_at_its_neighbour(user):
    user.drag(user.paper, user.grip(Mark.T_OFF), -80)
    assert marks(user)[Mark.T_OFF] == marks(user)[Mark.T_PEAK] + 1


def test_a_shaky_click_on_a_handle_selects_it_and_moves_nothing(user):
    user.drag(user.paper, user.grip(Mark.P_ON), 2)
    assert user.document.selection.mark is Mark.P_ON
    assert user.document.review.edits == ()


def test_during_a_drag_escape_puts_the_marker_back_and_other_keys_wait(user):
    before, grip = marks(user), user.grip(Mark.T_OFF)
    user.drag(user.paper, grip, 9, let_go=False)
    user.press("Down", "Ctrl+Z", "X", "Ctrl+Down")
    assert marks(user)[Mark.T_OFF] > before[Mark.T_OFF]
    user.press("Esc")
    QTest.mouseMove(user.paper, grip.toPoint() + QPoint(12, 0))
    QTest.mouseRelease(user.paper, Qt.MouseButton.LeftButton)
    np.testing.assert_array_equal(marks(user), before)
    assert user.document.review.edits == ()


def test_keys_alone_choose_a_beat_a_lead_and_a_marker_and_nudge_it(user):
    user.document.go_to_beat(2)
    user.press("Right", "Down", "M")
    assert (user.document.selection.beat, user.document.selection.mark) == (3, Mark.P_ON)
    assert user.window.summary.measurements.beat_heading.text() == "Beat 4\nin III"
    start = round(marks(user)[Mark.P_ON])
    user.press("Left", "Left", "Shift+Left", "Right")
    assert marks(user)[Mark.P_ON] == start - 1 - 1 - 5 + 1
    user.press("Esc", "Left", "Up")
    assert user.document.selection.beat == 2
    user.press("Ctrl+Z")
    assert user.window.summary.measurements.beat_heading.text() == "Beat 4\nin III"
    assert user.window.status.stage.text() == "Undid: move P onset, beat 4 in III"


def test_what_cannot_be_measured_in_a_beat_says_why(user):
    user.click(user.paper, user.point("II", user.document.analysis.beats[0] / 500))
    assert user.measured("beat", "qtc_ms") == "—"
    assert "needs two beats in a row" in user.window.summary.measurements.reasons.text()


def test_corrections_outlast_another_recording_and_another_analysis(user):
    select_t_end(user)
    user.press("Shift+Right", "X")
    user.settle()
    corrected = user.document.analysis.to_dict()
    user.press("Ctrl+Down")
    user.settle()
    assert user.window.recordings.list.item(0).text() == "a · edited"
    for keys in ("Ctrl+Up", "F5"):
        earlier = user.document.review
        user.press(keys)
        user.settle()
        assert user.document.review is not earlier
        assert user.document.analysis.to_dict() == corrected
    user.press("Ctrl+Z", "Ctrl+Z")
    user.settle()
    assert user.window.recordings.list.item(0).text() == "a · new"
    assert user.document.review.edits == ()


def test_cancelling_a_second_analysis_brings_the_corrections_back(user, request):
    select_t_end(user)
    user.press("Right")
    review = user.document.review
    request.getfixturevalue("gate")
    user.press("F5")
    assert user.document.review is None
    user.press("Esc")
    assert user.document.review is review


def test_a_correction_that_a_new_analysis_has_no_marker_for_is_kept(user, monkeypatch):
    def without_t_waves(*arguments, analyze=pipeline.analyze, **named):
        analysis = analyze(*arguments, **named)
        analysis.marks[..., T_WAVE.marks] = np.nan
        return analysis

    select_t_end(user)
    user.press("Right", "X")
    user.settle()
    placed = marks(user)[Mark.T_OFF]
    monkeypatch.setattr(pipeline, "analyze", without_t_waves)
    user.press("F5")
    user.settle()
    assert marks(user)[Mark.T_OFF] == placed
    assert len(user.document.review.edits) == 2
    select_t_end(user)
    assert user.window.status.marker.text() == "T end: added"


def test_nothing_in_the_status_bar_overlaps(user):
    user.drag(user.paper, user.grip(Mark.T_OFF), 9)
    user.settle()
    status = user.window.status
    assert status.reading.geometry().right() < status.saving.geometry().left()
