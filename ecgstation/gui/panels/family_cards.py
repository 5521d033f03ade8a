"""A card for each family: some of its beats overlaid, their mean, its class and its size."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QPersistentModelIndex, QPoint, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QApplication,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ecgstation.arrays import Floats
from ecgstation.engine.rhythm.model import BEAT_CLASSES
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.ink import draw_thin
from ecgstation.gui.kit.plot import CENTRE, LEFT, RIGHT, Axes, voltage_range, write
from ecgstation.gui.kit.theme import sized, tint
from ecgstation.gui.panels.sketches import AFTER_S, BEFORE_S, Samples, Sketches
from ecgstation.review.corrections import NOT_BEATS
from ecgstation.wording import counted

if TYPE_CHECKING:
    from ecgstation.review.families import Family

CARD = QSize(110, 86)
OVERLAID = 10
SPAN_S = (-0.3, 0.5)
_MOVING_KEYS = (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Home, Qt.Key.Key_End)
_LABELS = {Qt.Key[f"Key_{letter}"].value: letter for letter in BEAT_CLASSES} | {Qt.Key.Key_X.value: NOT_BEATS}


def in_words(family: "Family") -> str:
    count = len(family.samples)
    if not family.number:
        return f"Ungrouped: {counted(count, 'beat')} added by hand, in noise, or like no others"
    if family.label == NOT_BEATS:
        return f"Family {family.number}: {count:,} said not to be beats"
    otherwise = f", {family.n_otherwise:,} of another class" * bool(family.n_otherwise)
    name = BEAT_CLASSES[family.label] + " (corrected)" * family.is_edited
    return f"Family {family.number}: {name}, {counted(count, 'beat')}{otherwise}"


def _overlaid(family: "Family") -> Samples:
    """From all over the recording."""
    places = np.linspace(0, len(family.samples) - 1, min(OVERLAID, len(family.samples))).round().astype(int)
    return tuple(family.samples[places].tolist())


def _is_a_move(event: QKeyEvent) -> bool:
    held = Qt.KeyboardModifier
    return event.key() in _MOVING_KEYS and not event.modifiers() & (held.ControlModifier | held.AltModifier)


def _share(share: float) -> str:
    return "<0.1 %" if share < 0.001 else f"{100 * share:.{int(share < 0.1)}f} %"


class FamilyCards(QListWidget):
    """While it has the keyboard, the keys that label a beat label the chosen families."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._gallery, self._sketches = desk, desk.gallery, Sketches(desk, self)
        self._families: list[Family] = []
        self._pressed: QPoint | None = None
        self._dragged: list[int] = []
        self._target: int | None = None
        self._is_following = False
        self.setAccessibleName("Families of beats")
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setUniformItemSizes(True)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAutoScroll(False)
        self.setItemDelegate(_CardPainter(self))
        self.itemSelectionChanged.connect(self._choose)
        self.currentItemChanged.connect(self._bring_into_view)
        self._gallery.listed.connect(self._fill)
        self._gallery.changed.connect(self._follow_choice)
        self._gallery.stepped.connect(self.setFocus)
        # Or a key that is meant for the beat would relabel its whole family.
        self._gallery.followed.connect(self.clearFocus)
        for changed in (self._sketches.arrived, desk.document.selected, desk.display.changed):
            changed.connect(self.viewport().update)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(_is_a_move(event) or self._label_of(event) is not None)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if label := self._label_of(event):
            self._gallery.label(label)
        elif _is_a_move(event):
            super().keyPressEvent(event)
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if item := self.itemAt(point):
            self._pressed, number = point, self._families[self.row(item)].number
            self._dragged = list(self._gallery.chosen) if item.isSelected() else [number]
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._pressed is not None and (point - self._pressed).manhattanLength() > QApplication.startDragDistance():
            item = self.itemAt(point)
            number = self._families[self.row(item)].number if item else None
            self._target = None if number in self._dragged else number
            self.setCursor(Qt.CursorShape.ClosedHandCursor if self._target is None else Qt.CursorShape.DragMoveCursor)
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        target, self._target, self._pressed = self._target, None, None
        self.unsetCursor()
        self.viewport().update()
        if target is None:
            super().mouseReleaseEvent(event)
        else:
            self._gallery.merge(self._dragged, target)

    def paintEvent(self, event: QPaintEvent) -> None:
        view = self.viewport().rect()
        rows = (row for row in range(self.count()) if self.visualItemRect(self.item(row)).intersects(view))
        self._sketches.want(_overlaid(self._families[row]) for row in rows)
        super().paintEvent(event)

    def draw_card(self, painter: QPainter, box: QRectF, row: int, *, is_chosen: bool) -> None:
        family, theme = self._families[row], self._desk.display.theme
        box = box.adjusted(3.5, 3.5, -2.5, -1.5)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        is_strong = family.number == self._target or (is_chosen and self.hasFocus())
        painter.setPen(QPen(QColor(theme.accent if is_chosen or is_strong else theme.border), 1 + is_strong))
        painter.setBrush(QColor(theme.accent_wash if is_chosen else theme.surface))
        painter.drawRoundedRect(box, 4, 4)
        if (traces := self._sketches.get(_overlaid(family))) is not None:
            painter.save()
            self._draw_beats(
                painter, box.adjusted(5, 14, -5, -15), family, traces[:, self._desk.document.selection.lead]
            )
            painter.restore()
        top, bottom = (QRectF(box.left() + 6, y, box.width() - 12, 16) for y in (box.top() + 2, box.bottom() - 16))
        title = "Ungrouped" if not family.number else "Not beats" if family.label == NOT_BEATS else family.label
        painter.setFont(sized(painter.font(), 15 if len(title) == 1 else 11, bold=True))
        painter.setPen(QColor(theme.edited if family.is_edited else theme.text))
        painter.drawText(top, LEFT, title + " ◆" * family.is_edited)
        write(painter, top, RIGHT, f"#{family.number}" * bool(family.number), theme.muted)
        if family.number == self._target:
            write(painter, bottom, CENTRE, "Merge into this", theme.accent, bold=True)
        else:
            write(painter, bottom, LEFT, f"{len(family.samples):,}", theme.text, bold=True)
            write(painter, bottom, RIGHT, _share(family.share) * (family.label != NOT_BEATS), theme.muted)

    def _draw_beats(self, painter: QPainter, box: QRectF, family: "Family", traces_mv: Floats) -> None:
        theme = self._desk.display.theme
        first, last = (round((BEFORE_S + time_s) / (BEFORE_S + AFTER_S) * traces_mv.shape[1]) for time_s in SPAN_S)
        traces_mv = traces_mv[:, first:last]
        known = ~np.isnan(traces_mv)
        mean_mv = np.where(known.any(axis=0), np.nansum(traces_mv, axis=0) / np.maximum(known.sum(axis=0), 1), np.nan)
        axes = Axes(box, (0, 1), voltage_range(mean_mv * 1.1 if family.number else traces_mv))
        painter.setClipRect(box, Qt.ClipOperation.IntersectClip)
        for trace_mv in traces_mv:
            draw_thin(painter, box.left(), box.right(), axes.y(trace_mv), QPen(tint(theme.muted, 0.4), 0))
        if family.number:
            axes.curve(painter, mean_mv, QColor(theme.muted if family.label == NOT_BEATS else theme.trace), 1.4)

    def _bring_into_view(self, item: QListWidgetItem | None) -> None:
        if item:
            self.scrollToItem(item)

    def _label_of(self, event: QKeyEvent) -> str | None:
        return None if event.modifiers() else _LABELS.get(event.key())

    def _fill(self) -> None:
        self._is_following = True
        is_new, self._families = not self._families, self._gallery.families or []
        if not self._families:
            self._sketches.want([])
        while self.count() > len(self._families):
            self.takeItem(self.count() - 1)
        for row, family in enumerate(self._families):
            item = self.item(row) or QListWidgetItem(self)
            item.setText(in_words(family))
            item.setToolTip(f"{in_words(family)}\nDrag it onto another card to merge them.")
        self._is_following = False
        self._follow_choice()
        if is_new and (current := self._gallery.current) and current.label != "N":
            self._bring_into_view(self.currentItem())
        elif is_new:
            # The normal cards are the last, and review begins at the first.
            self.scrollToTop()
        self.viewport().update()

    def _choose(self) -> None:
        if not self._is_following and self._families:
            rows = sorted(map(self.row, self.selectedItems()), key=lambda row: row != self.currentRow())
            self._gallery.choose([self._families[row].number for row in rows])

    def _follow_choice(self) -> None:
        rows = {family.number: row for row, family in enumerate(self._families)}
        chosen = [rows[number] for number in self._gallery.chosen if number in rows]
        if set(chosen) != set(map(self.row, self.selectedItems())):
            self._is_following = True
            for place, row in enumerate(reversed(chosen)):
                flags = QItemSelectionModel.SelectionFlag
                self.setCurrentRow(row, flags.Select if place else flags.ClearAndSelect)
            self._is_following = False


class _CardPainter(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return CARD

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        if isinstance(cards := self.parent(), FamilyCards):
            painter.save()
            is_chosen = bool(option.state & QStyle.StateFlag.State_Selected)
            cards.draw_card(painter, QRectF(option.rect), index.row(), is_chosen=is_chosen)
            painter.restore()
