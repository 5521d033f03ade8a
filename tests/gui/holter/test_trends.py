import numpy as np
import pytest
from PySide6.QtCore import QPointF

from ecgstation.engine.rhythm.summary import tally
from ecgstation.gui.holter.bins import bin_beats
from ecgstation.gui.holter.trend_figure import levels
from ecgstation.gui.models.holter.digest import digest_of


def at(trends, lane, time_s):
    return QPointF(trends.figure.time.x(time_s), trends.figure.boxes[lane].center().y())


def test_bins_agree_with_the_summary(night):
    sequence, episodes = night[1].sequence, night[1].episodes
    edges_s = np.array([-5, 0, 101, 102, *sorted(np.random.default_rng(0).integers(110, 355, 12)), 360, 400], float)
    bins = bin_beats(sequence, edges_s)
    for index in range(len(edges_s) - 1):
        told = tally(sequence, episodes, *(edges_s[index : index + 2] * sequence.fs).astype(int))
        rates = [told.mean_bpm, *(each and each.value for each in (told.slowest_bpm, told.fastest_bpm))]
        binned = [each[index] for each in (bins.mean_bpm, bins.slowest_bpm, bins.fastest_bpm)]
        np.testing.assert_allclose(binned, np.array(rates, float))
        assert [bins.counts[letter][index] for letter in "VS"] == [told.counts[letter] for letter in "VS"]


def test_the_extremes_are_a_minute_apart_and_begin_with_those_of_the_summary(night):
    digest = digest_of(night[1].sequence, night[1].episodes)
    for code, told in (("SLOWEST", digest.whole.slowest_bpm), ("FASTEST", digest.whole.fastest_bpm)):
        kind = digest.kinds[code]
        assert kind.figures[0].values[kind.ordered(1)[0]] == told.value
        assert np.diff(kind.start).min() >= 60 * night[1].fs


def test_a_click_goes_there_and_a_drag_zooms(holter):
    panel = holter.window.panels.rhythm
    trends, beat_s = panel.trends, holter.document.analysis.beats[200] / holter.document.analysis.fs
    holter.click(trends, at(trends, "V", beat_s))
    assert holter.document.selection.beat == 200
    assert "V" in panel.reading.text()
    start, stop = at(trends, "rate", 180), at(trends, "rate", 240)
    holter.drag(trends, start, round(stop.x() - start.x()))
    assert trends.span_s == pytest.approx((180, 240), abs=1.5)
    holter.do("Home")
    assert trends.span_s[0] == 0
    holter.click(panel.whole)
    assert trends.span_s == (0, 360)


def test_the_interval_trend_is_each_minutes_own_and_follows_a_correction(holter):
    trends = holter.window.panels.rhythm.trends
    holter.do("Shift+U")
    before = trends.interval.values
    assert before.tolist() == [epoch.measurements.value("qt_ms") for epoch in holter.document.analysis.epochs]
    holter.do("Shift+A", "Shift+Right", "Shift+Right", "F2")
    assert np.flatnonzero(trends.interval.values != before).tolist() == [0]
    holter.do("Ctrl+Z", "F2")
    assert trends.interval.values.tolist() == before.tolist()
    holter.do("Shift+U", "Shift+U", "Shift+U")
    assert (trends.interval.name, trends.interval.unit) == ("ST at J+60 in II", "mV")


def test_a_short_strip_has_a_tachogram_by_beat(user):
    user.do("F2")
    panel, analysis = user.window.panels.rhythm, user.document.analysis
    user.click(panel.trends, at(panel.trends, "rate", analysis.beats[7] / analysis.fs))
    assert user.document.selection.beat == 7
    assert f"RR {analysis.rr_ms[7]:.0f} ms" in panel.reading.text()


def test_a_low_row_always_has_two_levels_that_do_not_touch():
    for low, span, height_px in np.random.default_rng(0).uniform((0, 30, 36), (500, 300, 200), (500, 3)).tolist():
        found = levels((low, low + span), height_px)
        assert len(found) > 1
        assert np.diff(found).min() * height_px / span >= 11
