"""Faults are planted in the window, and each names the patient."""

import threading

import pytest
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from ecgstation.faults import log_path
from ecgstation.gui.frame.safety_net import faults_shown
from ecgstation.review.review import Review
from ecgstation.review.storage.store import ReviewFile

POISON = "Quillfeather"


def fail(*_, **__):
    raise ZeroDivisionError(POISON)


def let_run():
    """In a loop of Qt's own, as the real window runs."""
    loop = QEventLoop()
    QTimer.singleShot(30, loop.quit)
    loop.exec()


def saved(user):
    return ReviewFile(user.document.source.recording).load()


@pytest.fixture
def victim(blank, folder):
    (folder / "a.hea").rename(folder / f"{POISON}.hea")
    yield blank.open(folder / f"{POISON}.hea")
    assert log_path().read_text().count("ZeroDivisionError") == 1
    assert POISON not in log_path().read_text()


def test_a_fault_in_a_command_is_told_and_what_was_being_typed_is_saved(victim, monkeypatch):
    victim.do("Ctrl+M")
    victim.type(POISON)
    monkeypatch.setattr(victim.document, "go_to_beat", fail)
    with faults_shown(victim.desk, victim.window.banner.say):
        QTimer.singleShot(0, victim.window.commands["Next beat"].trigger)
        let_run()
        victim.settle()
    assert "ZeroDivisionError" in victim.window.banner.message.text()
    assert str(log_path()) in victim.window.banner.message.text()
    assert saved(victim).notes.conclusion == POISON


def test_a_fault_in_painting_is_told_once_and_can_be_dismissed(victim):
    class Broken(QWidget):
        def paintEvent(self, event):
            painter = QPainter(self)
            fail(painter)

    banner = victim.window.banner
    with faults_shown(victim.desk, victim.window.banner.say):
        broken = Broken(victim.paper)
        broken.show()
        let_run()
        assert banner.isVisible()
        assert "could not be drawn" in banner.message.text()
        banner.button.click()
        broken.update()
        let_run()
        assert not banner.isVisible()
        broken.hide()


def test_a_fault_in_a_thread_is_told(victim):
    with faults_shown(victim.desk, victim.window.banner.say):
        thread = threading.Thread(target=fail)
        thread.start()
        thread.join()
        victim.settle()
    assert "ZeroDivisionError" in victim.window.banner.message.text()


@pytest.mark.parametrize("key", ["V", "E"], ids=["at once", "on the worker"])
def test_a_fault_in_one_edit_costs_no_other(victim, monkeypatch, key):
    victim.do("M", "Right")
    with monkeypatch.context() as patch:
        patch.setattr(Review, "prepare", fail)
        victim.do(key)
    assert "could not be made" in victim.window.banner.message.text()
    victim.do("X")
    assert len(saved(victim).edits) == 2
