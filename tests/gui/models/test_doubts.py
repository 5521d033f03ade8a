"""The doubts and lone P waves here are planted, so that nothing depends on what the network makes of the signal."""

from dataclasses import replace

import numpy as np
import pytest

from ecgstation.engine import pipeline
from ecgstation.engine.boundaries.model import LonePWaves
from ecgstation.engine.marks import Mark
from ecgstation.gui.models.document import Selection

DOUBTFUL = [Selection(1, 2, Mark.T_OFF), Selection(0, 4, Mark.QRS_ON), Selection(1, 4, Mark.P_ON)]
LONE_P_S = (4.0, 4.1)


@pytest.fixture
def planted(blank, folder, monkeypatch):
    analysed = []

    def open_with(doubtful=(), global_mark=None, lone_p=False):
        def analyze(recording, method, progress, **named):
            analysed[:] = analysed or [real(recording, "classic", progress)]
            found = analysed[0]
            confidence, overall = np.ones_like(found.confidence), np.ones(len(Mark))
            for at in doubtful:
                confidence[at.lead, at.beat, at.mark] = 0.25
            if global_mark is not None:
                overall[global_mark] = 0.25
            (epoch,) = found.epochs
            epoch = replace(epoch, average=replace(epoch.average, global_confidence=overall))
            waves = LonePWaves(*np.multiply(LONE_P_S, found.fs)[:, None], np.ones(1)) if lone_p else LonePWaves()
            return replace(found, confidence=confidence, epochs=(epoch,), lone_p=waves)

        monkeypatch.setattr(pipeline, "analyze", analyze)
        return blank.open(folder / "a.hea")

    real = pipeline.analyze
    return open_with


def test_one_key_goes_round_the_doubtful_markers_and_another_goes_back(planted):
    user = planted(DOUBTFUL)
    user.click(user.paper, user.point("II", user.document.analysis.beats[0] / 500))
    for keys, place in (("D", 0), ("D", 1), ("D", 2), ("D", 0), ("Shift+D", 2), ("Shift+D", 1)):
        user.press(keys)
        assert user.document.selection == DOUBTFUL[place]
    assert user.window.status.marker.text() == "QRS onset: doubtful, confidence 0.25"
    user.click(user.window.status.doubts)
    assert user.document.selection == DOUBTFUL[2]


def test_accepting_or_moving_a_marker_ends_the_doubt_and_undo_brings_it_back(planted):
    user = planted(DOUBTFUL[:1])
    count, cell = user.window.status.doubts, user.window.summary.measurements.beat["qt_ms"]
    user.press("D")
    doubted = cell.text()
    for keys, text in (("Return", "accepted"), ("Shift+Left", "moved −")):
        assert count.text() == "? 1 doubtful marker"
        assert cell.text().startswith("? ")
        assert "T end has a confidence of only 0.25" in cell.toolTip()
        user.press(keys)
        assert count.text() == "No doubtful markers"
        assert user.window.status.marker.text().startswith(f"T end: {text}")
        assert cell.text().isdigit()
        user.press("D")
        assert user.window.status.stage.text() == "No marker is doubtful"
        user.press("Ctrl+Z")
        assert cell.text() == doubted


@pytest.mark.parametrize("keys", [(), ("Ctrl+T",)], ids=["paper", "dark"])
def test_a_doubtful_marker_is_drawn_in_the_colour_of_doubt_whether_selected_or_not(planted, keys):
    user = planted()
    user.press(*keys)
    at = user.point("II", user.document.analysis.marks[1, 2, Mark.T_OFF] / 500).toPoint()

    def doubt_px():
        drawn = user.drawn_in(user.paper, user.desk.display.theme.warning, 40)
        return drawn[at.y() : at.y() + 45, at.x() - 7 : at.x() + 8].sum()

    assert doubt_px() == 0
    planted(DOUBTFUL[:1])
    unselected = doubt_px()
    user.press("D")
    assert doubt_px() > unselected > 5


def test_a_value_of_the_record_that_rests_on_a_doubtful_global_marker_says_so(planted):
    user = planted(global_mark=Mark.T_OFF)
    table = user.window.summary.measurements
    assert [user.measured("record", key).startswith("? ") for key in ("qrs_ms", "qt_ms", "qtc_ms")] == [0, 1, 1]
    assert table.doubts.text().startswith("? QT, QTc")
    assert "T end has a confidence of only 0.25" in table.record["qt_ms"].toolTip()
    user.press("Shift+A", "Return")
    assert user.measured("record", "qt_ms").isdigit()
    assert not table.doubts.isVisible()


def test_a_p_wave_with_no_qrs_is_drawn_where_it_is_and_counted(planted):
    user = planted()
    before = user.pixels(user.paper)
    assert not user.window.summary.lone_p.isVisible()
    planted(lone_p=True)
    left, right = (user.point("II", time_s) for time_s in LONE_P_S)
    changed = np.flatnonzero((user.pixels(user.paper) != before).any(axis=2)[round(left.y()) - 12])
    assert (changed[0], changed[-1]) == pytest.approx((left.x(), right.x()), abs=2)
    assert user.window.summary.lone_p.text() == "1 P wave with no QRS"
