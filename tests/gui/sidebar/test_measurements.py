import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from ecgstation.engine.measurements import DEFAULT_QTC, QT_CORRECTIONS
from ecgstation.gui.models.display import QTC_FORMULAS, Look
from ecgstation.gui.sidebar.measurements import AXES


def test_the_formulas_on_offer_are_the_engines():
    assert list(QTC_FORMULAS) == list(QT_CORRECTIONS)
    assert Look().qtc == DEFAULT_QTC


def test_a_key_or_the_menu_chooses_the_qtc_formula(blank, folder):
    user = blank.open(folder / "b.hea")
    button, qt_ms, rr_s = user.window.summary.measurements.formula, user.number("record", "qt_ms"), 60 / 90
    expected_ms = {
        "Fridericia": qt_ms / rr_s ** (1 / 3),
        "Bazett": qt_ms / rr_s**0.5,
        "Framingham": qt_ms + 154 * (1 - rr_s),
        "Hodges": qt_ms + 1.75 * 30,
    }
    for name, qtc_ms in expected_ms.items():
        assert button.text() == f"QTc {name} ▾"
        assert user.number("record", "qtc_ms") == pytest.approx(qtc_ms, abs=1.5)
        user.press("U")
    assert "Fridericia" in button.text()
    menu = button.menu()
    at = menu.actionGeometry(user.window.commands["QTc Bazett"]).center()
    QTimer.singleShot(0, lambda: QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=at))
    user.click(button)
    assert user.number("record", "qtc_ms") == pytest.approx(expected_ms["Bazett"], abs=1.5)


def test_the_axes_are_written_and_point_the_way_that_the_leads_say(blank, write, truth):
    user = blank.open(write(truth.recording.samples()[1] * np.cos(np.radians([[-15], [-75]])), ["I", "II"]))
    assert [user.measured("record", key).removeprefix("? ") for key in AXES] == ["−15°"] * 3
    dial = user.window.summary.measurements.dial
    near = dial.point(-15, 34).toPoint()
    assert user.drawn_in(dial, user.desk.display.theme.waves[1])[near.y(), near.x()]


def test_without_limb_leads_the_axes_are_dashes_with_a_reason(blank, write, truth):
    user = blank.open(write(truth.recording.samples()[[9]], ["V4"]))
    table = user.window.summary.measurements
    assert [user.measured("record", key) for key in AXES] == ["—"] * 3
    assert "QRS axis, T axis: " in table.reasons.text()
    assert table.record["qrs_axis_deg"].toolTip().startswith("Not measured: ")
    assert table.dial.angles_deg == [None] * 3


def test_our_own_basis_has_a_heading_and_is_not_taken_for_the_devices(user):
    details = user.window.summary.measurements.details
    assert [each.text().partition(":")[0] for each in details.findChildren(QLabel)] == [
        "HOW IT WAS MEASURED",
        "Whole record",
    ]


def test_a_missing_value_has_one_reason_and_the_beats_own_is_in_its_tool_tip(user):
    user.do("Ctrl+G")
    user.type("atrial fibrillation")
    user.do("Return")
    table = user.window.summary.measurements
    assert user.measured("record", "pr_ms") == "—"
    assert table.reasons.text().count("PR") == 1
    assert table.beat["pr_ms"].toolTip().startswith("Not measured")
