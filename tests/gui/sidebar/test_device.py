"""The device's own reading, and voltages that cannot be trusted."""

import csv
from contextlib import closing

import pypdfium2
import pytest

from ecgstation import formats
from ecgstation.commands.summary import summary
from ecgstation.export import export
from ecgstation.recording import Device
from ecgstation.report import Options, write_pdf


def reported(user, folder, **options):
    write_pdf(user.document.review, folder / "report.pdf", Options(**options))
    with closing(pypdfium2.PdfDocument((folder / "report.pdf").read_bytes())) as document:
        return " ".join(word for page in document for word in page.get_textpage().get_text_bounded().split())


def test_the_devices_figures_stand_beside_ours_and_a_wide_difference_is_marked(user, folder, monkeypatch):
    panel = user.window.summary.device
    assert not panel.isVisible()
    pr_ms, qrs_ms, qt_ms = (user.number("record", key) for key in ("pr_ms", "qrs_ms", "qt_ms"))
    theirs, read = {"pr_ms": pr_ms + 21, "qrs_ms": qrs_ms - 20, "qt_ms": qt_ms + 30, "qtc_ms": 411}, formats.read

    def with_device(*given, **options):
        recording = read(*given, **options)
        recording.device = Device("Cart 1", theirs, ("<b>Sinus rhythm",))
        return recording

    monkeypatch.setattr(formats, "read", with_device)
    user.open(folder / "a.hea")
    assert [cell.text() for cell in panel.theirs.values()] == [
        f"≠ {pr_ms + 21}",
        f"{qrs_ms - 20}",
        f"{qt_ms + 30}",
        "411",
    ]
    assert panel.disagreements.text() == "≠ Our PR is 21 ms shorter than the device's."
    assert "<b>Sinus rhythm" in panel.statements.text()
    assert "Device: Cart 1" in user.window.summary.facts.text()
    printed = summary(user.document.review)
    assert f"(device {pr_ms + 21}, 21 ms apart: CHECK)" in printed
    assert f"(device {qt_ms + 30})" in printed
    named, anonymous = reported(user, folder), reported(user, folder, anonymous=True)
    assert "Our PR is 21 ms shorter" in anonymous
    assert "<b>Sinus rhythm" in named
    assert "<b>Sinus rhythm" not in anonymous


def test_a_signal_a_thousand_times_too_large_is_drawn_with_no_voltage(blank, write, truth, tmp_path):
    header = write(truth.recording.samples()[1:2], ["II"])
    margin = slice(0, round(blank.open(header).view.page.left) - 1)
    usual = blank.ink()[30:-30]
    header.write_text(header.read_text().replace("/mV", "/V"))
    ink = blank.open(header).ink()[30:-30]
    assert usual[:, margin].any()
    assert not ink[:, margin].any()
    assert ink.sum() == pytest.approx(usual.sum(), rel=0.4)
    assert "UNCALIBRATED" in blank.window.summary.badge.text()
    assert "mV" not in blank.window.scale_box.scale.text()
    blank.click(blank.window.paper, blank.point("II", 2))
    blank.do("C", "Shift+Right")
    assert blank.desk.cursor.reading().endswith("uncalibrated")
    report = reported(blank, tmp_path)
    assert "Amplitudes are withheld" in report
    assert "mm/mV" not in report
    export(blank.document.review, "csv", tmp_path / "beats.csv")
    rows = list(csv.DictReader((tmp_path / "beats.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert {row["r_mv"] for row in rows} == {""}
    assert rows[3]["qrs_ms"]
    assert "unit or gain is wrong" in rows[3]["amplitudes_withheld"]
