"""The export dialog: the reviewed recording for another program, or a picture of the view."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QIODevice
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHBoxLayout,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ecgstation.engine.progress import Progress
from ecgstation.export import KINDS, ExportError, export
from ecgstation.formats.files import replacing
from ecgstation.gui.background import jobs
from ecgstation.gui.background.worker import Lane
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.file_dialogs import choose_target
from ecgstation.gui.kit.progress_bar import ProgressBar
from ecgstation.gui.kit.settings import EXPORT_FOLDER, EXPORT_KIND, recall, recall_choice, remember
from ecgstation.gui.kit.widgets import label
from ecgstation.gui.kit.wording import explain
from ecgstation.wording import counted

if TYPE_CHECKING:
    from ecgstation.review.review import Review

PICTURE = "picture"
CHOICES: dict[str, tuple[str, str]] = {**KINDS, PICTURE: ("Picture of the view", ".png")}
PNG_SIGNATURE = b"\x89PNG"
SUBFOLDER = "exports"


class ExportDialog(QDialog):
    """It works on a copy of the review. Of the `pictures`, the first may name the patient and the second does not."""

    def __init__(self, window: QWidget, desk: Desk, review: "Review", pictures: tuple[QPixmap, QPixmap]) -> None:
        super().__init__(window)
        self._desk, self._snapshot, self._pictures = desk, jobs.Snapshot(review), pictures
        self._job: int | None = None
        self._made: Path | None = None
        self.finished.connect(self._tidy)
        self.kinds = {kind: QRadioButton(f"{title} ({suffix})") for kind, (title, suffix) in CHOICES.items()}
        self.anonymous = QCheckBox("&Without identifiers")
        self.anonymous.setToolTip("Leaves out what could name the patient")
        for kind, choice in self.kinds.items():
            choice.setToolTip(f"Export as a {CHOICES[kind][1]} file")
        self.progress = ProgressBar()
        self.message = label(style="warning", wrap=True)
        self.go, self.cancel = QPushButton("&Export…"), QPushButton("Cancel")
        self.go.setToolTip("Choose where it goes (Return)")
        buttons, layout = QHBoxLayout(), QVBoxLayout(self)
        buttons.addWidget(self.progress, 1)
        buttons.addStretch()
        for button in (self.go, self.cancel):
            buttons.addWidget(button)
        for choice in self.kinds.values():
            layout.addWidget(choice)
        layout.addSpacing(8)
        layout.addWidget(self.anonymous)
        layout.addWidget(label("Leaves out the name, identifier, dates and your own words.", "small"))
        layout.addWidget(self.message)
        layout.addLayout(buttons)
        layout.setContentsMargins(18, 14, 18, 14)
        first = self.kinds[recall_choice(EXPORT_KIND, self.kinds, "wfdb")]
        first.setChecked(True)
        first.setFocus()
        self.go.setDefault(True)
        self.go.clicked.connect(self._choose)
        self.cancel.clicked.connect(self.reject)
        self.setWindowTitle("Export")
        self.setMinimumWidth(420)
        self._follow("")

    def reject(self) -> None:
        if self._job is None:
            super().reject()
        else:
            self._desk.worker.cancel(self._job)
            self._job = None
            self._follow("The export was cancelled.")

    def _choose(self) -> None:
        kind = next(kind for kind, choice in self.kinds.items() if choice.isChecked())
        remember(EXPORT_KIND, kind)
        title, suffix = CHOICES[kind]
        suggested = self._snapshot.suggested(f"_export{suffix}", anonymous=self.anonymous.isChecked())
        usual = suggested.parent / SUBFOLDER

        def use(path: Path) -> None:
            # The subfolder is not remembered, so that each folder of recordings keeps its own.
            remember(EXPORT_FOLDER, "" if path.parent == usual else str(path.parent))
            self._start(kind, path)

        choose_target(self, "Export", title, self._folder(usual) / suggested.name, use)

    def _folder(self, usual: Path) -> Path:
        """Apart from the recordings, as a WFDB export is a dozen files or more."""
        try:
            if (last := recall(EXPORT_FOLDER)) and Path(last).is_dir():
                return Path(last)
            if not usual.is_dir():
                usual.mkdir()
                self._made = usual
        except OSError:
            return Path.home()
        return usual

    def _tidy(self) -> None:
        """A subfolder that was made for nothing goes again. One that holds files cannot be removed."""
        if self._made:
            with suppress(OSError):
                self._made.rmdir()

    def _start(self, kind: str, path: Path) -> None:
        snapshot, anonymous = self._snapshot, self.anonymous.isChecked()
        picture = _png(self._pictures[anonymous]) if kind == PICTURE else b""

        def work(progress: Progress) -> list[Path]:
            if kind == PICTURE:
                return [_write_picture(picture, path)]
            return export(snapshot.review(progress), kind, path, anonymous=anonymous, progress=progress)

        self.progress.advance(0.0)
        self._job = self._desk.worker.submit(Lane.OUTPUT, work, self._finish, self._fail, self.progress.advance)
        self._follow("")

    def _finish(self, written: list[Path]) -> None:
        more = f" and {counted(len(written) - 1, 'more file')}" * (len(written) > 1)
        self._desk.document.announced.emit(f"Exported {written[0].name}{more}")
        self.accept()

    def _fail(self, error: Exception) -> None:
        self._job = None
        self._follow(f"Nothing was exported: {error if isinstance(error, ExportError) else explain(error)}")

    def _follow(self, message: str) -> None:
        self.message.setText(message)
        self.progress.setVisible(self._job is not None)
        for part in (*self.kinds.values(), self.anonymous, self.go):
            part.setEnabled(self._job is None)
        self.adjustSize()


def _png(picture: QPixmap) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    picture.save(buffer, "PNG")
    return bytes(buffer.data().data())


def _write_picture(content: bytes, path: Path) -> Path:
    if path.suffix.lower() != ".png":
        raise ExportError(f"{path}: a picture's name must end in .png")
    if path.exists():
        with path.open("rb") as old:
            if old.read(len(PNG_SIGNATURE)) != PNG_SIGNATURE:
                raise ExportError(f"{path}: exists and is not a picture, so it is not written over")
    with replacing(path) as file:
        file.write(content)
    return path
