import numpy as np
import pytest
from PySide6.QtCore import QPoint

from ecgstation.engine.rhythm.model import Rhythm
from ecgstation.gui.dialogs.go_to_time import GoToTime
from ecgstation.gui.models.holter import rhythm


def cells(view):
    model = view.model()
    return [[model.index(row, n).data() for n in range(model.columnCount())] for row in range(model.rowCount())]


def click_row(user, view, text):
    row = [line[0] for line in cells(view)].index(text)
    user.click(view.viewport(), view.visualRect(view.model().index(row, 0)).center())


def middle_s(user):
    return sum(user.view.in_view_s()) / 2


def summary(user):
    box = user.window.summary.rhythm
    return dict(zip(box.names.text().splitlines(), box.values.text().splitlines(), strict=True))


def test_a_long_recording_opens_on_its_events_and_a_short_one_does_not(holter, folder):
    panels = holter.window.panels
    assert panels.rhythm.isVisible()
    kinds = [["Pause", "2"], ["Atrial fibrillation", "1"], ["Slow V run", "2"], ["Single V beat", "2"]]
    assert cells(panels.rhythm.lists.kinds)[:4] == kinds
    assert (summary(holter)["V beats"], summary(holter)["Pauses"]) == ("10 (2.8 %)", "2 (longest 4.00 s)")
    holter.open(folder / "b.hea")
    assert panels.scale_space.isVisible()
    assert not holter.window.summary.rhythm.isVisible()


def test_one_key_finds_the_longest_pause_even_with_the_panel_hidden(holter):
    holter.do("F2", ".")
    assert middle_s(holter) == pytest.approx(302.5, abs=0.5)
    assert holter.window.status.stage.text().startswith("1 of 2: Pause, 4.00 s, 00:02:1")
    holter.do(".", ".")
    assert middle_s(holter) == pytest.approx(102, abs=0.5)
    holter.do("Ctrl+.", "Ctrl+.")
    assert holter.document.selection.beat == 150


def test_a_heading_sorts_and_a_row_leads_to_the_strip(holter):
    lists = holter.window.panels.rhythm.lists
    click_row(holter, lists.kinds, "Slow V run")
    assert [line[1] for line in cells(lists.events)] == ["5 beats", "3 beats"]
    holter.click(lists.events.horizontalHeader().viewport(), QPoint(20, 5))
    assert [line[1] for line in cells(lists.events)] == ["3 beats", "5 beats"]
    click_row(holter, lists.events, cells(lists.events)[1][0])
    assert holter.document.selection.beat == 150


def test_in_the_order_of_time_stepping_goes_on_from_what_is_in_view(holter):
    click_row(holter, holter.window.panels.rhythm.lists.kinds, "Single V beat")
    holter.do("End", ",")
    assert holter.document.selection.beat == 270


def test_dismissing_goes_on_to_the_next_and_undo_brings_it_back(holter):
    lists = holter.window.panels.rhythm.lists
    click_row(holter, lists.kinds, "Slow V run")
    holter.do("Shift+X")
    assert [line[1] for line in cells(lists.events)] == ["3 beats"]
    assert (holter.document.selection.beat, summary(holter)["V beats"]) == (30, "5 (1.4 %)")
    holter.do("Ctrl+Z")
    assert (len(cells(lists.events)), summary(holter)["V beats"]) == (2, "10 (2.8 %)")


def test_an_event_out_of_sight_is_shown_before_it_is_dismissed(holter):
    click_row(holter, holter.window.panels.rhythm.lists.kinds, "Single V beat")
    holter.do("Home", "Shift+X")
    assert (holter.document.selection.beat, holter.document.analysis.classes[200]) == (200, "V")
    holter.do("Shift+X")
    assert (holter.document.selection.beat, holter.document.analysis.classes[200]) == (270, "N")


def test_moving_a_marker_works_nothing_out_again(holter, monkeypatch):
    monkeypatch.setattr(rhythm, "digest_of", None)
    before = holter.desk.rhythm.digest
    holter.do("M", "Right", "Right", "Esc", "Ctrl+Z")
    assert holter.document.review.next_redo
    assert holter.desk.rhythm.digest is before


def test_unclassed_beats_are_not_reported_as_no_ectopy(open_night, night):
    user = open_night(classes=np.full(len(night[1].beats), ""))
    assert "V beats" not in summary(user)
    assert "Analyse again" in user.window.panels.rhythm.reading.text()
    assert user.window.panels.rhythm.again.isVisible()


def test_going_to_a_time_of_day_and_back_to_elapsed_time(holter):
    holter.do("Ctrl+J")
    dialog = holter.dialog(GoToTime)
    for text, is_open in (("9:00", True), ("0:01", False)):
        dialog.field.setText(text)
        holter.click(dialog._go)
        assert (dialog in holter.window.findChildren(GoToTime) and dialog.isVisible()) == is_open
    holter.come_back()
    assert middle_s(holter) == pytest.approx(230)
    assert holter.window.summary.rhythm.minute_heading.text().endswith("00:00:10 day 2")
    holter.do("Ctrl+Shift+T")
    assert cells(holter.window.panels.rhythm.lists.events)[0][0].startswith("5:0")


def test_the_paper_shows_episodes_and_spikes(open_night):
    user = open_night(spikes=np.array([125 * 18]))
    theme = user.desk.display.theme
    pin = user.drawn_in(user.paper, theme.accent, 10)[26:31]
    assert not pin.any()
    user.view.scroll_to(14)
    x = round(user.point("II", 18).x())
    assert user.drawn_in(user.paper, theme.accent, 10)[26:31, x].all()
    assert not user.drawn_in(user.paper, theme.danger, 10).any()
    user.view.scroll_to(27)
    red = user.drawn_in(user.paper, theme.danger, 10)
    assert red[:20].any()
    assert red[-22:].sum(axis=1).max() > 2 * user.view.px_per_s


def test_the_tabs_leave_room_for_another_on_a_small_screen(holter):
    panels = holter.window.panels
    assert (
        panels.tabBar().sizeHint().width() + panels.fontMetrics().horizontalAdvance("Infarction") + 20 < panels.width()
    )


def test_the_summary_gives_the_longest_tachycardia(open_night, night):
    rr_ms = night[1].rr_ms.copy()
    rr_ms[151:155] = 400
    beats = night[1].beats.copy()
    beats[151:155] = beats[150] + 50 * np.arange(1, 5)
    said = summary(open_night(beats=beats, rr_ms=rr_ms))
    assert said["VT"] == "1 (5 beats)"
    assert said["AF"].startswith("40")


def test_a_strip_with_no_events_says_so_in_place_of_the_lists(user):
    user.do("F2")
    lists = user.window.panels.rhythm.lists
    assert not lists.none.isVisible()
    user.document.go_to_beat(int(np.flatnonzero(user.document.analysis.classes != "N")[0]))
    user.do("N")
    assert (lists.none.isVisible(), lists.kinds.isVisible()) == (True, False)


def test_the_spectra_and_a_familys_beats_follow_the_clock(holter):
    holter.do("Shift+F6", "Ctrl+F6")
    panels = holter.window.panels
    assert "The stretch is 23:57:1" in panels.spectra.detail.text()
    holter.do("Ctrl+Shift+T")
    assert "23:57" not in panels.spectra.detail.text()
    for key, part in (("Ctrl+F6", panels.spectra.plot), ("F4", panels.families.members)):
        holter.do(key)
        before = holter.pixels(part)
        holter.do("Ctrl+Shift+T")
        assert (holter.pixels(part) != before).any()


def test_the_summary_says_how_many_of_the_beats_found_are_readable(holter):
    n_found = len(holter.document.analysis.beats)
    assert summary(holter)["Beats"] == f"{n_found}"
    holter.do("K", "K", *["Ctrl+Right"] * 5, "Ctrl+Shift+E")
    n_readable, rest = summary(holter)["Readable"].split(" ", 1)
    assert (int(n_readable) < n_found, rest) == (True, f"of {n_found} beats")


def test_ventricular_fibrillation_is_listed_without_a_rate_and_its_name_fits(open_night, night):
    rhythms = night[1].rhythms.copy()
    rhythms[120:130] = Rhythm.VF
    lists = open_night(rhythms=rhythms).window.panels.rhythm.lists
    assert cells(lists.kinds)[0] == ["VF or flutter", "1"]
    assert lists.kinds.sizeHintForIndex(lists.kinds.model().index(0, 0)).width() <= lists.kinds.columnWidth(0)
    assert cells(lists.events)[0][1:] == ["10 s"]
