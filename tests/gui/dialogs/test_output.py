import threading

import edfio
import numpy as np
import pypdfium2
from PySide6.QtGui import QImage
from PySide6.QtPrintSupport import QPrintDialog, QPrinterInfo

from ecgstation import report
from ecgstation.engine.marks import Mark
from ecgstation.gui.dialogs import exporting
from ecgstation.gui.dialogs.reporting import ReportDialog


def read_pdf(path):
    with pypdfium2.PdfDocument(path) as pdf:
        return pdf[0].get_size(), " ".join(page.get_textpage().get_text_bounded() for page in pdf)


def test_the_report_is_previewed_saved_and_printed_as_things_are_on_show(user, tmp_path, monkeypatch):
    user.do("U", "Ctrl+M")
    user.type("Just typed")
    user.do("Ctrl+P")
    dialog = user.dialog(ReportDialog)
    dialog.paper.setCurrentText("Letter")
    user.click(dialog.save)
    user.pick_file(tmp_path / "r.pdf")
    size, text = read_pdf(tmp_path / "r.pdf")
    assert size == (792, 612)
    assert "Just typed" in text
    assert "Bazett" in text
    assert (user.pixels(dialog.pages[0]).max(axis=2) < 90).sum() > 3000
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", list)
    user.click(dialog.print)
    assert "No printer" in dialog.message.text()
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", lambda: ["any"])
    user.click(dialog.print)
    chooser = user.dialog(QPrintDialog)
    chooser.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
    chooser.done(QPrintDialog.DialogCode.Accepted)
    user.settle()
    assert "Just typed" in read_pdf(tmp_path / "printed.pdf")[1]
    dialog.reject()
    user.come_back()
    user.do("Ctrl+P")
    assert user.dialog(ReportDialog).paper.currentText() == "Letter"


def test_exports_read_back_without_identifiers(user, tmp_path):
    user.do("Ctrl+I")
    user.type("Secret")
    for kind, name in (("edf", "out.edf"), ("picture", "out.png")):
        user.do("Ctrl+E")
        dialog = user.dialog(exporting.ExportDialog)
        for button in (dialog.kinds[kind], dialog.anonymous):
            user.click(button, button.rect().adjusted(0, 0, 16 - button.width(), 0).center())
        user.click(dialog.go)
        user.pick_file(tmp_path / name)
    assert b"Secret" not in (tmp_path / "out.edf").read_bytes()
    exported = [signal.data for signal in edfio.read_edf(tmp_path / "out.edf", lazy_load_data=False).signals]
    np.testing.assert_allclose(exported, user.document.source.recording.samples(), atol=0.002)
    assert QImage(str(tmp_path / "out.png")).width() == user.paper.width()


def test_an_export_shows_progress_and_can_be_cancelled(user, tmp_path, monkeypatch):
    def slow(*_, anonymous, progress):
        while not threading.Event().wait(0.005):
            progress(0.5)

    monkeypatch.setattr(exporting, "export", slow)
    user.do("Ctrl+E")
    dialog = user.dialog(exporting.ExportDialog)
    user.click(dialog.go)
    monkeypatch.setattr(user, "come_back", lambda: None)
    user.pick_file(tmp_path / "out.hea")
    user.wait_until(lambda: dialog.progress.value() == dialog.progress.maximum() / 2)
    user.click(dialog.cancel)
    assert "cancelled" in dialog.message.text()


def test_the_comparison_has_the_earlier_corrections_follows_ours_and_is_reported(user, folder, tmp_path):
    user.document.select_global(Mark.T_OFF)
    user.do(*["Shift+Left"] * 3)
    earlier_ms = user.number("record", "qt_ms")
    user.open(folder / "b.hea").do("Ctrl+Shift+K")
    user.pick_file(folder / "a.hea")
    panel = user.window.panels.comparison
    assert panel.cells["qt_ms"][1].text() == f"{earlier_ms}"
    assert "same patient" in panel.warnings.text()
    assert panel.findings.text() == "\n\n".join(panel.comparison.findings) != ""
    assert not panel.alert.isVisible()
    user.document.select_global(Mark.T_OFF)
    user.do(*["Shift+Right"] * 7, "F10", "Shift+K")
    assert panel.cells["qt_ms"][3].text() == f"+{user.number('record', 'qt_ms') - earlier_ms}"
    assert "has risen" in panel.alert.text()
    assert user.drawn_in(panel.plot, user.desk.display.theme.trace, 90).sum() > 500
    user.do("Ctrl+P")
    user.click(user.dialog(ReportDialog).save)
    user.pick_file(tmp_path / "r.pdf")
    assert "has risen" in read_pdf(tmp_path / "r.pdf")[1]


def test_a_long_recording_offers_the_holter_report_first(user, tmp_path, monkeypatch):
    monkeypatch.setattr("ecgstation.report.options.LEAST_HOLTER_S", 1)
    user.do("Ctrl+P")
    dialog = user.dialog(ReportDialog)
    user.click(dialog.with_strip, dialog.with_strip.rect().adjusted(0, 0, 16 - dialog.with_strip.width(), 0).center())
    user.click(dialog.save)
    user.pick_file(tmp_path / "r.pdf")
    text = read_pdf(tmp_path / "r.pdf")[1]
    assert "Holter report" in text
    assert "Sampled at" in text


def test_a_report_shows_progress_and_can_be_cancelled(user, tmp_path, monkeypatch):
    def slow(_review, _path, _options, progress):
        while not threading.Event().wait(0.005):
            progress(0.5)

    monkeypatch.setattr(report, "write_pdf", slow)
    user.do("Ctrl+P")
    dialog = user.dialog(ReportDialog)
    user.click(dialog.save)
    monkeypatch.setattr(user, "come_back", lambda: None)
    user.pick_file(tmp_path / "r.pdf")
    user.wait_until(lambda: dialog.progress.value() == dialog.progress.maximum() / 2)
    user.click(dialog.dismiss)
    assert "cancelled" in dialog.message.text()
    assert dialog.save.isEnabled()
