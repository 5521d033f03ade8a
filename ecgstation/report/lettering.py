"""Plain text in any script, shaped and broken into lines whose sizes are in millimetres."""

import unicodedata
from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QTextLayout, QTextOption

from ecgstation.wording import unbroken

# The first that the machine has. Qt finds another for each letter that it lacks.
FAMILIES = ["Noto Sans", "Segoe UI", "Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans"]
# Fonts have whole sizes, so text is set large and scaled down.
UNITS_PER_MM = 20
LEADING = 1.32
# Thai and Devanagari stack marks above and below their letters.
TALL_LEADING = 1.55
FIRST_TALL_LETTER = "\u0590"
# These would reverse the text after them, which may be a dose.
_OVERRIDES = "\u202a\u202b\u202c\u202d\u202e"

BLACK, GREY, RED, BLUE = "#000000", "#555555", "#b00020", "#0b4f9e"


class Style(NamedTuple):
    size_mm: float
    bold: bool = False
    colour: str = BLACK


BODY, STRONG = Style(3.0), Style(3.0, bold=True)
SMALL, NOTE = Style(2.5), Style(2.5, colour=GREY)
ALERT, SMALL_ALERT = Style(3.0, bold=True, colour=RED), Style(2.5, bold=True, colour=RED)
HEADING = Style(2.5, bold=True, colour=GREY)


class Line(NamedTuple):
    layout: QTextLayout
    number: int
    style: Style
    width_mm: float
    height_mm: float

    def paint(self, painter: QPainter, left_mm: float, top_mm: float) -> None:
        line = self.layout.lineAt(self.number)
        painter.save()
        painter.setPen(QColor(self.style.colour))
        painter.translate(left_mm, top_mm + self.height_mm / 2 + 0.36 * self.style.size_mm)
        painter.scale(1 / UNITS_PER_MM, 1 / UNITS_PER_MM)
        line.draw(painter, QPointF(-line.naturalTextRect().left(), -line.ascent()))
        painter.restore()


class Lettering:
    """For one report on one thread. A character that no font has is spelled out, and kept in `missing`."""

    def __init__(self) -> None:
        self.missing: set[str] = set()
        self._shown: dict[str, str] = {}

    def lines(self, text: str, style: Style, width_mm: float) -> list[Line]:
        return [line for paragraph in text.splitlines() or [""] for line in self._broken(paragraph, style, width_mm)]

    def line(self, text: str, style: Style, width_mm: float = 1000) -> Line:
        """One line, ending in an ellipsis if that is not all."""
        text = " ".join(text.split())
        lines = self._broken(text, style, width_mm)
        fitting, too_many = 0, len(text)
        if len(lines) == 1:
            return lines[0]
        while too_many - fitting > 1:
            tried = (fitting + too_many) // 2
            fits = len(self._broken(f"{text[:tried]}…", style, width_mm)) == 1
            fitting, too_many = (tried, too_many) if fits else (fitting, tried)
        return self._broken(f"{text[:fitting]}…", style, width_mm)[0]

    def _broken(self, paragraph: str, style: Style, width_mm: float) -> list[Line]:
        text = "".join(map(self._printable, unicodedata.normalize("NFC", paragraph)))
        layout = _laid_out(unbroken(text), style, width_mm)
        height_mm = style.size_mm * (TALL_LEADING if _is_tall(text) else LEADING)
        return [
            Line(layout, number, style, layout.lineAt(number).naturalTextWidth() / UNITS_PER_MM, height_mm)
            for number in range(layout.lineCount())
        ]

    def _printable(self, character: str) -> str:
        if character not in self._shown:
            kind, shown = unicodedata.category(character), character
            spelled = f"[U+{ord(character):04X}]"
            if character == "\t":
                shown = " "
            elif kind in ("Cc", "Cs") or character in _OVERRIDES:
                shown = spelled
            elif kind not in ("Cf", "Zs") and not _has_glyph(character):
                self.missing.add(character)
                shown = spelled
            self._shown[character] = shown
        return self._shown[character]


def isolated(text: str) -> str:
    """For a user's words within ours: a right-to-left name must not take the number after it along."""
    is_right_to_left = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    return f"\u200e\u2068{text}\u2069\u200e" if is_right_to_left else text


def _is_tall(text: str) -> bool:
    return any(letter >= FIRST_TALL_LETTER and letter.isalpha() for letter in text)


def _has_glyph(character: str) -> bool:
    layout = _laid_out(character, BODY, 100)
    return all(0 not in run.glyphIndexes() for run in layout.glyphRuns())


def _laid_out(text: str, style: Style, width_mm: float) -> QTextLayout:
    font = QFont(FAMILIES)
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setPixelSize(round(style.size_mm * UNITS_PER_MM))
    font.setBold(style.bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # A ligature is copied out of a PDF as one odd character, and a search then misses the word.
    font.setFeature(QFont.Tag("liga"), int(_is_tall(text)))
    option = QTextOption(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setTextDirection(Qt.LayoutDirection.LayoutDirectionAuto)
    option.setUseDesignMetrics(True)
    layout = QTextLayout(text, font)
    layout.setTextOption(option)
    layout.setCacheEnabled(True)
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width_mm * UNITS_PER_MM)
    layout.endLayout()
    return layout
