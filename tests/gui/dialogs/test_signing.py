from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog, QLineEdit, QTreeWidget

from ecgstation.review.storage.places import status_of


def test_details_findings_and_a_conclusion_by_keys_alone_and_undone(user):
    review = user.document.review
    user.do("Ctrl+I")
    for text in ("Test Name", "7", "200"):
        user.type(text)
        user.do("Tab")
    assert user.window.summary.patient.complaint.isVisible()
    user.do("Down", "Shift+Tab", "Ctrl+A")
    user.type("61")
    user.do("Return", "Ctrl+G")
    for text in ("atrial fib", "notched P, in V1", "LVH?"):
        user.type(text)
        user.do("Return")
    user.do("Ctrl+M")
    user.type("New AF")
    user.do("Esc")
    assert user.window.summary.patient.words.text() == "Test Name · ID 7 · Female · 61 years"
    assert review.notes.findings == (("AF", "Atrial fibrillation"), (None, "notched P, in V1"), (None, "LVH?"))
    assert review.notes.conclusion == "New AF"
    assert len(review.edits) == 8
    user.do("Ctrl+Z")
    assert user.window.opinion.conclusion.toPlainText() == ""
    user.do("[", "Alt+N")
    assert [finding.text for finding in review.notes.findings] == ["Atrial fibrillation", "LVH?"]
    user.do("Ctrl+Z")
    assert len(review.notes.findings) == 3


def test_signing_locks_remembers_the_name_and_leads_on(user, folder):
    user.do("F12")
    line = user.dialog(QInputDialog).findChild(QLineEdit)
    QTest.keyClicks(line, "Signer")
    QTest.keyClick(line, Qt.Key.Key_Return)
    user.come_back()
    assert "Signed by Signer" in user.window.lock_bar.message.text()
    user.do("V", "M", "Right", "F5")
    assert user.document.review.edits == ()
    user.click(user.window.lock_bar.buttons["Next unsigned recording"])
    user.do("V", "F12")
    user.do("Shift+F12")
    assert user.window.lock_bar.isHidden()
    assert [status_of(folder / name) for name in ("a.hea", "b.hea")] == ["signed", "edited"]
    user.open(folder)
    rows = user.window.recordings.list
    assert [rows.item(row).text() for row in range(3)] == ["a · signed", "b · edited", "c · new"]
    user.do("Ctrl+Down")
    user.do("Ctrl+Shift+H")
    log = user.dialog(QTreeWidget)
    assert [(log.topLevelItem(row).text(1), log.topLevelItem(row).text(2)[:6]) for row in range(3)] == [
        ("Signer", what) for what in ("reopen", "sign", "label ")
    ]
