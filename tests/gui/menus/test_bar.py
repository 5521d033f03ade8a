from collections import Counter
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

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
