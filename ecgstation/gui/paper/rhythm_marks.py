"""How ectopic beats and episodes look wherever they are shown. Each bears a letter or a name as well as a colour."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from ecgstation.arrays import runs_of
from ecgstation.engine.rhythm.episodes import UNREADABLE
from ecgstation.gui.kit.theme import Theme, sized, tint
from ecgstation.gui.models.holter.digest import Digest, Events

BAND_PX = 13


class Tick(NamedTuple):
    name: str
    above_px: int
    below_px: int


# What a picture of the whole recording shows, the gravest first.
BRIEF = {"VT": Tick("VT", 0, 0), "PAUSE": Tick("Pause", 7, 0), "SVT": Tick("SVT", 0, 7)}
LASTING = {"VF": "VF", "AF": "AF", "AFL": "Flutter", "NO_SIGNAL": "No signal", "NOISE": "Noise"}


class Band(NamedTuple):
    kind: Events
    event: int


def colour_of(code: str, theme: Theme) -> str:
    """Of a class of beat, or of a kind of episode."""
    if code in ("N", "Q"):
        return theme.muted
    if code in ("AF", "AFL"):
        return theme.waves[2]
    return theme.danger if code[0] == "V" else theme.waves[0] if code[0] == "S" else theme.warning


def bands_between(digest: Digest | None, start: float, stop: float) -> list[Band]:
    """The episodes that reach into these samples, the gravest first."""
    kinds = [kind for kind in digest.kinds.values() if kind.episodes] if digest else []
    return [Band(kind, event) for kind in kinds for event in kind.between(start, stop)]


def fill_band(painter: QPainter, box: QRectF, code: str, theme: Theme, opacity: float) -> None:
    colour = colour_of(code, theme)
    painter.fillRect(box, tint(colour, opacity))
    if code in UNREADABLE:
        painter.fillRect(box, QBrush(tint(colour, 0.35), Qt.BrushStyle.BDiagPattern))


def paint_class(painter: QPainter, box: QRectF, letter: str, colour: str, theme: Theme) -> None:
    """A letter on a solid ground, in the painter's font."""
    painter.fillRect(box, QColor(colour))
    painter.setPen(QColor(theme.surface))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, letter)


def paint_lasting(painter: QPainter, box: QRectF, digest: Digest, span_s: tuple[float, float], theme: Theme) -> None:
    """Fibrillation and unreadable signal, as a named ground for a curve."""
    for code, name in LASTING.items():
        for part in _covered(box, digest, code, span_s):
            fill_band(painter, part, code, theme, 0.13 if part.width() > 5 else 0.3)
            _name(painter, QRectF(part.left(), part.top(), part.width(), BAND_PX - 2), name, colour_of(code, theme))


def paint_brief(painter: QPainter, box: QRectF, digest: Digest, span_s: tuple[float, float], theme: Theme) -> None:
    """One row for any number of them. Each kind has its own height, and its name after it where there is room."""
    parts = [(code, part) for code in reversed(BRIEF) for part in _covered(box, digest, code, span_s)]
    taken = np.arange(int(box.right()) + 2) >= int(box.right())
    for code, part in parts:
        painter.fillRect(
            part.adjusted(0, BRIEF[code].above_px, 0, -BRIEF[code].below_px), QColor(colour_of(code, theme))
        )
        taken[int(part.left()) : int(part.right())] = True
    for code, part in parts:
        room = QRectF(part.right(), box.top(), int(taken[int(part.right()) :].argmax()), box.height())
        if not _name(painter, room, BRIEF[code].name, colour_of(code, theme)) and code == "VT":
            _name(painter, part, BRIEF[code].name, theme.surface)


def _covered(box: QRectF, digest: Digest, code: str, span_s: tuple[float, float]) -> list[QRectF]:
    """Each is two pixels wide at least, and those that touch are joined."""
    if (kind := digest.kinds.get(code)) is None:
        return []
    width, (start, stop) = max(int(box.width()), 1), np.multiply(span_s, digest.sequence.fs)
    shown, steps = kind.between(start, stop), np.zeros(width + 2, int)
    for samples, past, step in ((kind.start, 0, 1), (kind.end, 2, -1)):
        columns = ((samples[shown.start : shown.stop] - start) * (width / (stop - start))).clip(0, width - 1)
        np.add.at(steps, columns.astype(int) + past, step)
    runs = runs_of(np.cumsum(steps)[:width] > 0).tolist()
    return [QRectF(box.left() + left, box.top(), right - left, box.height()) for left, right in runs]


def _name(painter: QPainter, room: QRectF, name: str, colour: str) -> bool:
    """Only if it fits."""
    painter.setFont(sized(painter.font(), 10, bold=True))
    if fits := painter.fontMetrics().horizontalAdvance(name) + 6 <= room.width():
        painter.setPen(QColor(colour))
        painter.drawText(room.adjusted(2, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
    return fits
