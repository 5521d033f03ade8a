import threading

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from ecgstation.engine.marks import Mark
from ecgstation.gui.background import jobs
from ecgstation.gui.models.layout import Layout
from ecgstation.gui.models.viewport import HEADER_PX
from ecgstation.gui.paper.bands import band_of


def height_mm(user, left, right):
    """From the highest ink to the lowest, between two columns of a one-lead page."""
    rows = np.flatnonzero(
        user.ink()[HEADER_PX : HEADER_PX + round(user.view.height), round(left) : round(right)].any(axis=1)
    )
    return (rows[-1] - rows[0]) / user.view.page.px_per_mm


@pytest.fixture
def step(blank, write):
    """One lead that is 1.5 mV from 4 s to 5 s and zero elsewhere, unfiltered."""
    mv = np.zeros((1, 5000))
    mv[0, 2000:2500] = 1.5
    blank.press("Ctrl+1", "Ctrl+2")
    return blank.open(write(mv, ["II"]))


@pytest.mark.parametrize(("keys", "gain", "speed"), [((), 10, 25), (("G", "Shift+W", "Ctrl+T"), 20, 12.5)])
def test_the_trace_and_the_calibration_pulse_are_drawn_to_scale(step, keys, gain, speed):
    step.press(*keys)
    page = step.view.page
    assert height_mm(step, step.point("II", 3).x(), step.point("II", 6).x()) == pytest.approx(1.5 * gain, abs=0.4)
    assert height_mm(step, 0, page.left - 1) == pytest.approx(gain, abs=0.4)
    top = round(step.point("II", 4, 1.5).y())
    plateau = np.flatnonzero(step.ink()[top - 1 : top + 1, round(step.point("II", 2).x()) :].any(axis=0))
    assert np.ptp(plateau) / page.px_per_mm == pytest.approx(speed, abs=0.5)
    assert step.window.scale_box.scale.text() == f"Small box: {1000 / speed:g} ms × {1 / gain:g} mV"
    assert step.window.scale_box.filters.text() == "unfiltered"


def test_the_drawn_grid_is_square_with_five_large_boxes_to_a_second(step):
    lines = step.drawn_in(step.paper, step.desk.display.theme.large_box, 22)[30:130, 100:400]
    across, down = (np.diff(np.flatnonzero(lines.mean(axis=axis) > 0.6)) for axis in (0, 1))
    assert set(across) == set(down) == {round(step.view.px_per_s / 5)}


def test_the_status_bar_reads_time_and_voltage_under_the_pointer(step):
    QTest.mouseMove(step.paper, step.point("II", 4.5).toPoint())
    lead, time_s, _, level, unit = step.window.status.reading.text().split()
    assert (lead, level, unit) == ("II", "+1.50", "mV")
    assert float(time_s) == pytest.approx(4.5, abs=0.01)


def test_a_gap_stays_blank_and_is_named(blank, write, truth):
    mv = truth.recording.samples()[1:2]
    mv[:, 2000:3000] = np.nan
    user = blank.open(write(mv, ["II"]))
    inked = user.drawn_in(user.paper, user.desk.display.theme.trace, 70)[HEADER_PX + 1 : round(user.view.height)]
    reached = user.drawn_in(user.paper, user.desk.display.theme.trace, 150)[HEADER_PX + 1 : round(user.view.height)]
    before, start, stop, after = (round(user.point("II", time_s).x()) for time_s in (3, 4, 6, 7))
    assert not inked[:, start + 1 : stop - 1].any()
    assert reached[:, before : start - 1].any(axis=0).all()
    assert reached[:, stop + 1 : after].any(axis=0).all()
    assert user.drawn_in(user.paper, user.desk.display.theme.warning, 50)[HEADER_PX:, start:stop].sum() > 50
    assert "missing from 4.0 s to 6.0 s" in user.window.status.warnings.text()


def test_each_layout_draws_every_lead_at_its_place(user):
    for key, cells in (("1", 13), ("2", 13), ("3", 12), ("4", 1)):
        user.press(key)
        ink, page = user.drawn_in(user.paper, user.desk.display.theme.trace, 150), user.view.page
        assert len(page.cells) == cells
        for cell in page.cells:
            y = round(user.view.top + cell.baseline)
            assert ink[y - 3 : y + 4, round(cell.left) : round(cell.right)].any(axis=0).mean() > 0.5


def test_a_click_selects_a_beat_and_lead_and_only_that_beat_has_handles(user, truth):
    user.click(user.paper, user.point("V5", truth.beats[10] / 500))
    assert (user.document.analysis.leads[user.document.selection.lead], user.document.selection.beat) == ("V5", 10)
    for handle in user.paper.handles():
        assert user.view.time_at(handle.cell, handle.grip.x()) == pytest.approx(truth.beats[10] / 500, abs=0.45)
    assert len(user.paper.handles()) >= 12


def test_bands_tint_the_waves_and_can_be_switched_off(user, truth):
    user.document.go_to_beat(5)
    tinted = user.pixels(user.paper)
    user.press("B")
    changed = (tinted != user.pixels(user.paper)).any(axis=2)
    t_wave, between = (user.point("II", truth.beats[2] / 500 + after_s, 0.6).toPoint() for after_s in (0.27, 0.52))
    assert changed[t_wave.y(), t_wave.x()]
    assert not changed[between.y(), between.x()]


def test_a_double_click_shows_one_lead_and_another_goes_back(user):
    user.press("2")
    for layout in (Layout.ONE_LEAD, Layout.SIX_BY_TWO):
        QTest.mouseDClick(user.paper, Qt.MouseButton.LeftButton, pos=user.point("II", 0.1).toPoint())
        assert user.desk.display.look.layout is layout


def test_zoom_keeps_the_moment_under_the_pointer_and_fit_undoes_it(user):
    at, px_per_s = user.point("II", 6.0), user.view.px_per_s
    user.wheel(4, at, Qt.KeyboardModifier.ControlModifier)
    assert user.view.px_per_s == pytest.approx(2 * px_per_s, rel=0.06)
    assert user.view.time_at(user.cell("II"), at.x()) == pytest.approx(6.0, abs=0.01)
    user.press("0")
    assert (user.view.px_per_s, user.view.start_s) == (px_per_s, 0)


def test_zooming_past_either_limit_is_undone_by_one_step_back(user):
    for away, back in (("+", "-"), ("-", "+")):
        for _ in range(12):
            user.view.zoom_by(2**0.5 if away == "+" else 2**-0.5)
        limit = user.view.px_per_s
        user.press(back)
        assert user.view.px_per_s != limit


def test_the_wheel_a_drag_the_keys_and_the_overview_all_scroll(blank, folder):
    user = blank.open(folder / "d.hea")
    view, span_s = user.view, user.view.page.span_s
    user.wheel(-2, QPointF(300, 100))
    assert view.start_s == pytest.approx(180 / view.px_per_s)
    user.drag(user.paper, QPointF(600, 30), -90)
    assert view.start_s == pytest.approx(270 / view.px_per_s)
    user.press("Home", "PgDown", "Alt+Right")
    assert view.start_s == pytest.approx(span_s + 1)
    user.press("End", "PgDown")
    assert view.start_s == pytest.approx(100 - span_s)
    user.click(user.window.overview, QPointF(user.window.overview.x_of(40), 20))
    assert view.start_s + span_s / 2 == pytest.approx(40, abs=0.2)
    assert user.ink()[:, 200:].sum() > 1000


@pytest.mark.parametrize("duration_s", [0.002, 0.5, 2.5])
def test_a_short_strip_shows_the_same_time_in_every_column(blank, write, truth, duration_s):
    user = blank.open(write(truth.recording.samples(0, round(500 * duration_s)), truth.recording.leads))
    user.press("F7")
    user.pixels(user.window)
    assert not user.window.banner.isVisible()
    assert {round(user.view.time_at(cell, cell.left), 3) for cell in user.view.page.cells} == {0}


def test_the_selection_comes_along_when_the_paper_is_scrolled_away_from_it(blank, folder):
    user = blank.open(folder / "d.hea")
    user.press("End")
    user.wait_until(lambda: user.document.analysis.beats[user.document.selection.beat] / 250 > user.view.start_s)
    assert user.view.in_view_s()[1] == pytest.approx(100)
    assert user.paper.handles()


def test_a_band_covers_its_wave_and_no_more(user):
    user.desk.display.set(layout=Layout.STACKED, bands=False)
    bare = user.pixels(user.paper)
    user.desk.display.set(bands=True)
    y = round(band_of(user.cell("I"), user.view.page, user.view.top)[1]) - 2
    tinted = (user.pixels(user.paper) != bare)[y].any(axis=1)
    marks_s = user.document.analysis.marks[0, 3] / 500
    onset, end = (round(user.point("I", marks_s[mark]).x()) for mark in (Mark.T_ON, Mark.T_OFF))
    assert tinted[onset - 1 : end + 1].tolist() == [False, *[True] * (end - onset), False]


def test_the_sign_of_a_placed_p_wave_stays_out_of_other_leads_columns(user, truth):
    start_s = truth.beats[3] / 500 + 0.4
    user.desk.cursor.place(start_s + 0.12, start_s)
    user.do("O", "Esc")
    user.view.zoom_by(1.5)
    user.view.scroll_to(0, 0)
    in_columns, strip = user.view.labelled_cells()
    assert user.view.x_of(in_columns, start_s) > in_columns.right
    signs = user.drawn_in(user.paper, user.desk.display.theme.edited, 30)
    assert not signs[HEADER_PX : round(user.view.top + in_columns.bottom)].any()
    user.view.scroll_to(0, strip.bottom)
    assert user.drawn_in(user.paper, user.desk.display.theme.edited, 30).any()


def test_a_jump_leaves_the_old_page_even_while_the_file_is_slow(blank, write, monkeypatch):
    user = blank.open(write(np.sin(np.arange(50_000) / 500)[None], ["II"]))
    may_read, read = threading.Event(), jobs.read_trace
    monkeypatch.setattr(jobs, "read_trace", lambda *given: may_read.wait() and read(*given))

    def shown():
        corner = user.paper.mapTo(user.window, user.paper.rect().topLeft())
        return user.window.screen().grabWindow(user.window.winId(), corner.x(), corner.y(), 400, 200).toImage()

    before = shown()
    user.view.scroll_to(90)
    assert user.desk.traces.is_catching_up
    user.wait_until(lambda: shown() != before)
    empty = shown()
    may_read.set()
    user.wait_until(lambda: shown() != empty)
    assert not user.desk.traces.is_catching_up
