"""On the paper: a frame around what the chosen finding rests on, in each of its beats and leads."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter

from ecgstation.arrays import Floats, Ints
from ecgstation.engine.interpretation.model import Statement
from ecgstation.gui.kit.theme import Theme, tint
from ecgstation.gui.models.layout import Page
from ecgstation.gui.models.viewport import Viewport
from ecgstation.gui.paper.bands import band_of

if TYPE_CHECKING:
    from ecgstation.engine.analysis import Analysis

BEAT_S = (-0.1, 0.3)
"""What is framed of a beat that has none of the marks."""
REACH_S = 1.0
LEAST_PX = 3


def paint_evidence(
    painter: QPainter, view: Viewport, page: Page, analysis: "Analysis", statement: Statement, theme: Theme
) -> None:
    in_view = (np.add(view.in_view_s(), (-REACH_S, REACH_S)) * analysis.fs).astype(analysis.beats.dtype)
    beats = statement.beats[slice(*statement.beats.searchsorted(analysis.beats.searchsorted(in_view)))]
    painter.setPen(tint(theme.warning, 0.7))
    painter.setBrush(tint(theme.evidence, 0.22))
    for cell in page.cells:
        if len(beats) and (not statement.leads or analysis.leads[cell.lead] in statement.leads):
            xs = _stretches(analysis, statement, cell.lead, beats) * (page.px_per_s / analysis.fs) + view.x_of(cell, 0)
            top, bottom = map(round, band_of(cell, page, view.top))
            boxes = _joined(xs.clip(cell.left, cell.right))
            painter.drawRects([QRect(left, top, max(right - left, LEAST_PX), bottom - top) for left, right in boxes])


def _stretches(analysis: "Analysis", statement: Statement, lead: int, beats: Ints) -> Floats:
    """(2, beats), in samples. A mark that this lead lacks is taken from the others."""
    marks = analysis.marks[:, beats]
    onsets, ends = (marks[..., [mark]] for mark in statement.part) if statement.part else (marks, marks)
    onsets, ends = np.fmin.reduce(onsets, axis=2), np.fmax.reduce(ends, axis=2)
    own = np.array([onsets[lead], ends[lead]])
    own = np.where(np.isnan(own), [np.fmin.reduce(onsets), np.fmax.reduce(ends)], own)
    return np.where(
        np.isnan(own).any(axis=0), np.add.outer(np.multiply(BEAT_S, analysis.fs), analysis.beats[beats]), own
    )


def _joined(xs: Floats) -> list[tuple[int, int]]:
    """Frames that touch become one, so that a page of minutes has no more of them than it has pixels."""
    lefts, rights = xs[:, xs[1] > xs[0]].round().astype(int)
    if not len(lefts):
        return []
    firsts = np.flatnonzero(np.append(True, lefts[1:] > rights[:-1] + LEAST_PX))
    return list(zip(lefts[firsts].tolist(), np.maximum.reduceat(rights, firsts).tolist(), strict=True))
