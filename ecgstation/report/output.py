"""The report on a printer or in a PDF. Any one thread may make it, while nothing changes the review."""

import os
import sys
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QIODevice, QLoggingCategory, QMarginsF
from PySide6.QtGui import (
    QFontDatabase,
    QGuiApplication,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)
from PySide6.QtWidgets import QApplication

from ecgstation import __version__
from ecgstation.engine.progress import Progress, no_progress, part_of
from ecgstation.formats.files import os_cause, replacing
from ecgstation.report.drawing import WIDTH_MM
from ecgstation.report.options import Options, ReportError
from ecgstation.report.pages import compose
from ecgstation.review.review import Review

MM_PER_INCH = 25.4
LEAST_HEIGHT_MM = 200
COMPOSING_SHARE = 0.3
_PAGE_SIZES = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}


def start_without_display() -> None:
    """Qt sets no text without an application. A program that has none calls this first, on its main thread."""
    if QGuiApplication.instance() is None:
        # A desktop's theme would look for the display. Elsewhere than Linux, only the native platform has fonts.
        os.environ.pop("QT_QPA_PLATFORMTHEME", None)
        # Qt would report each font that it passes over in its search for a script.
        QLoggingCategory.setFilterRules("qt.text.font.db=false")
        QApplication(["ecgstation", *(["-platform", "offscreen"] if sys.platform == "linux" else [])])


def write_pdf(
    review: Review, path: str | os.PathLike[str], options: Options | None = None, progress: Progress = no_progress
) -> list[str]:
    """As `paint_report`. The file appears whole or not at all, and replaces nothing but another PDF."""
    path, buffer = Path(path), QBuffer()
    try:
        _require_replaceable(path)
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setTitle("ECG report")
        writer.setCreator(f"ecgstation {__version__}")
        warnings = paint_report(review, writer, options, progress)
        with replacing(path) as file:
            file.write(buffer.data().data())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise ReportError(f"{path}: cannot be written: {os_cause(error)}") from error
    return warnings


def paint_report(
    review: Review, device: QPagedPaintDevice, options: Options | None = None, progress: Progress = no_progress
) -> list[str]:
    """Sets the device to the chosen paper, in landscape, and paints every page at true scale.

    Gives the warnings of the printing itself, such as a missing font. Raises `ReportError` or `RecordingError`.
    """
    options = options or Options()
    if not isinstance(QGuiApplication.instance(), QGuiApplication):
        raise ReportError("a report needs a Qt application; call start_without_display first")
    if not QFontDatabase.families():
        raise ReportError("this computer has no font; install one, such as Noto Sans")
    wanted = QPageLayout(QPageSize(_PAGE_SIZES[options.paper]), QPageLayout.Orientation.Landscape, QMarginsF())
    wanted.setMode(QPageLayout.Mode.FullPageMode)
    device.setPageLayout(wanted)
    # A printer may keep its own paper or margins.
    paper, reach = (
        area(QPageLayout.Unit.Millimeter) for area in (device.pageLayout().fullRect, device.pageLayout().paintRect)
    )
    if paper.width() < WIDTH_MM or paper.height() < LEAST_HEIGHT_MM:
        raise ReportError("the printer's paper is too small for a true scale; choose A4 or Letter, in landscape")
    pages, warnings = compose(review, options, paper.height(), part_of(progress, 0, COMPOSING_SHARE))
    painter = QPainter()
    if not painter.begin(device):
        raise ReportError("the printer cannot be opened")
    try:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(device.logicalDpiX() / MM_PER_INCH, device.logicalDpiY() / MM_PER_INCH)
        for index, page in enumerate(pages):
            if index and not device.newPage():
                raise ReportError(f"the printer stopped after page {index} of {len(pages)}")
            page.paint(painter, (paper.width() - WIDTH_MM) / 2 - reach.left(), -reach.top())
            part_of(progress, COMPOSING_SHARE, 1)((index + 1) / len(pages))
    except BaseException:
        # Or a printer would print the pages so far.
        if abort := getattr(device, "abort", None):
            abort()
        raise
    finally:
        is_whole = painter.end()
    if not is_whole:
        raise ReportError("the printer did not take the whole report")
    return warnings


class Preview(NamedTuple):
    images: list[QImage]
    n_pages: int


def preview(
    review: Review, options: Options, px_per_mm: float, most: int | None = None, progress: Progress = no_progress
) -> Preview:
    """The first pages, as `paint_report` lays them out."""
    upright = QPageSize(_PAGE_SIZES[options.paper]).size(QPageSize.Unit.Millimeter)
    paper, images = upright.transposed(), []
    pages = compose(review, options, paper.height(), part_of(progress, 0, COMPOSING_SHARE)).pages
    for page in pages[:most]:
        images.append(image := QImage((paper * px_per_mm).toSize(), QImage.Format.Format_RGB32))
        image.fill("white")
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(px_per_mm, px_per_mm)
            page.paint(painter, (paper.width() - WIDTH_MM) / 2)
        part_of(progress, COMPOSING_SHARE, 1)(len(images) / len(pages[:most]))
    return Preview(images, len(pages))


def _require_replaceable(path: Path) -> None:
    """No recording or review is named or begins as a PDF does, so none can be written over."""
    if path.suffix.lower() != ".pdf":
        raise ReportError(f"{path}: a report's name must end in .pdf")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(5) in (b"%PDF-", b""):
                return
    if path.exists():
        raise ReportError(f"{path}: exists and is not a PDF, so it is not written over")
