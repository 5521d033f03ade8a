"""The few dialogs. None runs an event loop of its own, so the worker's reports never arrive in the middle of a call."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QMessageBox, QWidget

from ecgstation import __version__
from ecgstation.gui.background.jobs import Question
from ecgstation.gui.desk import Desk
from ecgstation.gui.dialogs.key_list import KeyList
from ecgstation.gui.dialogs.true_size import TrueSize
from ecgstation.gui.kit.actions import Menu
from ecgstation.gui.kit.file_dialogs import choose_source, present

if TYPE_CHECKING:
    from ecgstation.gui.prescribing.dialog import PrescribingDialog


class Dialogs(QObject):
    def __init__(self, window: QWidget, desk: Desk, pictures: Callable[[], tuple[QPixmap, QPixmap]]) -> None:
        super().__init__(window)
        self._window, self._desk, self._library = window, desk, desk.library
        self.prescribing: PrescribingDialog | None = None
        self._discarding, self._pictures = False, pictures
        self.true_size = TrueSize(window, desk.display, desk.viewport)

    def open_file(self) -> None:
        choose_source(self._window, "Open a recording", self._folder(), self._library.open)

    def open_folder(self) -> None:
        choose_source(self._window, "Open a folder of recordings", self._folder(), self._library.open, is_folder=True)

    def ask_import(self, question: Question) -> None:
        from ecgstation.gui.dialogs.importing.dialog import ImportDialog  # would slow the window's start

        present(ImportDialog(self._window, self._desk, question))

    def compare(self) -> None:
        suffixes, use = {".hea", *(path.suffix for path in self._library.listed)}, self._desk.comparer.use
        choose_source(self._window, "Choose the earlier recording", self._folder(), use, suffixes=suffixes)

    def report(self) -> None:
        from ecgstation.gui.dialogs.reporting import ReportDialog  # would slow the window's start

        self._desk.editor.once_finished(lambda review: present(ReportDialog(self._window, self._desk, review)))

    def export(self) -> None:
        from ecgstation.gui.dialogs.exporting import ExportDialog  # would slow the window's start

        self._desk.editor.once_finished(
            lambda review: present(ExportDialog(self._window, self._desk, review, self._pictures()))
        )

    def prescribe(self) -> None:
        if self.prescribing is None:
            from ecgstation.gui.prescribing.dialog import PrescribingDialog  # would slow the window's start

            self.prescribing = PrescribingDialog(self._window, self._desk)
        self.prescribing.show()
        self.prescribing.raise_()
        self.prescribing.activateWindow()

    def quit(self) -> None:
        self._window.close()

    def may_quit(self) -> bool:
        """If a case would be lost it asks, and closes the window itself if it may be."""
        if self._discarding or self.prescribing is None or not self.prescribing.files.is_unsaved:
            return True
        box = self._message("Quit and lose the case?", "The entries in the prescribing dialog are not saved.")
        box.setIcon(QMessageBox.Icon.Warning)
        box.addButton("&Quit and lose them", QMessageBox.ButtonRole.DestructiveRole).clicked.connect(self._discard)
        box.setDefaultButton(box.addButton("&Keep working", QMessageBox.ButtonRole.RejectRole))
        present(box)
        return False

    def show_about(self) -> None:
        text = f"ecgstation {__version__}\n\nDecision support, not a certified medical device.\n"
        text += "A clinician must confirm every result."
        present(self._message("About ecgstation", text))

    def show_keys(self, table: Sequence[Menu]) -> None:
        present(KeyList(self._window, table))

    def _folder(self) -> Path:
        known = self._library.listed or self._desk.recent.paths
        return known[0].parent if known else Path()

    def _message(self, title: str, text: str) -> QMessageBox:
        box = QMessageBox(self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setWindowTitle(title)
        box.setText(text)
        return box

    def _discard(self) -> None:
        self._discarding = True
        self._window.close()
