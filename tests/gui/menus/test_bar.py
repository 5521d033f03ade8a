from collections import Counter
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from ecgstation.gui.dialogs.key_list import KeyList
from ecgstation.gui.holter.bins import INTERVALS
from ecgstation.gui.models.display import QTC_FORMULAS


def commands(user):
    return [command for menu in user.window.commands.table for command in menu.commands()]


def test_every_command_has_keys_of_its_own(blank):
    keys = Counter(QKeySequence(keys).toString() for command in commands(blank) for keys in command.keys.split())
    assert {each for each, count in keys.items() if count > 1 or not each} == {"Esc"}
    # These are reached by a key that steps through their menu.
    stepped = [f"QTc {name}" for name in QTC_FORMULAS.values()]
    stepped = [*(f"Trend of {name}" for name in INTERVALS.values()), *stepped]
    assert [each.text for each in commands(blank) if not each.keys and " mm/" not in each.text] == [
        "Clear this list",
        *stepped,
    ]


def test_escape_undoes_one_thing_at_a_time(user):
    user.window.banner.say("A message")
    user.press("M", "Esc")
    assert user.document.selection.mark is None
    assert user.window.banner.isVisible()
    user.press("Esc")
    assert not user.window.banner.isVisible()


def test_choosing_the_present_layout_again_leaves_it_ticked(user):
    user.press("2", "2")
    assert [user.window.commands[text].isChecked() for text in ("3 × 4", "6 × 2")] == [False, True]


def test_the_list_of_keys_is_whole_and_is_searched_by_task_or_key(blank):
    blank.press("F1")
    keys = blank.dialog(KeyList)

    def found(typed):
        keys.search.clear()
        QTest.keyClicks(keys.search, typed)
        return [keys.rows.topLevelItem(row).text(0) for row in range(keys.rows.topLevelItemCount())]

    assert {each.text for each in commands(blank) if each.keys} <= set(found(""))
    assert found("cycle REJECTED") == ["Next rejected cycle", "Previous rejected cycle"]
    assert found("v")[0] == "Label V, ventricular"
    assert found("zebra") == []


def test_the_manual_lists_the_keys(blank):
    manual = (Path(__file__).parents[3] / "docs" / "window.md").read_text(encoding="utf-8")
    first_keys = [each.keys.split()[0] for each in commands(blank) if each.keys and "boundaries" not in each.text]
    assert [keys for keys in first_keys if f"`{keys}`" not in manual] == []


def test_the_window_fits_a_small_screen(user):
    least = user.window.minimumSizeHint()
    assert least.width() <= 1024
    assert least.height() <= 640


def test_every_menu_hangs_under_the_bar_of_a_small_screen(blank):
    assert [title for title, menu in blank.window.commands.menus.items() if menu.sizeHint().height() > 680] == []


@pytest.mark.parametrize(
    ("keys", "gap_ms", "is_dropped"), [("Ctrl+Shift+P", 0, True), ("Ctrl+Shift+P", 60, False), ("Ctrl+Right", 0, False)]
)
def test_a_held_key_signs_once_even_if_its_repeats_look_like_new_presses(blank, keys, gap_ms, is_dropped):
    combination = QKeySequence(keys)[0]
    for kind, at_ms in ((QEvent.Type.KeyRelease, 1000), (QEvent.Type.ShortcutOverride, 1000 + gap_ms)):
        event = QKeyEvent(kind, combination.key(), combination.keyboardModifiers())
        event.setTimestamp(at_ms)
        event.ignore()
        QApplication.sendEvent(blank.paper, event)
    assert event.isAccepted() == is_dropped


def test_no_dialog_has_the_systems_icons_on_its_buttons(user):
    for keys in ("Ctrl+J", "Ctrl+9", "Ctrl+Shift+I"):
        user.do(keys)
        assert all(button.icon().isNull() for button in user.dialog(QDialogButtonBox).buttons())
        QApplication.activeModalWidget().reject()
        user.come_back()
