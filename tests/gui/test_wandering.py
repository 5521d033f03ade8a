"""A short turn of the endurance run, and proof that its checks can fail."""

import gc
import weakref

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from ecgstation.gui.app import responsive_interpreter
from ecgstation.review.storage.store import ReviewFile
from tools.benchmarks.oracles import BreachError, Ledger, check_shown
from tools.benchmarks.wanderer import Wanderer, run_events, write_recordings

ACTIONS = 150


def test_random_use_loses_no_edit_and_shows_nothing_stale(app, qtbot, tmp_path):
    with responsive_interpreter():
        wanderer = Wanderer(write_recordings(tmp_path), seed=0)
        try:
            wanderer.wander(ACTIONS)
        finally:
            print(*wanderer.trail, sep="\n")
            if isValid(wanderer.window):
                wanderer.window.desk.worker.stop()
                wanderer.window.deleteLater()
                run_events()


def test_edits_of_every_kind_can_all_be_undone(user):
    user.do("M", "Right", "X", "V", "Ctrl+Right", "Ctrl+Del", "E", "]", "Alt+N", "A", "Left", "Ctrl+]", "Shift+S")
    review = user.document.review
    assert len(review.edits) > 5
    while review.edits:
        n_edits = len(review.edits)
        user.do("Ctrl+Z")
        assert len(review.edits) < n_edits
    for name in ("beats", "marks", "classes", "rejections"):
        np.testing.assert_array_equal(getattr(review.analysis, name), getattr(review.original, name))


def test_the_checks_notice_a_stale_number_and_a_lost_edit(blank, folder, monkeypatch):
    ledger = Ledger()
    ledger.watch(blank.window)
    user = blank.open(folder / "a.hea")
    user.do("X")
    check_shown(user.window)
    user.window.summary.measurements.record["hr_bpm"].setText("90")
    with pytest.raises(BreachError, match="hr_bpm shows 90"):
        check_shown(user.window)
    monkeypatch.setattr(ReviewFile, "save", lambda *_: None)
    user.do("V")
    with pytest.raises(BreachError, match="not those of the file"):
        check_shown(user.window)
    user.do("Ctrl+Down")
    with pytest.raises(BreachError, match="not in its file"):
        ledger.check_left()


def test_nothing_keeps_a_recording_that_has_been_left(user, folder):
    user.do("M", "Right", "E", "]", "Ctrl+F")
    for key in user.window.panels.keys[::-1]:
        user.do(key)
    review = user.document.review
    held = {"review": review, "recording": review.recording, "result": review.analysis, "automatic": review.original}
    held = {name: weakref.ref(each) for name, each in held.items()}
    n_windows = len(QApplication.topLevelWidgets())
    del review
    # As the window does after an import. From then on, only counting references can free them.
    gc.freeze()
    user.open(folder / "b.hea")
    run_events()
    assert [name for name, reference in held.items() if reference() is not None] == []
    assert len(QApplication.topLevelWidgets()) == n_windows
