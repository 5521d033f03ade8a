import numpy as np
import pytest

from ecgstation.engine.marks import Mark
from ecgstation.leads import TWELVE_LEADS
from ecgstation.review.editing import edits


def rows(user):
    return {row.finding.code: row for row in user.window.summary.findings.rows}


def signs(user):
    return {code: row.sign.text() for code, row in rows(user).items()}


@pytest.fixture
def urgent(user):
    """With a QT of 540 ms and a PR of 250 ms."""
    onset_ms = user.document.analysis.epochs[0].average.global_marks_ms[Mark.QRS_ON]
    for mark, ms in ((Mark.T_OFF, 540), (Mark.P_ON, -250)):
        user.desk.editor.make(lambda review, mark=mark, ms=ms: edits.place_global_mark(review, 0, mark, onset_ms + ms))
    user.settle()
    return user


def test_verdicts_by_keys_alone_go_from_one_finding_to_the_next(urgent):
    user, strip = urgent, urgent.window.urgent
    assert (next(iter(rows(user))), strip.isVisible()) == ("LONG_QT", True)
    assert "URGENT" in strip.message.text()
    user.do("]", "Alt+N", "Alt+Y")
    assert signs(user) == {"LONG_QT": "✕", "SR": "✓", "PVC": "?", "AVB1": "?"}
    assert not strip.isVisible()
    user.do("Alt+Shift+Y")
    assert list(signs(user).values()) == ["✕", "✓", "✓", "✓"]
    user.do("Alt+Shift+Z")
    assert (set(signs(user).values()), strip.isVisible()) == ({"?"}, True)
    user.do("Ctrl+Z")
    assert not strip.isVisible()


def test_a_second_click_takes_a_verdict_back_and_signing_confirms_the_rest(user):
    for expected in ("✕", "?"):
        user.click(rows(user)["PVC"].reject)
        assert (signs(user)["PVC"], rows(user)["PVC"].reject.isChecked()) == (expected, expected == "✕")
    user.desk.editor.sign("Signer")
    user.settle()
    assert set(signs(user).values()) == {"✓"}
    assert not rows(user)["PVC"].reject.isVisible()


def test_a_click_frames_the_beats_behind_a_finding_until_escape(user):
    user.click(rows(user)["PVC"].name)
    analysis, beat = user.document.analysis, user.document.selection.beat
    assert analysis.classes[beat] == "V"
    framed = user.pixels(user.paper)
    user.do("Esc")
    columns = np.flatnonzero((framed != user.pixels(user.paper)).any(axis=(0, 2)))
    left, middle, right = (user.point("II", analysis.beats[beat] / analysis.fs + s).x() for s in (-0.4, 0, 0.7))
    assert left < columns[0] < middle < columns[-1] < right


def test_an_abnormal_ecg_is_read_without_scrolling(urgent):
    summary = urgent.window.summary
    for part in (summary.patient, summary.measurements, *summary.findings.rows, summary.findings.screen_line):
        assert part.visibleRegion().boundingRect().height() == part.height()


def test_a_flat_recording_is_called_unreadable_and_never_normal(blank, write):
    user = blank.open(write(np.zeros((12, 5000)), TWELVE_LEADS))
    listing = user.window.summary.findings
    assert (list(rows(user)), listing.withheld.isVisible()) == (["UNREADABLE"], False)
    user.do("Alt+W")
    assert listing.withheld.text() == "All other findings: the recording is unreadable."
    user.do("]", "Alt+N")
    assert "does not mean a normal ECG" in listing.empty.text()


def test_a_positive_screen_stands_above_the_list_unless_a_finding_is_urgent(user, monkeypatch):
    listing = user.window.summary.findings
    assert listing.screen_line.y() > listing.rows[-1].y()
    monkeypatch.setattr("ecgstation.engine.interpretation.model.Screen.positive", True)
    user.press("]", "Alt+Y")
    user.settle()
    assert listing.screen_line.y() < listing.rows[0].y()
    user.desk.editor.make(lambda review: edits.place_global_mark(review, 0, Mark.T_OFF, 500))
    user.settle()
    assert listing.rows[0].finding.urgent
    assert listing.screen_line.y() > listing.rows[-1].y()


def is_in_sight(part):
    return part.visibleRegion().boundingRect().height() == part.height()


def test_a_short_panel_drops_the_evidence_and_then_says_how_many_findings_are_below(urgent):
    user, summary = urgent, urgent.window.summary
    last, more = summary.findings.rows[-1], summary.more_below
    assert (last.gist.isVisible(), more.isVisible()) == (True, False)

    def cut_through_the_last():
        spare_px = summary.viewport().height() - last.name.mapTo(summary.viewport(), last.name.rect().center()).y()
        summary.setFixedHeight(summary.height() - spare_px)
        user.wait_until(lambda: more.isVisible() or is_in_sight(last.name))

    cut_through_the_last()
    assert (last.gist.isVisible(), more.isVisible(), is_in_sight(last.name)) == (False, False, True)
    assert summary.findings.rows[0].evidence.isVisible()
    cut_through_the_last()
    assert more.text() == "▾ 2 more findings"
    user.click(more)
    assert (more.isVisible(), is_in_sight(last.name)) == (False, True)
    summary.setFixedHeight(summary.height() + 150)
    user.wait_until(last.gist.isVisible)
