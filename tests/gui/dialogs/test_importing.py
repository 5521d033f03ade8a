"""Files that do not state their rate or unit, and the choice of channels."""

import numpy as np
import pytest
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ecgstation.gui.dialogs.importing.dialog import ImportDialog


@pytest.fixture
def bare(folder, truth):
    """Lead II in µV at 500 Hz, with no word of either. It is listed between `a` and `b`."""
    path = folder / "a2.txt"
    np.savetxt(path, truth.recording.samples()[1] * 1000, fmt="%.1f")
    return path


def keys(user, *pressed):
    dialog = user.dialog(ImportDialog)
    user.wait_until(dialog.isActiveWindow)
    for each in pressed:
        combination = QKeySequence(each)[0]
        QTest.keyClick(dialog.windowHandle(), combination.key(), combination.keyboardModifiers())
        # Qt holds a button down for a moment after its letter is pressed.
        if each.startswith("Alt+"):
            user.wait_until(lambda: not any(unit.isDown() for unit in dialog.units.values()))
    if QApplication.activeModalWidget():
        user.wait_until(lambda: not dialog.pause.isActive())
    user.come_back()


def test_nothing_is_suggested_and_the_check_follows_the_answers(blank, bare):
    dialog = blank.open(bare).dialog(ImportDialog)
    assert dialog.lines.toPlainText().splitlines()[0] == bare.read_text().splitlines()[0]
    assert not dialog.rate.text()
    assert not any(unit.isChecked() for unit in dialog.units.values())
    keys(blank, *"250", "Return")
    assert dialog.isVisible()
    assert dialog.strip.fs is None
    keys(blank, "Alt+M")
    assert "sampling rate" in dialog.caution.text()
    assert "unit or gain is wrong" in dialog.caution.text()
    keys(blank, "Alt+U", "Alt+R", "Ctrl+A", *"500")
    assert int(dialog.verdict.text().split()[2].removesuffix("/min")) == pytest.approx(72, abs=3)
    assert not dialog.caution.text()
    keys(blank, "Return")
    assert blank.number("record", "hr_bpm") == pytest.approx(72, abs=3)
    assert "500 Hz, µV" in blank.window.summary.facts.text()


def test_answers_are_kept_and_changing_them_destroys_no_review(blank, bare):
    blank.open(bare)
    keys(blank, *"500", "Alt+U", "Return")
    blank.do("V")
    review = bare.with_name("a2.txt.ecgreview")
    saved = review.read_bytes()
    assert len(blank.open(bare).document.review.edits) == 1
    blank.do("Ctrl+Shift+I")
    assert "has a review" in blank.dialog(ImportDialog).review_note.text()
    keys(blank, "Ctrl+A", *"400", "Return")
    assert blank.document.analysis.fs == 400
    blank.do("V")
    assert review.read_bytes() == saved
    blank.do("Ctrl+Shift+I")
    assert "500 Hz, µV" in blank.dialog(ImportDialog).review_note.text()
    keys(blank, "Ctrl+A", *"500", "Return")
    assert len(blank.document.review.edits) == 1
    bare.write_text("1.5\n" + bare.read_text())
    assert not blank.open(bare).dialog(ImportDialog).rate.text()


def test_a_walk_through_the_folder_offers_the_dialog_and_goes_on(bare, user):
    user.do("Ctrl+Down")
    assert not QApplication.activeModalWidget()
    assert user.window.recordings.list.item(1).text() == "a2 · to import"
    user.do("Ctrl+R")
    keys(user, "Esc")
    user.do("Ctrl+Down")
    assert user.document.source.path.name == "b.hea"


def test_files_of_one_stem_are_told_apart(blank, bare, folder):
    bare.rename(folder / "a.txt")
    assert blank.open(folder / "a.hea").desk.library.titles[:3] == ["hea: a", "txt: a", "b"]


def test_channels_are_chosen_by_keys_and_those_left_out_are_named(blank, write, truth):
    blank.open(write(truth.recording.samples()[[1, 6, 10]], ["II", "V1", "Resp"]))
    assert "Left out: Resp" in blank.window.summary.facts.text()
    blank.do("Ctrl+Shift+I")
    keys(blank, "Down", "Space", "Down", "Space", "Return")
    assert blank.document.analysis.leads == ("II", "Resp")
    assert "Left out: V1" in blank.window.summary.facts.text()


def test_a_file_with_no_ecg_channel_asks_for_one(blank, write, truth):
    dialog = blank.open(write(truth.recording.samples()[[1, 6]], ["EEG", "EMG"])).dialog(ImportDialog)
    assert not dialog.go.isEnabled()
    keys(blank, "Space", "Return")
    assert blank.document.analysis.leads == ("EEG",)


def test_a_text_file_that_states_the_wrong_unit_can_be_put_right(blank, truth, tmp_path):
    table = np.column_stack([np.arange(5000) / 500, truth.recording.samples()[1] * 1000])
    np.savetxt(tmp_path / "wrong.csv", table, fmt="%.3f", delimiter=",", header="time (s),II (mV)", comments="")
    assert not blank.open(tmp_path / "wrong.csv").document.is_calibrated
    blank.do("Ctrl+Shift+I")
    keys(blank, "Alt+U", "Return")
    assert blank.document.is_calibrated


def test_a_column_that_is_ticked_may_raise_the_question_of_its_unit(blank, truth, tmp_path):
    table = np.column_stack([np.arange(5000) / 500, truth.recording.samples()[[1, 6]].T])
    np.savetxt(tmp_path / "two.csv", table, fmt="%.3f", delimiter=",", header="time (s),II (mV),Resp", comments="")
    blank.open(tmp_path / "two.csv").do("Ctrl+Shift+I")
    keys(blank, "Down", "Space")
    assert blank.dialog(ImportDialog).verdict.text() == "Choose the unit."
    keys(blank, "Alt+M", "Return")
    assert blank.document.analysis.leads == ("II", "Resp")
