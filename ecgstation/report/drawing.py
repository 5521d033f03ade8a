"""Blocks: pieces of a page that are drawn in millimetres from their own top left, and stacked."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ecgstation.arrays import Floats, runs_of
from ecgstation.polygons import polygon_of
from ecgstation.report.lettering import BLACK, BODY, HEADING, Lettering, Line, Style
from ecgstation.scales import LARGE_BOX_MM

PULSE_MM, TRACES_MM = 10, 250
WIDTH_MM = PULSE_MM + TRACES_MM
"""Of everything on the page. Letter paper leaves 9.7 mm on either side."""
PULSE_S = 0.2
TRACE_PEN_MM = 0.22
MOST_TOGETHER_MM = 60
SHADE = "#e6e6e6"
"""Of what is not analysed."""
FINE_GRID, BOLD_GRID, RULE = "#f8cfcf", "#ec9494", "#b8b8b8"


@dataclass
class Block:
    height_mm: float
    keeps_next: bool = False
    """A heading is not left at the foot of a page."""
    steps: list[Callable[[QPainter], object]] = field(default_factory=list)

    def paint(self, painter: QPainter, left_mm: float = 0, top_mm: float = 0) -> None:
        painter.save()
        painter.translate(left_mm, top_mm)
        for step in self.steps:
            step(painter)
        painter.restore()

    def place(self, blocks: Iterable["Block"], left_mm: float, top_mm: float) -> None:
        def one(block: Block, at_mm: float) -> None:
            self.steps.append(lambda painter: block.paint(painter, left_mm, at_mm))

        for block in blocks:
            one(block, top_mm)
            top_mm += block.height_mm

    def write(self, line: Line, x_mm: float, top_mm: float, anchor: float = 0) -> None:
        """`anchor` is the share of the line that lies left of `x_mm`."""
        self.steps.append(lambda painter: line.paint(painter, x_mm - anchor * line.width_mm, top_mm))

    def fill(self, left_mm: float, top_mm: float, width_mm: float, height_mm: float, colour: str) -> None:
        area = QRectF(left_mm, top_mm, width_mm, height_mm)
        self.steps.append(lambda painter: painter.fillRect(area, QColor(colour)))

    def rules(self, ends: Iterable[tuple[float, float, float, float]], colour: str, pen_mm: float) -> None:
        lines = [QLineF(*each) for each in ends]

        def step(painter: QPainter) -> None:
            painter.setPen(QPen(QColor(colour), pen_mm, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
            painter.drawLines(lines)

        self.steps.append(step)

    def trace(
        self, x_mm: Floats, y_mm: Floats, colour: str = BLACK, *, dashed: bool = False, pen_mm: float = TRACE_PEN_MM
    ) -> None:
        """Every sample is drawn. The line breaks at NaN, and is cut off at the block's top and bottom."""
        pen = QPen(QColor(colour), pen_mm, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if dashed:
            pen.setDashPattern([3, 2.5])
        area = QRectF(0, 0, WIDTH_MM, self.height_mm)
        # Far beyond the page, a printer's numbers overflow.
        y_mm = np.clip(y_mm, -10 * self.height_mm, 10 * self.height_mm)

        def step(painter: QPainter) -> None:
            painter.save()
            painter.setClipRect(area)
            painter.setPen(pen)
            for start, stop in runs_of(np.isfinite(y_mm)).tolist():
                painter.drawPolyline(polygon_of(x_mm[start:stop], y_mm[start:stop]))
            painter.restore()

        self.steps.append(step)

    def grid(self) -> None:
        height_mm = round(self.height_mm)
        for step_mm, colour, pen_mm in ((1, FINE_GRID, 0.08), (LARGE_BOX_MM, BOLD_GRID, 0.16)):
            upright = [(x, 0, x, height_mm) for x in range(0, WIDTH_MM + 1, step_mm)]
            self.rules([*upright, *((0, y, WIDTH_MM, y) for y in range(0, height_mm + 1, step_mm))], colour, pen_mm)

    def pulse(self, baseline_mm: float, speed_mm_s: float, gain_mm_mv: float) -> None:
        """1 mV for 200 ms, or for a half or a quarter of that where the paper runs fast."""
        width_mm = min(PULSE_S * speed_mm_s, LARGE_BOX_MM)
        x_mm = np.array([0.5, 2, 2, 2 + width_mm, 2 + width_mm, 8.5])
        self.trace(x_mm, baseline_mm - gain_mm_mv * np.array([0.0, 0, 1, 1, 0, 0]))


def height_of(blocks: Iterable[Block]) -> float:
    return sum(block.height_mm for block in blocks)


def take(blocks: Sequence[Block], room_mm: float) -> tuple[list[Block], list[Block]]:
    """Those that fit, and the rest."""
    count = sum(bottom_mm <= room_mm for bottom_mm in accumulate(block.height_mm for block in blocks))
    while 0 < count < len(blocks) and blocks[count - 1].keeps_next:
        count -= 1
    return list(blocks[:count]), list(blocks[count:])


class Column:
    """Text of one width, a block to a line, so that it can flow from page to page."""

    def __init__(self, lettering: Lettering, width_mm: float = WIDTH_MM) -> None:
        self.lettering, self.width_mm = lettering, width_mm
        self.blocks: list[Block] = []

    def say(self, text: str, style: Style = BODY, indent_mm: float = 0, *, keeps_next: bool = False) -> None:
        for line in self.lettering.lines(text, style, self.width_mm - indent_mm):
            self.blocks.append(block := Block(line.height_mm, keeps_next))
            block.write(line, indent_mm, 0)

    @contextmanager
    def together(self) -> Iterator[None]:
        """What is said within stays on one page, unless that could leave much of a page blank."""
        first = len(self.blocks)
        yield
        if height_of(self.blocks[first:]) <= MOST_TOGETHER_MM:
            for block in self.blocks[first:-1]:
                block.keeps_next = True

    def item(self, text: str, style: Style = BODY) -> None:
        first = len(self.blocks)
        self.say(text, style, style.size_mm)
        self.blocks[first].write(self.lettering.line("•", style), 0.3, 0)

    @property
    def height_mm(self) -> float:
        return height_of(self.blocks)

    def heading(self, text: str, detail: str = "") -> None:
        """`detail` keeps its case, as units must."""
        above_mm = 2 if self.blocks else 0
        self.blocks.append(block := Block(above_mm + 4.2, keeps_next=True))
        block.write(self.lettering.line(text.upper() + detail, HEADING, self.width_mm), 0, above_mm)
        block.rules([(0, above_mm + 3.5, self.width_mm, above_mm + 3.5)], RULE, 0.12)

    def space(self, height_mm: float) -> None:
        self.blocks.append(Block(height_mm))
