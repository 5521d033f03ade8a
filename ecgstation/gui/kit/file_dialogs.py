"""Shows dialogs without an event loop of their own, and asks where a file is to go."""

from collections.abc import Callable, Collection
from pathlib import Path

from PySide6.QtWidgets import QDialog, QFileDialog, QWidget


def present(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def _chooser(parent: QWidget, title: str, folder: Path, use: Callable[[Path], object]) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setViewMode(QFileDialog.ViewMode.List)
    dialog.resize((parent.parentWidget() or parent).size() * 0.65)
    # Qt's own dialog could otherwise rename and delete recordings.
    dialog.setOption(QFileDialog.Option.ReadOnly)
    dialog.fileSelected.connect(lambda name: use(Path(name)))
    return dialog


def choose_source(
    parent: QWidget,
    title: str,
    folder: Path,
    use: Callable[[Path], object],
    *,
    is_folder: bool = False,
    suffixes: Collection[str] = (),
) -> None:
    dialog = _chooser(parent, title, folder, use)
    if suffixes:
        dialog.setNameFilters([f"Recordings ({' '.join(f'*{each}' for each in sorted(suffixes))})", "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.Directory if is_folder else QFileDialog.FileMode.ExistingFile)
    present(dialog)


def choose_target(
    parent: QWidget, title: str, kind: str, suggested: Path, use: Callable[[Path], object], *, may_replace: bool = True
) -> None:
    dialog = _chooser(parent, title, suggested.parent, use)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not may_replace)
    dialog.setNameFilter(f"{kind} (*{suggested.suffix})")
    dialog.setDefaultSuffix(suggested.suffix)
    dialog.selectFile(suggested.name)
    present(dialog)
