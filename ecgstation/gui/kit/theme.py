"""The colours of the paper theme and of the dark one."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QFont


@dataclass(frozen=True)
class Theme:
    window: str
    surface: str
    border: str
    text: str
    muted: str
    accent: str
    accent_wash: str
    edited: str
    warning: str
    warning_wash: str
    danger: str
    danger_wash: str
    evidence: str
    paper: str
    small_box: str
    large_box: str
    trace: str
    waves: tuple[str, str, str]
    """P, QRS and T."""
    rising: str
    falling: str


PAPER = Theme(
    window="#f1f3f6",
    surface="#ffffff",
    border="#d5dae1",
    text="#1b2430",
    muted="#5f6b7a",
    accent="#1463b8",
    accent_wash="#dfebf9",
    edited="#c2410c",
    warning="#8a5200",
    warning_wash="#fdf0d2",
    danger="#b3211a",
    danger_wash="#fde7e5",
    evidence="#ffc400",
    paper="#fffcfa",
    small_box="#f8e4e1",
    large_box="#edb9b4",
    trace="#14181f",
    waves=("#12966f", "#2f6fde", "#9556cf"),
    rising="#d9662b",
    falling="#2b7bba",
)
DARK = Theme(
    window="#171c23",
    surface="#1e252e",
    border="#323c49",
    text="#e3e8ef",
    muted="#97a3b3",
    accent="#62aefc",
    accent_wash="#223c59",
    edited="#ffa35c",
    warning="#f3c469",
    warning_wash="#3d321a",
    danger="#ff958c",
    danger_wash="#47211f",
    evidence="#d9a520",
    paper="#0e1217",
    small_box="#19212b",
    large_box="#2e3b4a",
    trace="#dcf3e6",
    waves=("#37cf9f", "#62a0ff", "#c291f5"),
    rising="#f08c4f",
    falling="#55a7e8",
)


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def sized(font: QFont, pixels: int, *, bold: bool = False) -> QFont:
    font = QFont(font)
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font
