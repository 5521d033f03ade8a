import pytest
from PySide6.QtGui import QGuiApplication

from ecgstation.engine.marks import Mark

QUANTITIES = ["P", "Q", "R", "S", "T", "Q duration", "ST at J", "ST at J+60"]


def shown(user):
    """By quantity and lead."""
    user.settle()
    table = user.window.panels.leads.table
    return {
        table.verticalHeaderItem(line).text().partition(" (")[0]: {
            table.horizontalHeaderItem(place).text(): table.item(line, place).text().replace("−", "-")
            for place in range(table.columnCount())
        }
        for line in range(table.rowCount())
    }


def test_each_lead_has_its_own_column(blank, write, truth):
    mv = truth.recording.samples(0, 2500)[1]
    user = blank.open(write([2 * mv, mv], ["V5", "V2"]))
    user.press("F8")
    table = shown(user)
    assert list(table) == QUANTITIES
    assert list(table["R"]) == ["V5", "V2"]
    assert float(table["R"]["V2"]) == pytest.approx(mv[truth.beats[2]], abs=0.08)
    assert float(table["R"]["V5"]) == pytest.approx(2 * float(table["R"]["V2"]), abs=0.01)


def test_a_click_selects_the_lead_and_the_table_is_copied_as_shown(user):
    user.press("F8")
    values, panel = shown(user), user.window.panels.leads
    user.click(panel.table.viewport(), panel.table.visualItemRect(panel.table.item(2, 8)).center())
    assert user.document.analysis.leads[user.document.selection.lead] == "V3"
    for copy in (lambda: user.click(panel.button), lambda: user.press("Ctrl+C")):
        QGuiApplication.clipboard().clear()
        copy()
        lines = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
        assert lines[0][1:] == list(values["R"])
        assert [[cell or "—" for cell in line[1:]] for line in lines[1:]] == [
            [*row.values()] for row in values.values()
        ]
    QGuiApplication.clipboard().clear()


def test_the_st_level_follows_the_global_qrs_end(user):
    user.press("F8")
    before = shown(user)
    user.press("A", "A", "A", "A", *["Shift+Left"] * 3, "F8")
    assert shown(user)["ST at J"] != before["ST at J"]
    user.press("Ctrl+Z", "F8")
    assert shown(user) == before


def test_the_table_of_a_long_recording_is_up_to_date_after_a_drag(blank, folder):
    user = blank.open(folder / "d.hea")
    user.press("F8")
    before = shown(user)
    user.drag(user.paper, user.grip(Mark.QRS_OFF), 40)
    after = shown(user)
    user.press("F7", "F8")
    assert before != after == shown(user)
