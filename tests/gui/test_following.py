"""The window's parts keep up with what the user has just done."""

from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog

from ecgstation.engine.marks import Mark
from ecgstation.gui.dialogs.exporting import ExportDialog
from ecgstation.gui.kit.settings import SIGNER, remember

II, BEAT = 1, 3


def move_t_end(user, by_ms):
    user.document.select(II, BEAT, Mark.T_OFF)
    user.desk.mover.move_to(user.desk.mover.position_ms() + by_ms)
    user.desk.editor.end_move()
    user.settle()


def test_a_carried_correction_that_leaves_the_qt_says_why_and_offers_the_global_marker(user):
    before_ms, prompt = user.number("record", "qt_ms"), user.paper.prompt
    move_t_end(user, -40)
    user.do("Ctrl+Return")
    assert "passed over as unlike it" in prompt.message.text()
    user.do("Ctrl+Return")
    assert user.number("record", "qt_ms") == pytest.approx(before_ms, abs=10)
    assert "its T end is the latest over all leads" in prompt.message.text()
    assert prompt.width() <= user.paper.width()
    user.do("Ctrl+Return")
    average = user.document.epoch.average
    assert average.global_marks_ms[Mark.T_OFF] == pytest.approx(average.lead_marks_ms[II, Mark.T_OFF])
    assert user.number("record", "qt_ms") < before_ms - 30
    assert not prompt.isVisible()


def test_the_scale_space_widens_for_a_marker_and_says_that_a_lead_is_excluded(user):
    panel = user.window.panels.scale_space
    user.document.select(II, BEAT, Mark.T_OFF)
    user.settle()
    last_s = panel.view.picture.times_s[-1]
    move_t_end(user, 1000 * last_s + 20 - user.desk.mover.position_ms())
    assert last_s < user.desk.mover.position_ms() / 1000 < panel.view.picture.times_s[-1]
    user.do("E")
    user.wait_until(lambda: panel.message.text().startswith("II is excluded"))


def test_the_next_recording_has_no_old_reading_and_its_log_names_the_clinician(user, folder):
    remember(SIGNER, "Signer")
    user.paper.pointed.emit("II 0.5 mV")
    user.open(folder / "b.hea")
    assert user.window.status.reading.text() == ""
    assert user.document.review.journal.entries[0].who == "Signer"


def test_exports_go_to_a_subfolder_or_where_they_last_went(user, folder, tmp_path):
    for offered in (folder / "exports", tmp_path):
        user.do("Ctrl+E")
        user.click(user.dialog(ExportDialog).go)
        assert Path(user.dialog(QFileDialog).directory().path()) == offered
        user.pick_file(tmp_path / f"{offered.name}.hea")
    assert not (folder / "exports").exists()


def test_a_comparison_lists_only_recordings_and_gives_the_paper_its_room_back(user, folder):
    before_px = user.paper.height()
    user.do("Ctrl+Shift+K")
    assert user.dialog(QFileDialog).selectedNameFilter() == "Recordings (*.hea)"
    user.pick_file(folder / "b.hea")
    assert 0.85 * before_px < user.paper.height() < before_px
    user.do("Ctrl+Shift+X")
    assert user.paper.height() == before_px


def test_a_rejected_cycles_reason_is_whole(user):
    user.do("F7")
    user.document.go_to_beat(7)
    user.settle()
    cycles = user.window.panels.averaged.cycles
    assert cycles.reason.heightForWidth(cycles.reason.width()) <= cycles.reason.height()
    room_px = cycles.tree.viewport().width() - cycles.tree.columnViewportPosition(2)
    assert cycles.tree.fontMetrics().horizontalAdvance("rejected: amplitude") + 8 <= room_px
