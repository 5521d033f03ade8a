from datetime import datetime

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QPainter, QPixmap

from ecgstation.clock import Clock
from ecgstation.engine.marks import Mark
from ecgstation.gui.panels import scale_space_figure
from ecgstation.review import views

EXTRASYSTOLE = 7


def test_the_scale_space_shows_the_flanks_of_the_selected_beat_under_its_trace(user, truth):
    user.click(user.paper, user.point("II", truth.beats[3] / 500))
    view = user.window.panels.scale_space.view
    figure, pixels, r_s = view.figure(), user.pixels(view), truth.beats[3] / 500
    assert figure.trace.x(r_s) == figure.image.x(r_s)
    box = figure.trace.box.toRect()
    ink = user.drawn_in(view, user.desk.display.theme.trace)[box.top() : box.bottom(), box.left() : box.right()]
    assert box.left() + np.argwhere(ink)[0, 1] == pytest.approx(figure.trace.x(r_s), abs=8)
    y = round(figure.image.y(2.5))
    rising, falling = (pixels[y, round(figure.image.x(r_s + offset_s))] for offset_s in (-0.008, 0.008))
    assert rising[0] - rising[2] > 30
    assert falling[2] - falling[0] > 30
    assert [figure.givers[mark][1].sign for mark in (Mark.T_ON, Mark.T_OFF)] == [1, -1]


def test_a_marker_is_dragged_in_the_scale_space_at_its_larger_scale(user):
    view = user.window.panels.scale_space.view
    figure, qrs_ms = view.figure(), user.number("beat", "qrs_ms")
    end = next(shown for shown in view.marks() if shown.mark is Mark.QRS_OFF)
    across_px = round(figure.trace.x(0.02) - figure.trace.x(0.0))
    user.drag(view, figure.grip_of(end), across_px, held=Qt.KeyboardModifier.AltModifier)
    assert user.number("beat", "qrs_ms") == pytest.approx(qrs_ms + 20, abs=2)
    assert len(user.document.review.edits) == 1


def test_the_scale_space_says_when_the_lead_is_flat(blank, write, truth):
    user = blank.open(write(truth.recording.samples()[1:3] * [[1], [0]], ["II", "V1"]))
    user.press("Down")
    user.settle()
    assert user.window.panels.scale_space.message.isVisible()
    assert "flat or missing" in user.window.panels.scale_space.message.text()


def test_a_hidden_panel_computes_nothing_and_catches_up_when_shown(user, monkeypatch):
    calls = []
    for name in ("scale_space", "cycles"):

        def counted(*arguments, name=name, real=getattr(views, name)):  # noqa: B008
            calls.append(name)
            return real(*arguments)

        monkeypatch.setattr(views, name, counted)
    for keys, expected in ((["Down"], ["scale_space"]), (["F7", "Down"], ["cycles"]), (["F7", "Down"], [])):
        calls.clear()
        user.press(*keys)
        user.settle()
        assert calls == expected
    user.press("F6")
    user.settle()
    assert calls == ["scale_space"]


def test_a_click_puts_a_rejected_cycle_in_the_average_and_goes_there_and_is_undone(user):
    user.press("F7")
    panel = user.window.panels.averaged
    before = user.pixels(panel.all_leads)
    item, tree = panel.cycles.items[EXTRASYSTOLE], panel.cycles.tree
    count = user.document.analysis.epochs[0].average.count
    assert item.text(2).startswith("rejected: ")
    user.click(tree.viewport(), tree.visualItemRect(item).topLeft() + QPoint(11, 10))
    assert user.document.selection.beat == EXTRASYSTOLE
    assert user.document.analysis.epochs[0].average.count == count + 1
    assert (item.checkState(0), item.text(2)) == (Qt.CheckState.Checked, "included by hand")
    assert (user.pixels(panel.all_leads) != before).any()
    user.press("Ctrl+Z")
    user.settle()
    assert item.checkState(0) == Qt.CheckState.Unchecked
    np.testing.assert_array_equal(user.pixels(panel.all_leads), before)


def test_a_click_beside_the_tick_only_goes_there_and_gives_the_reason(user):
    user.press("F7")
    user.settle()
    cycles = user.window.panels.averaged.cycles
    user.click(cycles.tree.viewport(), cycles.tree.visualItemRect(cycles.items[EXTRASYSTOLE]).center())
    assert user.document.review.edits == ()
    assert cycles.reason.text().startswith("Beat 8: ")
    assert "matches" not in cycles.reason.text()


def test_a_click_on_a_superimposed_lead_selects_it(user):
    user.press("F7")
    user.settle()
    plot, epoch = user.window.panels.averaged.all_leads, user.document.analysis.epochs[0]
    signal_mv = epoch.average.signal_mv
    lead, sample = np.unravel_index(signal_mv.argmin(), signal_mv.shape)
    axes = plot.axes(signal_mv, epoch)
    user.click(plot, QPointF(axes.x(epoch.window.times_ms[sample]), axes.y(float(signal_mv.min())) + 2))
    assert user.document.selection.lead == lead


def test_with_every_cycle_excluded_nothing_is_measured(blank, write, truth):
    user = blank.open(write(truth.recording.samples(0, 1500)[1:2], ["II"]))
    user.press("F7")
    for beat in np.flatnonzero(user.document.analysis.rejections == 0).tolist():
        user.document.go_to_beat(beat)
        user.press("X")
    user.pixels(user.window)
    assert user.measured("record", "qt_ms") == "—"
    assert "no cycle is in the average" in user.window.summary.measurements.reasons.text()


def test_the_list_follows_the_selection_into_another_minute(blank, folder):
    user = blank.open(folder / "d.hea")
    user.press("F7", "End")
    user.click(user.paper)
    cycles = user.window.panels.averaged.cycles
    assert cycles.heading.text().endswith("1:00 to 1:40")
    assert cycles.tree.currentItem().text(0) == str(user.document.selection.beat + 1)


def test_the_scale_space_explains_whichever_method_is_chosen(user):
    view = user.window.panels.scale_space.view
    user.click(user.paper, user.point("II", user.document.analysis.beats[3] / 500))
    for keys, method, origin in (
        ("", "learned", "beside "),
        ("Alt+2", "classic", "from arc "),
        ("Alt+1", "learned", "beside "),
    ):
        user.press(*keys.split())
        user.settle()
        assert user.document.analysis.method == method
        assert user.window.commands[f"{method.capitalize()} boundaries"].isChecked()
        figure, t_end = view.figure(), view.marks()[-1]
        assert figure.origin_of(t_end).startswith(origin)
        strip, colour = figure.chances.box.toRect(), user.desk.display.theme.waves[2]
        in_t_wave = round(figure.chances.x(t_end.time_s - 0.08))
        assert user.drawn_in(view, colour)[strip.top() : strip.bottom(), in_t_wave].any() == (method == "learned")


def test_no_time_of_day_runs_into_the_key_of_the_scale_space(user, monkeypatch):
    view, gaps_px = user.window.panels.scale_space.view, []
    monkeypatch.setattr(scale_space_figure, "ticks", lambda limits, *_: [sum(limits) / 2, limits[1]])
    monkeypatch.setattr(
        scale_space_figure,
        "draw_time_axis",
        lambda _, axes, labels, __: gaps_px.extend(axes.box.right() - axes.x(at_s) for at_s, _ in labels),
    )
    with QPainter(picture := QPixmap(view.size())) as painter:
        view.figure().draw(painter, "", Clock(datetime(2024, 1, 1, 9)), is_calibrated=True)
    assert len(gaps_px) == 1
    assert gaps_px[0] > picture.width() / 4
