"""What the window shows while a long analysis runs, and that it runs only once."""

import threading

import pytest
from PySide6.QtCore import QRect

from ecgstation.engine import pipeline
from ecgstation.gui.models.document import Stage
from ecgstation.gui.models.viewport import HEADER_PX
from ecgstation.review.storage import analysis_cache


@pytest.fixture
def go_on(monkeypatch):
    """Each analysis waits for this once it has its beats."""
    event, epoch_ranges = threading.Event(), pipeline.epoch_ranges
    monkeypatch.setattr(pipeline, "epoch_ranges", lambda recording: event.wait() and epoch_ranges(recording))
    yield event
    event.set()


def test_beats_show_before_the_analysis_ends_and_go_if_it_is_cancelled(blank, folder, go_on):
    def ruler():
        return blank.paper.grab(QRect(0, 0, blank.paper.width(), HEADER_PX)).toImage()

    blank.desk.library.open(folder / "a.hea")
    blank.wait_until(lambda: blank.document.early_beats is not None)
    assert blank.document.stage is Stage.ANALYSING
    with_beats = ruler()
    blank.desk.library.cancel()
    assert blank.document.early_beats is None
    assert ruler() != with_beats


def test_a_recording_opened_before_is_not_analysed_again(blank, folder, monkeypatch):
    monkeypatch.setattr(analysis_cache, "LEAST_HOLTER_S", 5)
    first = blank.open(folder / "a.hea").document.analysis
    monkeypatch.setattr(pipeline, "analyze", None)
    again = blank.open(folder / "a.hea").document.analysis
    assert again is not first
    assert again.to_dict() == first.to_dict()
    assert not list(folder.glob("*.ecgreview"))
