import numpy as np
import pytest
from PySide6.QtCore import QPointF

from ecgstation.engine.conditioning.filters import Filters
from ecgstation.gui.background import jobs
from ecgstation.gui.holter.disclosure_view import BASELINE_PX, HEAD_PX, LEFT_PX, LETTER_PX, RIGHT_PX, ROW_PX
from ecgstation.gui.models.holter.disclosure import Nib, draw_line
from ecgstation.gui.models.layout import Layout


def point_of(user, time_s):
    """On the baseline."""
    model = user.desk.disclosure
    row, along_s = divmod(time_s - model.start_of(model.first), model.line_s)
    return QPointF(LEFT_PX + along_s * user.window.disclosure._px_per_s, HEAD_PX + row * ROW_PX + BASELINE_PX)


def test_a_click_opens_the_strip_in_the_layout_that_was_there(holter):
    holter.do("3", "5")
    view = holter.window.disclosure
    assert holter.desk.disclosure.start_of(1) == 50
    holter.click(view, point_of(holter, 153))
    assert holter.paper.isVisible()
    assert holter.desk.display.look.layout is Layout.STACKED
    assert sum(holter.view.in_view_s()) / 2 == pytest.approx(153, abs=0.2)


def test_pages_leave_out_no_line_and_events_come_into_view(holter):
    holter.do("5", "+", "+")
    model, seen = holter.desk.disclosure, set()
    assert (model.line_s, model.n_lines) == (15, 25)
    for _ in range(model.n_lines // model.rows + 1):
        assert set(model.lines) <= model.ink.keys()
        seen |= set(model.lines)
        holter.do("PgDown")
    assert seen == set(range(25))
    holter.do(".", ".")
    assert model.in_view_s()[0] < 102 < model.in_view_s()[1]


def test_ectopic_beats_are_lettered_and_follow_a_correction(holter):
    holter.do("5")
    view, analysis = holter.window.disclosure, holter.document.analysis
    x, y = point_of(holter, analysis.beats[200] / analysis.fs).toPoint().toTuple()

    def lettered():
        return holter.drawn_in(view, holter.desk.display.theme.danger)[y + 8 : y + 18, x - 4 : x + 5].any()

    assert lettered()
    holter.document.go_to_beat(200)
    holter.do("N")
    assert not lettered()


def test_the_calipers_bring_the_strip_back(holter):
    holter.do("5", "C")
    assert holter.paper.isVisible()


def test_one_sample_survives_the_reduction_and_a_gap_stays_blank(holter, monkeypatch):
    trace_mv = np.zeros((1, 45_000))
    trace_mv[0, 3001], trace_mv[0, 5000:6000] = 2, np.nan
    monkeypatch.setattr(jobs, "read_trace", lambda _, start, stop, filters: trace_mv[:, start:stop])
    ink = draw_line(holter.document.source, 0, Nib(0, Filters(), 60, 300, 60, 10, 1), None)
    assert ink[11:29, 120].min() > 100
    assert not ink[:, 201:239].any()
    assert ink[:, 241:].any(axis=0).all()


def test_a_name_stays_out_of_the_margin_of_rates(open_night, night):
    analysis = night[1]
    classes, last = np.full(len(analysis.beats), "N"), analysis.beats.searchsorted(49 * analysis.fs) - 1
    classes[last - 2 : last + 1] = "V"
    user = open_night(classes=classes)
    user.do("5")
    view = user.window.disclosure
    red = user.drawn_in(view, user.desk.display.theme.danger)
    assert red.any()
    assert not red[:, -RIGHT_PX + LETTER_PX :].any()
