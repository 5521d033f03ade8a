"""The window while minutes are averaged again in the background."""

import shutil
import threading
from dataclasses import replace

import pytest

from ecgstation import read
from ecgstation.engine import analysis
from ecgstation.engine.marks import Mark
from ecgstation.gui.dialogs.reporting import ReportDialog
from ecgstation.review.editing import edits
from ecgstation.review.editing.rhythm_edits import label_families
from ecgstation.review.journal import Act
from ecgstation.review.review import Review
from ecgstation.review.reworking.reanalysis import Reanalyser
from ecgstation.review.storage.store import ReviewFile

MISCALLED = 2


@pytest.fixture
def go_on(monkeypatch):
    """The third minute is not analysed again before this is set."""
    event, part = threading.Event(), Reanalyser.part

    def held(self, order, *signal):
        if order.found.epoch.start == 120 * 250:
            event.wait()
        return part(self, order, *signal)

    monkeypatch.setattr(Reanalyser, "part", held)
    yield event
    event.set()


def saved(holter, folder, build):
    for file in holter[0].path.parent.iterdir():
        shutil.copy(file, folder)
    review = Review(read(folder / "h.hea"), holter[1])
    review.commit(review.prepare(Act.EDIT, build(review), defer=True))
    ReviewFile(review.recording).save(review.journal.seal(), review.status)
    return folder / "h.hea"


@pytest.fixture
def user(blank, holter, tmp_path, go_on):
    """All four minutes were pending, and the selected first one is done."""
    blank.desk.library.open(saved(holter, tmp_path, lambda review: label_families(review, [MISCALLED], "N")))
    blank.wait_until(lambda: blank.document.review is not None and blank.document.review.pending == (1, 2, 3))
    return blank


def test_the_selected_minute_comes_first_and_edits_made_meanwhile_hold(user, go_on):
    review = user.document.review
    assert user.window.status.stage.text() == "Averaging again: 3 minutes to go"
    user.document.go_to_beat(review.analysis.epochs[3].beats[5])
    user.wait_until(lambda: review.pending == (1, 2))
    beat = review.analysis.epochs[2].beats[5]
    user.desk.editor.make(lambda _: edits.delete_marks(review, [0], beat, [Mark.T_OFF]))
    user.window.signing.name = "Dr A"
    user.press("F12")
    assert not review.is_signed
    go_on.set()
    user.settle()
    assert (
        review.analysis.to_dict() == Review(review.recording, review.original, review.journal.seal()).analysis.to_dict()
    )


def test_a_report_that_is_asked_for_meanwhile_says_what_it_waits_for(user, go_on):
    user.press("Ctrl+P")
    dialog = user.dialog(ReportDialog)
    assert dialog.message.text().startswith("Averaging 3 minutes again")
    go_on.set()
    user.settle()
    assert dialog.pages
    assert not user.document.review.pending
    dialog.reject()


def test_the_findings_are_not_worked_out_on_the_windows_thread(user, go_on, monkeypatch):
    threads, interpret = [], analysis.interpret
    monkeypatch.setattr(analysis, "interpret", lambda exam: threads.append(threading.get_ident()) or interpret(exam))
    go_on.set()
    user.settle()
    assert user.desk.reading.listed
    assert len(threads) == 1
    assert threads != [threading.get_ident()]


def test_an_edit_made_while_the_findings_are_worked_out_holds(holter):
    review = Review(*holter)
    review.commit(review.prepare(Act.EDIT, label_families(review, [MISCALLED], "N"), defer=True))
    concluded = review.concluded(review.settled(review.pending))
    review.apply(edits.delete_marks(review, [0], review.analysis.epochs[2].beats[5], [Mark.T_OFF]))
    review.conclude(concluded)
    assert not review.pending
    assert review.analysis.to_dict() == Review(*holter, review.journal.seal()).analysis.to_dict()


def test_an_urgent_finding_does_not_seem_to_be_gone_meanwhile(blank, holter, tmp_path, go_on, monkeypatch):
    def with_a_pause(exam):
        found = interpret(exam)
        return replace(found, statements=(replace(found.statements[0], code="PAUSE", wording="Pause", urgent=True),))

    interpret = analysis.interpret
    monkeypatch.setattr(analysis, "interpret", with_a_pause)
    user = blank.open(saved(holter, tmp_path, lambda _: edits.set_conclusion("To be read")))
    strip, listing = user.window.urgent, user.window.summary.findings
    user.desk.editor.make(lambda review: label_families(review, [MISCALLED], "N"))
    user.wait_until(lambda: bool(user.document.review.pending))
    assert strip.isVisible()
    assert "being worked out again" in strip.message.text()
    assert listing.empty.text() == "Being worked out again…"
    go_on.set()
    user.settle()
    assert "Pause" in strip.message.text()
    assert not listing.empty.isVisible()
