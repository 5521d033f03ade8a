"""Icons: the program's own, and the Material Design Icons.

Those are drawn from the font that qtawesome ships. Importing that library, which loads a dozen fonts and much of Qt,
would hold up the window.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QIconEngine, QPainter, QPixmap

from ecgstation.gui.kit.theme import tint
from ecgstation.resources import resource_path

GLYPH_SHARE = 0.875  # of the icon's height, as qtawesome draws it
DISABLED_OPACITY = 0.35


def program_icon() -> QIcon:
    return QIcon(str(resource_path("icons/ecgstation.svg")))


def icon(name: str, colour: str) -> QIcon:
    """One of the Material Design Icons, sharp at any size."""
    family, codes = _font()
    return QIcon(_Glyph(family, chr(int(codes[name], 16)), colour))


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Its family, and each icon's code point in hexadecimal."""
    spec = find_spec("qtawesome")
    found = Path(spec.origin).parent.glob("fonts/materialdesignicons6-*") if spec and spec.origin else ()
    files = {path.suffix: path for path in found}
    if not files:
        raise FileNotFoundError("the package qtawesome, or its icon font, is not installed")
    families = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(files[".ttf"])))
    return next(iter(families), ""), json.loads(files[".json"].read_bytes())


class _Glyph(QIconEngine):
    def __init__(self, family: str, character: str, colour: str) -> None:
        super().__init__()
        self._family, self._character, self._colour = family, character, colour

    def clone(self) -> QIconEngine:
        return _Glyph(self._family, self._character, self._colour)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        font = QFont(self._family)
        font.setPixelSize(max(1, round(GLYPH_SHARE * rect.height())))
        painter.save()
        painter.setFont(font)
        painter.setPen(tint(self._colour, DISABLED_OPACITY) if mode is QIcon.Mode.Disabled else QColor(self._colour))
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, self._character)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap
