"""What is remembered from one start to the next. It holds no patient data, unless a file or folder is named for one."""

import os
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QIODevice, QLockFile, QSaveFile, QSettings

from ecgstation.gui.kit.ini import Ini
from ecgstation.text import decode_text

FORMAT = "1"
"""A file that names none is of the first format."""
SIGNER, PAPER_SIZE = "review/signer", "report/paper"
EXPORT_KIND, EXPORT_FOLDER = "export/kind", "export/folder"
LOCK_WAIT_MS = 200


def recall(name: str, otherwise: str = "") -> str:
    try:
        stored = _read(_path())
    except OSError:
        return otherwise
    value = None if _is_newer(stored) else stored.get(name)
    return otherwise if value is None else value


def recall_choice(name: str, choices: Iterable[str], otherwise: str = "") -> str:
    """The choice that is stored, in whatever letter case it was typed."""
    typed = unicodedata.normalize("NFKC", recall(name)).casefold()
    return next((choice for choice in choices if choice.casefold() == typed), otherwise)


def remember(name: str, value: str) -> None:
    remember_all({name: value})


def remember_all(values: Mapping[str, str]) -> None:
    """Where they cannot be stored, the window works on without them."""
    if not values:
        return
    path = _path()
    # Two windows that close together would otherwise each write over the other's changes.
    lock = QLockFile(f"{path}.lock")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.tryLock(LOCK_WAIT_MS)
        if not _is_newer(stored := _read(path)):
            for name, value in {"format": FORMAT, **values}.items():
                stored.set(name, value)
            _write(path, stored)
    lock.unlock()


def _path() -> Path:
    """It moves with the user's data folder, if that is moved."""
    if moved := os.environ.get("ECGSTATION_DATA"):
        return Path(moved, "settings.ini")
    return Path(QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "ecgstation", "ecgstation").fileName())


def _read(path: Path) -> Ini:
    return Ini(decode_text(path.read_bytes()) if path.is_file() else "")


def _write(path: Path, stored: Ini) -> None:
    """Whole or not at all. A link to the file, and its permissions, stay."""
    file = QSaveFile(str(path))
    if file.open(QIODevice.OpenModeFlag.WriteOnly):
        file.write(str(stored).encode(errors="replace"))
        file.commit()


def _is_newer(stored: Ini) -> bool:
    """Such a file is neither read nor written, as the same names may mean other things in it."""
    named = stored.get("format") or FORMAT
    return named.isdecimal() and float(named) > float(FORMAT)
