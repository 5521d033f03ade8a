import sqlite3
import threading
from contextlib import closing

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QMessageBox

import ecgstation
from ecgstation.gui.background import jobs
from ecgstation.review.editing import edits
from ecgstation.review.storage.places import Claim
from ecgstation.review.storage.store import ReviewError, ReviewFile, Trouble


def saved(path):
    return ReviewFile(ecgstation.read(path)).load()


def offers(user):
    return [text for text, button in user.window.lock_bar.buttons.items() if button.isVisible()]


@pytest.fixture
def disk(monkeypatch):
    """Saves wait until it is `ready`, and fail while it `is_full`."""

    def save(file, *given, save=ReviewFile.save):
        save_with.ready.wait()
        if save_with.is_full:
            raise ReviewError(Trouble.FULL, file.path)
        save(file, *given)

    save_with = save
    save.is_full, save.ready = False, threading.Event()
    save.ready.set()
    monkeypatch.setattr(ReviewFile, "save", save)
    return save


def test_edits_are_saved_and_come_back_without_an_analysis(user, folder, monkeypatch):
    assert not list(folder.glob("*.ecgreview"))
    user.do("V", "Alt+2")
    assert saved(folder / "a.hea").original.method == "classic"
    user.open(folder / "b.hea")
    monkeypatch.setattr(jobs, "review_of", None)
    user.open(folder / "a.hea")
    assert "V" in user.document.analysis.classes
    assert user.window.status.saving.text() == "✓ Saved"


def test_quitting_waits_for_the_save_and_takes_what_is_still_being_typed(user, folder, disk):
    disk.ready.clear()
    user.press("Ctrl+M")
    user.type("Fine")
    user.press("Ctrl+Q")
    assert user.window.isVisible()
    assert user.window.status.saving.text() == "Saving…"
    disk.ready.set()
    user.wait_until(lambda: not any(each.isVisible() for each in QApplication.topLevelWidgets()))
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert saved(folder / "a.hea").notes.conclusion == "Fine"


def test_a_full_disk_is_said_asked_about_and_tried_again(user, folder, disk):
    disk.is_full = True
    user.do("V")
    assert "NOT SAVED" in user.window.status.saving.text()
    assert "disk is full" in user.window.lock_bar.message.text()
    user.do("Ctrl+Down")
    user.answer("Keep")
    assert user.document.source.title == "a"
    disk.is_full = False
    user.desk.autosave._retry.start(0)
    user.wait_until(user.window.lock_bar.isHidden)
    assert len(saved(folder / "a.hea").edits) == 1


def test_anothers_edits_are_not_written_over_and_ours_go_to_a_copy(user, folder, tmp_path):
    user.do("V")
    file = ReviewFile(ecgstation.read(folder / "a.hea"))
    theirs = file.load()
    theirs.apply(edits.set_conclusion("Theirs"))
    file.save(theirs.journal.seal(), theirs.status)
    user.do("S")
    user.do("Ctrl+Shift+R")
    assert "another window or machine" in user.dialog(QMessageBox).text()
    user.answer("copy")
    user.pick_file(tmp_path / "mine.ecgreview")
    assert user.document.review.notes.conclusion == "Theirs"
    (tmp_path / "mine.ecgreview").replace(file.path)
    assert "S" in saved(folder / "a.hea").analysis.classes


@pytest.mark.parametrize("trouble", ["damaged", "newer version", "recording has changed"])
def test_a_review_that_cannot_be_used_is_left_alone_until_a_new_one_is_asked_for(user, folder, trouble):
    user.do("V")
    path = (folder / "a.hea.ecgreview").rename(folder / "b.hea.ecgreview")
    if trouble == "damaged":
        path.write_bytes(b"not a review" * 100)
    elif trouble == "newer version":
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA user_version = 99")
    content = path.read_bytes()
    user.do("Ctrl+Down")
    user.do("V", "M", "Right", "F5")
    assert trouble in user.window.lock_bar.message.text()
    assert user.document.review.edits == ()
    assert path.read_bytes() == content
    assert ("Start a new review" in offers(user)) == (trouble != "newer version")
    if trouble != "newer version":
        user.click(user.window.lock_bar.buttons["Start a new review"])
        user.do("V")
        assert len(saved(folder / "b.hea").edits) == 1
        assert (folder / "b.hea.ecgreview.old1").read_bytes() == content


def test_a_second_window_looks_and_edits_once_the_first_has_gone(blank, folder):
    first = Claim(folder / "a.hea")
    blank.open(folder / "a.hea").do("V")
    assert "another window" in blank.window.lock_bar.message.text()
    assert blank.document.review.edits == ()
    first.release()
    blank.click(blank.window.lock_bar.buttons["Load the saved review"])
    blank.do("V")
    assert len(saved(folder / "a.hea").edits) == 1


def test_the_simulated_recording_says_that_it_is_not_saved(blank):
    blank.open(None).do("V")
    assert "not saved" in blank.window.status.saving.text()
