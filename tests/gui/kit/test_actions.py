from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMainWindow

from ecgstation.gui.kit.actions import Actions, Command, Menu


def test_many_changes_make_one_refresh_and_a_key_never_meets_a_stale_command(qtbot):
    window, asked, runs, possible = QMainWindow(), [], [], False
    qtbot.addWidget(window)

    def is_possible():
        asked.append(possible)
        return possible

    actions = Actions(window, [Menu("Edit", [Command("Go", "G", lambda: runs.append(list(asked)), is_possible)])])
    with qtbot.waitActive(window):
        window.show()
        window.activateWindow()
    possible = True
    for _ in range(5):
        actions.refresh_soon()
    QTest.keyClick(window, Qt.Key.Key_G)
    assert runs == [[False, True]]
