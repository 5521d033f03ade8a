"""Signing and reopening, the log of edits, and the questions that saving raises."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QDialog, QInputDialog, QMessageBox, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ecgstation.gui.background.late_imports import prescribed
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.file_dialogs import choose_target, present
from ecgstation.gui.kit.settings import SIGNER, recall, remember
from ecgstation.gui.kit.wording import moment
from ecgstation.gui.models.editing.autosave import cause_of
from ecgstation.review.storage.places import SUFFIX

if TYPE_CHECKING:
    from ecgstation.review.review import Review

_ACTS = {
    "analyse": "analyse, {} boundaries",
    "amend": "{}, continued",
    "undo": "undo: {}",
    "redo": "redo: {}",
    "retract": "cancel: {}",
    "sign": "sign",
    "reopen": "reopen",
}


class Signing(QObject):
    renamed = Signal()

    def __init__(self, window: QWidget, desk: Desk) -> None:
        super().__init__(window)
        self._window, self._desk = window, desk
        self.name = recall(SIGNER)
        desk.autosave.asked.connect(self._ask_about_unsaved)

    def sign(self, then: Callable[["Review"], object] | None = None) -> None:
        """`then` follows only a signature."""
        if self.name:
            self._desk.editor.once_finished(partial(self._sign_or_ask, then))
        else:
            self.ask_name(partial(self.sign, then))

    def ask_name(self, then: Callable[[], None] | None = None) -> None:
        def take(name: str) -> None:
            if not name.strip():
                self._desk.document.refused.emit("A signature needs a name.")
                return
            self.name = name.strip()
            remember(SIGNER, self.name)
            if review := self._desk.autosave.review:
                review.work_as(self.name)
            self.renamed.emit()
            if then:
                then()

        dialog = QInputDialog(self._window)
        dialog.setWindowTitle("Your name")
        dialog.setLabelText("Your name, for signatures and the log of edits. It is remembered.")
        dialog.setTextValue(self.name)
        dialog.setOkButtonText("Sign" if then else "Use this name")
        dialog.textValueSelected.connect(take)
        present(dialog)

    def show_log(self) -> None:
        if (review := self._desk.document.review) is None:
            return
        dialog, table = QDialog(self._window), QTreeWidget()
        table.setAccessibleName("Log of edits")
        table.setRootIsDecorated(False)
        table.setUniformRowHeights(True)
        table.setHeaderLabels(["When", "Who", "What"])
        table.addTopLevelItems(
            [
                QTreeWidgetItem(
                    [moment(each.when, seconds=True), each.who, _ACTS.get(each.act, "{}").format(each.description)]
                )
                for each in reversed(review.journal.entries)
            ]
        )
        for place in range(2):
            table.resizeColumnToContents(place)
            table.setColumnWidth(place, table.columnWidth(place) + 20)
        QVBoxLayout(dialog).addWidget(table)
        dialog.setWindowTitle("Log of edits, the latest first")
        dialog.resize(680, 460)
        present(dialog)

    def save_copy(self, then: Callable[[], object] | None = None) -> None:
        if path := self._desk.autosave.path:
            use = partial(self._desk.autosave.save_copy, then=then)
            suggested = Path.home() / f"{path.stem} copy{SUFFIX}"
            choose_target(self._window, "Save a copy of the review", "Review", suggested, use, may_replace=False)

    def _sign_or_ask(self, then: Callable[["Review"], object] | None, review: "Review") -> None:
        def sign() -> None:
            if review is self._desk.document.review:
                self._desk.editor.sign(self.name)
                if then and review.is_signed:
                    then(review)

        if not (self._desk.document.can_edit() and prescribed.is_withdrawn(review)):
            sign()
            return
        box, role = QMessageBox(self._window), QMessageBox.ButtonRole
        box.setIcon(QMessageBox.Icon.Warning)
        box.setWindowTitle("Sign without a regimen?")
        box.setText(
            "The regimen that was chosen has been withdrawn, so the signed report would have none.\n\n"
            "To choose one again, press Ctrl+D before you sign."
        )
        box.addButton("&Sign without a regimen", role.AcceptRole).clicked.connect(sign)
        box.setDefaultButton(box.addButton("&Keep working", role.RejectRole))
        present(box)

    def _ask_about_unsaved(self, go_on: Callable[[], object]) -> None:
        def lose() -> None:
            autosave.abandon()
            go_on()

        autosave, box, role = self._desk.autosave, QMessageBox(self._window), QMessageBox.ButtonRole
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setIcon(QMessageBox.Icon.Warning)
        box.setWindowTitle("The latest edits are not saved")
        box.setText(f"The latest edits are not saved.\n\n{cause_of(autosave.failure) if autosave.failure else ''}.")
        box.addButton("Save a &copy…", role.AcceptRole).clicked.connect(lambda: self.save_copy(go_on))
        box.addButton("&Lose them", role.DestructiveRole).clicked.connect(lose)
        box.setDefaultButton(box.addButton("&Keep working", role.RejectRole))
        present(box)
