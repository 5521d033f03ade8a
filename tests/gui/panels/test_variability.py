import pytest
from PySide6.QtCore import QPointF

from ecgstation.review.editing import edits
from ecgstation.simulation import Settings, simulate


@pytest.fixture
def long(blank, write):
    mv = simulate(Settings(duration_s=130, fs=250, rr_sd_ms=30, noise_mv=0.005)).recording.samples()[1:2]
    return blank.open(write(mv, ["II"], 250))


def shown(panel):
    cells = [panel.table.item(line, place) for line in range(panel.table.rowCount()) for place in range(4)]
    texts = [cell.text() for cell in cells if cell]
    return dict(zip(texts[::2], texts[1::2], strict=True))


def test_a_resting_ecg_says_why_it_has_none(user):
    user.do("Shift+F4")
    message = user.window.panels.variability.message
    assert message.isVisible()
    assert message.text() == "Heart-rate variability is withheld: it needs 1 min of recording."


def test_it_is_worked_out_once_shown_with_a_reason_for_what_is_withheld(long):
    panel = long.window.panels.variability
    assert "hrv" not in vars(long.document.analysis)
    long.do("Shift+F4")
    values = shown(panel)
    assert float(values["SDNN"].removesuffix(" ms")) == pytest.approx(30, rel=0.25)
    assert values["SDANN"] == "needs 18 h"
    theme = long.desk.display.theme
    for plot, colour in (
        (panel.histogram, theme.accent),
        (panel.spectrum, theme.trace),
        (panel.poincare, theme.edited),
    ):
        assert long.drawn_in(plot, colour).any()


def test_a_click_on_a_point_goes_to_its_beat_and_relabelling_that_takes_it_out(long):
    long.do("Shift+F4")
    panel, intervals = long.window.panels.variability, long.document.analysis.hrv.intervals
    beat = intervals.pairs[intervals.nn_ms[intervals.pairs].argmin()]
    axes, before = panel.poincare.axes(), shown(panel)
    long.click(panel.poincare, QPointF(axes.x(intervals.nn_ms[beat]), axes.y(intervals.nn_ms[beat + 1])))
    assert long.document.selection.beat == beat
    long.do("S")
    assert long.document.analysis.classes[beat] == "S"
    assert panel.caption.text().startswith(f"On {len(intervals.beats) - 2} ")
    assert shown(panel) != before
    long.do("Ctrl+Z")
    assert shown(panel) == before


def test_too_much_ectopy_is_given_as_the_reason_with_the_limit(long):
    long.desk.editor.make(lambda review: edits.label_beats(review, range(0, len(review.analysis.beats), 3), "S"))
    long.do("Shift+F4")
    said = long.window.panels.variability.message.text()
    assert "of beats are ectopic.\nIt needs 80 % sinus beats." in said
