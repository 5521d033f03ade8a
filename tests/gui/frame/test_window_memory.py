"""What is remembered between starts, and true millimetres."""

from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ecgstation.engine.conditioning.filters import Filters
from ecgstation.gui.dialogs.printing import usual_paper
from ecgstation.gui.dialogs.true_size import STEPS_PER_PX, Calibration
from ecgstation.gui.kit.settings import SIGNER, recall, remember
from ecgstation.gui.kit.theme import DARK
from ecgstation.gui.models.display import Look
from ecgstation.gui.models.layout import Layout
from ecgstation.gui.window import MainWindow

FIRST_FORMAT = (Path(__file__).parent / "stored" / "settings-1.ini").read_bytes()


@contextmanager
def next_start():
    window = MainWindow()
    try:
        window.show_as_left()
        QApplication.processEvents()
        yield window
    finally:
        window.close()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def store(app, data_folder):
    def write(content):
        data_folder.mkdir(parents=True)
        (data_folder / "settings.ini").write_bytes(content)
        return data_folder / "settings.ini"

    return write


def test_the_window_comes_back_as_it_was_left(blank, folder):
    window = blank.window
    window.show_as_left()
    window.showNormal()
    window.resize(790, 700)
    blank.open(folder / "a.hea").do("Ctrl+Down")
    blank.do("2", "W", "Shift+G", "Ctrl+4", "Ctrl+1", "U", "B", "Ctrl+T", "F8", "Ctrl+L")
    handle, before_px = window.workspace.splitters["rows"].handle(1), window.panels.height()
    QTest.mousePress(handle, Qt.MouseButton.LeftButton, pos=QPoint(9, 0))
    QTest.mouseMove(handle, QPoint(9, -70))
    QTest.mouseRelease(handle, Qt.MouseButton.LeftButton, pos=QPoint(9, 0))
    blank.settle()
    look, height_px, panel_px = blank.desk.display.look, window.height(), window.panels.height()
    assert panel_px > before_px + 50
    blank.press("Ctrl+Q")
    with next_start() as again:
        assert again.desk.display.look == look
        assert (again.height(), again.panels.height()) == (height_px, panel_px)
        assert again.panels.currentWidget() is again.panels.leads
        assert again.recordings.isHidden()
        assert again.desk.recent.paths == [folder / "b.hea", folder / "a.hea"]


def test_a_file_of_the_first_format_still_opens(store):
    store(FIRST_FORMAT)
    with next_start() as window:
        chosen = Look(Layout.SIX_BY_TWO, 50, 20, Filters(baseline=False, muscle=True), theme=DARK, qtc="qtc_bazett_ms")
        assert window.desk.display.look == replace(chosen, bands=False, times_of_day=False, true_size=True)
        assert window.desk.recent.paths[1] == Path("/recordings/ward 3, east/10.hea")
        assert window.signing.name == "A. Reader"
        assert window.panels.currentWidget() is window.panels.leads


def test_values_typed_with_a_comma_or_in_another_case_are_understood(store):
    store(b"[review]\nsigner=A. Reader, MD\n[report]\npaper=letter\n[view]\ntheme=Dark\n[filters]\nmuscle=ON\n")
    with next_start() as window:
        assert window.desk.display.look == Look(filters=Filters(muscle=True), theme=DARK)
        assert (window.signing.name, usual_paper()) == ("A. Reader, MD", "Letter")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_a_text_editor_is_read_and_keeps_its_comments(store, encoding):
    path = store("# Ward 3\n[Review]\nSigner = A. Müller\n".encode(encoding))
    remember("report/paper", "A4")
    assert recall(SIGNER) == "A. Müller"
    assert path.read_text(encoding="utf-8").startswith("# Ward 3\n[Review]\nSigner = A. Müller\n")


def test_a_newer_file_is_neither_used_nor_changed(store):
    newer = FIRST_FORMAT.replace(b"format=1", b"format=2")
    path = store(newer)
    with next_start() as window:
        assert window.desk.display.look == Look()
        window.desk.display.set(theme=DARK)
        remember(SIGNER, "Another")
    assert path.read_bytes() == newer


@pytest.mark.parametrize(
    "damaged",
    [
        np.random.default_rng(0).bytes(3000),
        b"format=x\n[view]\nspeed_mm_s=0\ngain_mm_mv=nan\nlayout=a,b\ntheme=@Point(1 2)\n[review]\nsigner=@Size(1 2)\n"
        b"[window]\ngeometry=01d9d0cb0003zz\nrows=-5 99999999999999\ncolumns=0 0 0\npanel=\xff",
    ],
    ids=["noise", "values"],
)
def test_a_damaged_file_gives_the_defaults_and_is_used_again(store, damaged):
    store(damaged)
    with next_start() as window:
        assert window.desk.display.look == Look()
        assert window.signing.name == ""
        assert min(window.paper.width(), window.paper.height(), window.summary.width()) > 100
        remember(SIGNER, "Another")
    assert recall(SIGNER) == "Another"


def test_recent_recordings_reopen_and_one_folder_does_not_crowd_out_the_rest(user, folder):
    recent = user.desk.recent
    user.do("Ctrl+Down")
    user.do("Alt+Home")
    assert user.document.source.path == folder / "a.hea"
    menu = user.window.commands.menus["Recent"]
    for _ in range(2):
        menu.hide()
        menu.popup(QPoint(50, 50))
    assert sum(".hea" in action.text() for action in menu.actions()) == 2
    user.choose(f"&2  {Path('recordings', 'b.hea')}")
    assert user.document.source.path == folder / "b.hea"
    recent.keep([*(Path("ward", f"{number}.hea") for number in range(20)), *recent.paths])
    assert [path.stem for path in recent.paths] == ["0", "1", "2", "b", "a"]


def test_once_the_screen_is_calibrated_a_large_box_is_five_millimetres(user):
    px_per_mm, said = 4.31, user.window.scale_box.size_button.text
    assert said() == "Not true size"
    user.do("9")
    slider = user.dialog(Calibration).slider
    slider.setValue(round(px_per_mm * STEPS_PER_PX) - 1)
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Return):
        QTest.keyClick(slider, key)
    user.come_back()
    assert said() == "✓ True size"
    assert user.view.page.px_per_s == pytest.approx(25 * px_per_mm)
    assert user.view.page.px_per_mv == pytest.approx(10 * px_per_mm)
    lines = np.flatnonzero(user.drawn_in(user.paper, user.desk.display.theme.large_box, 6).mean(axis=0) > 0.3)
    boxes = (lines - lines[2]) / (5 * px_per_mm)
    assert len(lines) > 35
    assert np.abs(boxes - boxes.round())[2:].max() * 5 * px_per_mm <= 1
    for keys, is_true in (("+", False), ("-", True), ("Ctrl+Down", True), ("0", False), ("9", True)):
        user.do(keys)
        assert (said() == "✓ True size") == is_true
    with next_start() as again:
        assert again.desk.display.look.screen_px_per_mm == px_per_mm


def test_another_screen_is_not_taken_for_calibrated(user, monkeypatch):
    user.do("Ctrl+9")
    user.dialog(Calibration).accept()
    assert user.view.is_true_size
    monkeypatch.setattr(type(user.window.screen()), "model", lambda _: "another")
    user.window.windowHandle().screenChanged.emit(user.window.screen())
    assert user.window.scale_box.size_button.text() == "Not true size"
