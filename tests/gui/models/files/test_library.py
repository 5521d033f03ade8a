import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QLineEdit, QStyleOptionViewItem

from ecgstation.faults import log_path
from ecgstation.gui.background import jobs
from ecgstation.gui.menus import bar as menus
from ecgstation.gui.models.document import Stage


def listed(user):
    rows = user.window.recordings.list
    return [rows.item(row).text() for row in range(rows.count())]


def test_the_start_up_recording_is_labelled_as_simulated_and_a_patients_is_not(blank, folder):
    blank.open(None)
    assert "Simulated" in blank.window.windowTitle()
    assert blank.window.summary.badge.isVisible()
    assert "SIMULATED" in blank.window.summary.badge.text()
    assert blank.number("record", "hr_bpm") == pytest.approx(72, abs=3)
    blank.open(folder / "a.hea")
    assert not blank.window.summary.badge.isVisible()


def test_a_folder_opens_its_first_recording_and_keys_and_clicks_go_through_the_rest(blank, folder):
    user = blank.open(folder)
    assert listed(user) == ["a · new", "b · new", "c · new", "d · new"]
    user.press("Ctrl+Down")
    user.settle()
    assert user.measured("record", "hr_bpm") == "90"
    user.press("Ctrl+Down")
    user.settle()
    assert listed(user)[2] == "c · unreadable"
    user.press("Ctrl+Down")
    user.settle()
    assert user.window.summary.title.text() == "d"
    assert not user.window.commands["Next recording"].isEnabled()
    rows = user.window.recordings.list
    user.click(rows.viewport(), rows.visualItemRect(rows.item(0)).center())
    assert user.window.summary.title.text() == "a"


def test_the_dialog_opens_a_record_by_its_signal_file(blank, folder):
    blank.press("Ctrl+O")
    name = blank.window.findChild(QFileDialog).findChild(QLineEdit, "fileNameEdit")
    name.setText(str(folder / "b.dat"))
    QTest.keyClick(name, Qt.Key.Key_Return)
    blank.settle()
    assert blank.measured("record", "hr_bpm") == "90"
    assert blank.window.recordings.list.currentItem().text() == "b · new"


def test_a_dropped_file_is_opened_and_never_moved(blank, folder):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(folder / "b.hea")])
    offer = (Qt.DropAction.MoveAction | Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton)
    shift = Qt.KeyboardModifier.ShiftModifier
    for event in (QDragEnterEvent(QPointF(500, 300), *offer, shift), QDropEvent(QPointF(500, 300), *offer, shift)):
        QApplication.sendEvent(blank.window, event)
        assert event.dropAction() == Qt.DropAction.CopyAction
    blank.settle()
    assert blank.window.summary.title.text() == "b"


def test_a_bad_file_gets_one_line_and_leaves_the_recording_on_show(user, folder, tmp_path):
    (tmp_path / "letter.txt").write_text("Dear colleague")
    (tmp_path / "empty").mkdir()
    for path, cause in (
        (tmp_path / "gone.hea", "gone.hea"),
        (tmp_path / "letter.txt", "not an ECG"),
        (folder / "c.hea", "c.dat"),
        (tmp_path / "empty", "holds no recordings"),
    ):
        user.open(path)
        message = user.window.banner.message
        assert message.isVisible()
        assert cause in message.text()
        assert path.name in message.text()
        assert "\n" not in message.text()
        assert user.document.source.path.name == "a.hea"
        user.press("Esc")
        assert not message.isVisible()


def test_with_nothing_open_every_key_is_harmless_and_the_panel_says_what_to_do(blank, tmp_path):
    blank.open(tmp_path / "gone.hea")
    assert "File > Open" in blank.window.panels.scale_space.message.text()
    for menu in blank.window.commands.table[1:-1]:
        blank.press(*(command.keys.split()[0] for command in menu.commands() if command.keys))
    blank.click(blank.paper)
    blank.click(blank.window.overview)
    assert blank.document.stage is Stage.EMPTY


def test_traces_show_before_the_marks_and_cancel_and_analyse_again_work(blank, folder, gate):
    status = blank.window.status
    blank.desk.library.open(folder / "a.hea")
    blank.wait_until(lambda: status.progress.value() == 0.3 * status.progress.maximum() > 0)
    blank.wait_until(lambda: not np.isnan(blank.desk.traces.at(0, 0)))
    assert "Analysing" in blank.window.panels.scale_space.message.text()
    assert "Analysing" in blank.window.summary.measurements.reasons.text()
    blank.click(status.button)
    assert "cancelled" in blank.window.panels.scale_space.message.text()
    assert blank.ink().sum() > 2000
    assert status.button.text() == "Analyse again"
    gate.opened.set()
    blank.click(status.button)
    assert len(blank.document.analysis.beats) == 12
    assert not status.progress.isVisible()


def test_opening_another_file_mid_analysis_shows_only_its_result(blank, folder, gate):
    blank.desk.library.open(folder / "a.hea")
    blank.wait_until(gate.reached.is_set)
    blank.press("Ctrl+Down")
    blank.wait_until(lambda: blank.document.source.path.name == "b.hea")
    gate.opened.set()
    blank.settle()
    assert blank.measured("record", "hr_bpm") == "90"


def test_closing_mid_analysis_leaves_no_window_and_no_thread(blank, folder, gate):
    blank.desk.library.open(folder / "a.hea")
    blank.wait_until(gate.reached.is_set)
    blank.press("Ctrl+Q")
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert QApplication.topLevelWidgets() == []


def test_a_fault_in_the_engine_is_a_message_and_the_traces_stay(blank, folder, monkeypatch):
    def fail(*_):
        raise ZeroDivisionError(" ".join(["patient", "name"]))

    monkeypatch.setattr(jobs, "review_of", fail)
    blank.open(folder / "a.hea")
    assert "could not be analysed" in blank.window.banner.message.text()
    assert "could not be analysed" in blank.window.panels.scale_space.message.text()
    assert blank.ink().sum() > 2000
    assert "ZeroDivisionError" in log_path().read_text()
    assert "patient name" not in log_path().read_text()


def test_a_file_that_vanishes_gives_messages_and_changes_no_correction(blank, folder, tmp_path):
    for suffix in (".hea", ".dat"):
        shutil.copy(folder / f"d{suffix}", tmp_path)
    user = blank.open(tmp_path / "d.hea")
    (tmp_path / "d.dat").write_bytes(b"")
    user.press("End")
    user.settle()
    assert "left blank" in user.window.banner.message.text()
    user.click(user.paper)
    assert "could not be worked out" in user.window.panels.scale_space.message.text()
    user.do("X")
    assert "The correction could not be made" in user.window.banner.message.text()
    assert user.document.review.edits == ()


def test_a_flat_signal_gives_no_numbers_and_says_why(blank, write):
    user = blank.open(write(np.zeros((1, 5000)), ["II"]))
    assert {cell.text() for cell in user.window.summary.measurements.record.values()} == {"—"}
    assert "no beats found" in user.window.summary.measurements.reasons.text()
    assert "No beats" in user.window.status.warnings.text()
    assert "No heartbeats" in user.window.panels.scale_space.message.text()


def test_markup_in_a_file_stays_text(blank, write, truth):
    header = write(truth.recording.samples()[:1], ["<b>X</b>"])
    header.write_text(header.read_text() + "# <h1>large</h1>\n")
    user = blank.open(header)
    shown = [label for label in user.window.findChildren(QLabel) if "<" in label.text()]
    assert user.window.summary.notes in shown
    assert {label.textFormat() for label in shown} == {Qt.TextFormat.PlainText}


def test_each_of_the_engines_methods_can_be_chosen(request, monkeypatch):
    analyse = jobs.review_of

    def under_any_name(recording, method, *rest):
        review = analyse(recording, "classic", *rest)
        review.analysis = replace(review.analysis, method=method)
        return review

    monkeypatch.setattr(menus, "METHODS", ("classic", "other"))
    monkeypatch.setattr(jobs, "review_of", under_any_name)
    user = request.getfixturevalue("user")
    user.press("Alt+2")
    user.settle()
    assert user.document.analysis.method == "other"
    assert user.window.commands["Other boundaries"].isChecked()


def test_the_command_shows_its_window_before_scipy_and_wfdb_load_and_opens_its_argument(folder):
    script = """
import sys
from ecgstation.cli import main
from ecgstation.gui.models.files.library import Library
from PySide6.QtWidgets import QApplication

def watch(library, path, open=Library.open):
    window = next(each for each in QApplication.topLevelWidgets() if each.isVisible())
    print(sorted({"scipy", "wfdb"} & set(sys.modules)))
    library.progressed.connect(lambda _: print(window.summary.facts.text()) or window.close())
    library.failed.connect(window.close)
    open(library, path)

Library.open = watch
sys.exit(main(sys.argv[1:]))
"""
    done = subprocess.run([sys.executable, "-Xutf8", "-c", script, folder / "d.hea"], capture_output=True, timeout=120)
    assert done.stdout.decode().splitlines() == ["[]", "2 leads · 250 Hz · 100 s"]
    assert done.returncode == 0
    assert b"Traceback" not in done.stderr


def test_a_real_half_hour_record_can_be_read_to_its_end(blank, public, gate):
    blank.desk.library.open(public("mitdb", "101"))
    blank.wait_until(gate.reached.is_set)
    blank.press("Esc", "End")
    assert blank.view.in_view_s()[1] == pytest.approx(650_000 / 360)
    assert blank.ink()[:, -100:].sum() > 100


def test_a_cut_file_is_opened_as_far_as_it_goes(user, write, truth, tmp_path):
    header, banner = write(truth.recording.samples()[1:2], ["II"]), user.window.banner
    signal = tmp_path / "made.dat"
    kept = signal.read_bytes()[: signal.stat().st_size * 6 // 10]
    signal.write_bytes(kept)
    user.open(header)
    assert user.document.analysis.n_samples == 3000
    assert not banner.isVisible()
    assert "made.dat" in " ".join(user.document.warnings)
    assert signal.read_bytes() == kept


def test_a_folder_opens_where_the_reading_stopped_or_else_at_its_start(user, folder):
    for name in ("c.hea", "d.hea"):
        (folder / name).unlink()
    for expected in ("b", "a"):
        user.desk.editor.sign("Signer")
        user.settle()
        assert user.open(folder).window.summary.title.text() == expected


def test_a_status_gives_way_to_a_long_name(user):
    rows = user.window.recordings.list

    def drawn(text):
        rows.item(0).setText(text)
        option = QStyleOptionViewItem()
        option.initFrom(rows.viewport())
        rows.itemDelegate().initStyleOption(option, rows.model().index(0, 0))
        return option.text

    assert [drawn(text) for text in ("a · signed", "ECG_000431 · signed")] == ["a · signed", "ECG_000431 ✓"]
