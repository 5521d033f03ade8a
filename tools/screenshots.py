"""Remakes the pictures in docs/images from the real window and public recordings.

python -m tools.screenshots [--shared FOLDER]
"""

import os
import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from ecgstation.engine.marks import Mark
from ecgstation.gui.app import application
from ecgstation.gui.kit.theme import DARK, PAPER
from ecgstation.gui.models import stepping
from ecgstation.gui.models.layout import Layout
from ecgstation.gui.window import MainWindow
from ecgstation.prescribing.case import parse_case
from ecgstation.report import Options, preview
from ecgstation.review.review import Review
from ecgstation.simulation import Settings, simulate
from tools.arguments import parser_with_shared
from tools.benchmarks.window import settle

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
SIZE = (1366, 768)
MOST_BYTES = 300_000
REPORT_PX_PER_MM, ONE_PAGE_PX_PER_MM, GAP_PX = 2.6, 4.0, 6
WATCH_HEADER = (
    "Name,Simulated\nDate of Birth,\nRecorded Date,2024-01-01 12:00:00 +0000\nClassification,\nSymptoms,\n"
    "Software Version,1.90\nDevice,\nSample Rate,512 hertz\n\n\nLead,Lead I\nUnit,µV\n\n"
)
INVENTED_CASE = {
    "age": 74,
    "sex": "female",
    "weight_kg": 68,
    "systolic_mmhg": 148,
    "lvef_percent": 55,
    "labs": {"egfr": 52, "potassium_mmol_l": 4.4},
    "ecg": {"hr_bpm": 112, "qrs_ms": 92, "qtc_fridericia_ms": 428, "findings": ["AF"]},
    "diagnoses": ["I48.2", "I10", "J45.9"],
    "medicines": ["Inderal", "ramipril", "omeprazol"],
}


def show(window: MainWindow, path: Path) -> None:
    window.desk.library.open(path)
    settle(window)
    if window.banner.isVisible():
        raise SystemExit(window.banner.message.text())


def save(window: MainWindow, name: str, part: QWidget | None = None) -> None:
    settle(window)
    save_image((part or window).grab().toImage(), name)


def save_image(image: QImage, name: str) -> None:
    path, image = IMAGES / name, image.convertToFormat(QImage.Format.Format_RGB888)
    # Sixty-four levels of each colour look the same, and make a much smaller file.
    levels = np.frombuffer(image.bits(), np.uint8)
    levels |= 3
    image.save(str(path), quality=0)
    size = path.stat().st_size
    print(f"{path.name}: {size / 1000:.0f} kB")
    if size > MOST_BYTES:
        raise SystemExit(f"{path.name} is over {MOST_BYTES // 1000} kB")


def save_report(review: Review, name: str) -> None:
    """Its first four pages, two to a row."""
    pages = preview(review, Options(), REPORT_PX_PER_MM, most=4).images
    width, height = pages[0].width() + GAP_PX, pages[0].height() + GAP_PX
    sheet = QImage(2 * width + GAP_PX, 2 * height + GAP_PX, QImage.Format.Format_RGB32)
    sheet.fill("lightgray")
    with QPainter(sheet) as painter:
        for index, page in enumerate(pages):
            painter.drawImage(GAP_PX + index % 2 * width, GAP_PX + index // 2 * height, page)
    save_image(sheet, name)


def save_prescribing(window: MainWindow) -> None:
    window.dialogs.prescribe()
    if dialog := window.dialogs.prescribing:
        dialog.showNormal()
        dialog.setFixedSize(*SIZE)
        dialog.files.begin(parse_case(INVENTED_CASE))
        save(window, "prescribing.png", dialog)
        dialog.hide()


def copied(data: Path, database: str, records: list[str], folder: Path) -> Path:
    """So that no review beside the originals is shown, and none is left there."""
    folder.mkdir()
    for record in records:
        for file in (data / database).glob(f"{record}.*"):
            shutil.copyfile(file, folder / file.name)
    return folder


def save_reference(window: MainWindow, data: Path, scratch: Path) -> None:
    desk, document, panels = window.desk, window.desk.document, window.panels
    resting = copied(data, "ludb", [str(number) for number in range(60, 70)], scratch / "ludb")
    holter = copied(data, "mitdb", ["106", "223"], scratch / "mitdb")

    show(window, resting / "62.hea")
    document.select(document.selection.lead, document.beat_near(3.8), Mark.T_OFF)
    save(window, "window.png")
    if document.review:
        save_image(preview(document.review, Options(), ONE_PAGE_PX_PER_MM, most=1).images[0], "report.png")

    show(window, holter / "223.hea")
    desk.events.step(1)
    save(window, "holter.png")
    if document.review:
        save_report(document.review, "holter-report.png")
    desk.display.set(layout=Layout.FULL_DISCLOSURE)
    panels.toggle(panels.indexOf(panels.rhythm))
    save(window, "full-disclosure.png")

    desk.display.set(theme=DARK)
    show(window, holter / "106.hea")
    panels.toggle(panels.indexOf(panels.averaged))
    document.select(document.selection.lead, document.beat_near(100), seek=True)
    stepping.step_rejected(document, 1)
    save(window, "averaged-cycle.png")


def save_guide(window: MainWindow, data: Path, scratch: Path) -> None:
    def run(*commands: str) -> None:
        for text in commands:
            window.commands[text].trigger()
            settle(window)

    window.desk.display.set(theme=PAPER, layout=Layout.THREE_BY_FOUR)
    window.signing.name = "A. Reader"
    window.signing.renamed.emit()
    show(window, copied(data, "ludb", ["1", "10", "11", "101", "102", "103"], scratch / "clinic"))
    run(*["Sign", "Next unsigned recording"] * 2, "Select previous global marker")
    save(window, "guide-reading.png")

    show(window, copied(data, "ptbxl", ["05765_lr"], scratch / "ward"))
    run("Select previous global marker", "Marker or cursor a stride earlier")
    save(window, "guide-long-qt.png")

    show(window, copied(data, "mitdb", ["223"], scratch / "holter"))
    run("Families", "Next family")
    window.desk.gallery.choose([family.number for family in (window.desk.gallery.families or [])[:1]])
    save(window, "guide-families.png")

    watch, microvolts = scratch / "watch.csv", 1000 * simulate(Settings(hr_bpm=68, fs=512)).recording.samples()[0]
    watch.write_text(WATCH_HEADER + "\n".join(f"{each:.1f}" for each in microvolts), encoding="utf-8")
    show(window, watch)
    run("Averaged cycle")
    # From its folder, so that the message shows no path of this computer.
    with chdir(scratch):
        Path("letter.pdf").write_bytes(b"%PDF-1.4\n" + bytes(range(256)))
        window.desk.library.open(Path("letter.pdf"))
        save(window, "guide-dropping.png")


def main() -> None:
    data = parser_with_shared(__doc__).parse_args().shared / "data"
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with TemporaryDirectory() as own:
        # So that no picture shows the name or the settings of whoever makes it.
        os.environ["ECGSTATION_DATA"] = own
        (scratch := Path(own, "inbox")).mkdir()
        application()
        window = MainWindow()
        window.setFixedSize(*SIZE)
        window.show()
        try:
            save_prescribing(window)
            save_reference(window, data, scratch)
            save_guide(window, data, scratch)
        finally:
            window.desk.worker.stop()
            window.desk.autosave.begin(None)


if __name__ == "__main__":
    main()
