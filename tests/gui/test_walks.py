"""The four walks of docs/guide.md, from end to end. An action is a key, a click, a drop, or a text typed in one go."""

import shutil

import numpy as np
import pypdfium2
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtPrintSupport import QPrintDialog, QPrinterInfo
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import ecgstation
from ecgstation import report
from ecgstation.engine.spectra.model import NORMAL_CYCLE
from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.review.storage.places import status_of
from ecgstation.simulation import Settings, simulate

WATCH_HEADER = (
    "Name,Simulated\nDate of Birth,\nRecorded Date,2024-01-01 12:00:00 +0000\nClassification,\nSymptoms,\n"
    "Software Version,1.90\nDevice,\nSample Rate,512 hertz\n\n\nLead,Lead I\nUnit,µV\n\n"
)


class Walker:
    """Keys go to whichever window is in front, and each action waits until the program is done with the last."""

    def __init__(self, user):
        self.user, self.actions = user, 0

    def press(self, *keys):
        for each in keys:
            combination = QKeySequence(each)[0]
            QTest.keyClick(self._front().windowHandle(), combination.key(), combination.keyboardModifiers())
            self._count()

    def type(self, text):
        QTest.keyClicks(self._front().focusWidget(), str(text))
        self._count()

    def drop(self, path):
        dropped = QMimeData()
        dropped.setUrls([QUrl.fromLocalFile(path)])
        offer = (Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        for event in (QDragEnterEvent(QPointF(500, 300), *offer), QDropEvent(QPointF(500, 300), *offer)):
            QApplication.sendEvent(self.user.window, event)
        self._count()

    def _count(self):
        self.actions += 1
        self.user.settle()

    def _front(self):
        """There is no window manager here to hand the keyboard on."""
        window = self.user.window
        beside = window.dialogs.prescribing
        front = QApplication.activeModalWidget() or (beside if beside and beside.isVisible() else window)
        if QApplication.activeWindow() is not front:
            front.activateWindow()
            self.user.wait_until(lambda: QApplication.activeWindow() is front)
        return front


@pytest.fixture
def walker(blank, monkeypatch):
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", list)
    monkeypatch.setattr("ecgstation.gui.prescribing.dialog.TYPING_PAUSE_MS", 0)
    return Walker(blank)


def text_of(path):
    with pypdfium2.PdfDocument(path) as pdf:
        return " ".join(" ".join(page.get_textpage().get_text_bounded() for page in pdf).split())


def qtc_of(user):
    return round(user.document.analysis.measurements.value("qtc_fridericia_ms"))


def write(path, leads=slice(None), **settings):
    made = simulate(Settings(fs=250, noise_mv=0.005, **settings)).recording
    return write_wfdb(ecgstation.Recording.from_array(made.samples()[leads], 250, made.leads[leads]), path)


def test_twenty_resting_ecgs_are_corrected_signed_and_printed_by_keys_alone(walker, tmp_path):
    paths = [write(tmp_path / f"ecg{n:02}", slice(3), duration_s=5, hr_bpm=62 + n, seed=n) for n in range(20)]
    walker.press("Ctrl+Shift+O")
    walker.type(tmp_path)
    walker.press("Return")
    corrected_ms = []
    for path in paths:
        assert walker.user.document.source.path == path
        automatic_ms = walker.user.number("record", "qt_ms")
        walker.press("Shift+A", "Shift+Left")
        corrected_ms.append(walker.user.number("record", "qt_ms"))
        assert automatic_ms - corrected_ms[-1] == pytest.approx(10, abs=2)
        walker.press("Ctrl+Shift+P")
        if path == paths[0]:
            walker.type("A. Reader")
            walker.press("Return")
    assert walker.actions == 3 + 2 + 20 * 3
    assert {status_of(path) for path in paths} == {"signed"}
    assert "No other recording is left" in walker.user.window.status.report.text()
    for path, qt_ms in zip(paths, corrected_ms, strict=True):
        text = text_of(tmp_path / "reports" / f"{path.stem}.pdf")
        assert "A. Reader" in text
        assert f"QT {qt_ms} " in text
    walker.press("Ctrl+Shift+P")
    assert len(list((tmp_path / "reports").iterdir())) == 20


def test_a_long_qt_is_corrected_and_compared_and_the_advice_changes(walker, tmp_path):
    user, earlier = walker.user, write(tmp_path / "earlier")
    user.open(write(tmp_path / "now", cycle=NORMAL_CYCLE.shifted("T", 125)))
    # Whatever the model measures, the walk starts from 515 ms.
    user.do("Shift+A")
    strides = round((515 - qtc_of(user)) / 10)
    user.do(*["Shift+Right" if strides > 0 else "Shift+Left"] * abs(strides))
    user.do("Esc", "F6")
    assert user.window.urgent.isVisible()

    walker.press("Ctrl+D")
    walker.type(64)
    for keys, text in (("Alt+D", "I48.0"), ("Alt+M", "sotalol")):
        walker.press(keys)
        walker.type(text)
        walker.press("Return")
    consultation = user.window.dialogs.prescribing.consultation
    assert "sotalol" not in [each.drug.name for each in consultation.advice.regimens[0].drugs]
    assert "Long QT on the ECG" in user.window.dialogs.prescribing.results.toPlainText()

    walker.press("Esc", "Shift+A")
    assert user.window.panels.averaged.all_leads.isVisible()
    walker.press("Shift+Left", "Shift+Left", "Shift+Left", "Ctrl+Shift+K")
    walker.type(earlier.name)
    walker.press("Return")
    qtc_ms = qtc_of(user)
    assert 470 < qtc_ms < 500
    assert user.window.panels.comparison.cells["qtc"][2].text() == f"{qtc_ms}"
    assert not user.window.urgent.isVisible()
    walker.press("Ctrl+D")
    assert "sotalol" in [each.drug.name for each in consultation.advice.regimens[0].drugs]
    assert walker.actions == 17


def test_a_holter_is_reviewed_and_its_summary_printed(walker, tmp_path, monkeypatch):
    for module in ("report.options", "gui.models.holter.rhythm"):
        monkeypatch.setattr(f"ecgstation.{module}.LEAST_HOLTER_S", 100)
    extras = dict.fromkeys(range(10, 60, 8), "ventricular")
    made = simulate(Settings(duration_s=180, fs=250, rr_sd_ms=0, noise_mv=0.005, drift_mv=0, extrasystoles=extras))
    mv, beats = made.recording.samples()[[1, 6]], ecgstation.find_beats(made.recording)
    for beat, dropped in ((90, 2), (140, 3)):
        start = beats[beat] + 150
        mv[:, start : start + dropped * 250] = np.random.default_rng(beat).normal(0, 0.01, (2, dropped * 250))
    user = walker.user.open(write_wfdb(ecgstation.Recording.from_array(mv, 250, ["II", "V1"]), tmp_path / "day"))
    user.window.signing.name = "A. Reader"

    walker.press("Shift+F2")
    assert "1 of 2: Pause, 4.0" in user.window.status.stage.text()
    start_s, stop_s = user.view.in_view_s()
    assert start_s < beats[140] / 250 < stop_s - 4
    walker.press("Ctrl+]", "Home", "F")
    assert (user.document.analysis.classes == "F").sum() == len(extras)
    walker.press("Ctrl+Shift+P")
    text = text_of(tmp_path / "reports" / "day.pdf")
    assert all(words in text for words in ("Holter report", "A. Reader", "4.0"))
    assert walker.actions == 5


def test_a_watchs_file_a_wrong_one_and_a_crowded_folder_are_dropped_in(walker, tmp_path):
    user, crowded = walker.user, tmp_path / "crowded"
    microvolts = 1000 * simulate(Settings(hr_bpm=66, rr_sd_ms=0, fs=512)).recording.samples()[0]
    (tmp_path / "watch.csv").write_text(
        WATCH_HEADER + "\n".join(f"{each:.3f}" for each in microvolts), encoding="utf-8"
    )
    (tmp_path / "letter.pdf").write_bytes(b"%PDF-1.4\n" + bytes(range(256)))
    crowded.mkdir()
    header = write(crowded / "0000", slice(1), duration_s=5)
    for number in range(1, 5000):
        shutil.copyfile(header, crowded / f"{number:04}.hea")

    walker.drop(tmp_path / "watch.csv")
    assert user.number("record", "hr_bpm") == 66
    assert list(user.document.analysis.leads) == ["I"]
    walker.drop(tmp_path / "letter.pdf")
    assert "letter.pdf: not an ECG" in user.window.banner.message.text()
    assert user.number("record", "hr_bpm") == 66
    walker.drop(crowded)
    rows = user.window.recordings.list
    assert (rows.count(), rows.item(4999).text()) == (5000, "4999 · new")
    assert user.document.source.path == header
    assert user.window.banner.isHidden()
    assert walker.actions == 3


def test_the_printer_is_asked_for_once_and_before_anything_is_signed(walker, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", lambda: ["any"])
    user = walker.user.open(folder)
    user.window.signing.name = "A. Reader"
    walker.press("Ctrl+Shift+P", "Esc")
    assert not user.document.review.is_signed
    walker.press("Ctrl+Shift+P")
    chooser = user.dialog(QPrintDialog)
    chooser.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
    chooser.done(QPrintDialog.DialogCode.Accepted)
    user.settle()
    assert "A. Reader" in text_of(tmp_path / "printed.pdf")
    walker.press("Ctrl+Shift+P")
    assert "Heart rate 90" in text_of(tmp_path / "printed.pdf")
    assert not user.window.commands["Sign, print and go on"].autoRepeat()


def test_a_report_that_fails_stops_the_round_and_none_is_written_over(walker, folder, monkeypatch):
    def full(*_):
        raise report.ReportError("the disk is full")

    user = walker.user.open(folder)
    user.window.signing.name = "A. Reader"
    with monkeypatch.context() as patch:
        patch.setattr(report, "write_pdf", full)
        walker.press("Ctrl+Shift+P")
    assert user.window.banner.message.text() == "“a” is signed, but there is no report: the disk is full"
    earlier = folder / "reports" / "a.pdf"
    earlier.write_bytes(b"%PDF earlier")
    walker.press("Ctrl+Shift+P")
    assert (earlier.read_bytes(), earlier.with_stem("a-2").exists()) == (b"%PDF earlier", True)
    assert user.document.source.path == folder / "b.hea"
