"""What the report's preview shares with signing and printing in one go."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QPageLayout, QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QDialog, QWidget

from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.settings import PAPER_SIZE, recall_choice
from ecgstation.gui.models.layout import Layout

PAPERS = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}


def usual_paper() -> str:
    return recall_choice(PAPER_SIZE, PAPERS, "A4")


def as_on_show(desk: Desk, paper: str, *, has_strip: bool) -> dict[str, Any]:
    """The report's options that follow the window."""
    look = desk.display.look
    return {
        "paper": paper.lower(),
        "start_s": max(desk.viewport.start_s, 0.0) if has_strip else None,
        "filters": look.filters,
        "qtc": look.qtc,
        "layout": "6x2" if look.layout is Layout.SIX_BY_TWO else "3x4",
    }


def has_printer() -> bool:
    return bool(QPrinterInfo.availablePrinterNames())


def choose_printer(parent: QWidget, paper: str, use: Callable[[QPrinter], object]) -> None:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(PAPERS[paper]))
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    dialog = QPrintDialog(printer, parent)
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
    # That would write over any file. Save as PDF replaces nothing but a PDF.
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintToFile, False)
    dialog.finished.connect(lambda result: use(printer) if result else None)
    dialog.finished.connect(dialog.deleteLater)
    # The binding of its own `open` demands a receiver.
    QDialog.open(dialog)
