"""The cycles of one average: the informative one, those that the analysis rejected, then the rest.

The order is that of the automatic result, so a row never moves when it is clicked.
"""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QTreeWidget, QTreeWidgetItem, QVBoxLayout

from ecgstation.engine.cycles.model import Rejection
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import ElidedLabel, label

WIDTH_PX = 240
VERDICT_WIDTH_PX = 160
REASON_LINES = 3


class CycleList(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._document, self._display, self._corrector = desk.document, desk.display, desk.corrector
        self._view, self._clock = desk.viewport, desk.viewport.clock
        self._index: int | None = None
        self._stale = True
        self.items: dict[int, QTreeWidgetItem] = {}
        self.heading = ElidedLabel("caption")
        self.reason = label(style="small", wrap=True)
        self.reason.setFixedHeight(REASON_LINES * self.reason.fontMetrics().lineSpacing())
        self.reason.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.tree = QTreeWidget(columnCount=3)
        self.tree.setAccessibleName("Cycles; ticked ones are in the average")
        self.tree.setToolTip("Click a cycle to go there, or its box to include or exclude it (X)")
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 4, 2)
        layout.setSpacing(4)
        for part in (self.heading, self.tree, self.reason):
            layout.addWidget(part)
        self.setFixedWidth(WIDTH_PX)
        self.tree.itemClicked.connect(self._go_to)
        self.tree.itemChanged.connect(self._toggle)
        desk.document.staged.connect(self._forget)
        desk.document.reworked.connect(self._forget)
        desk.document.reaveraged.connect(self._describe_again)
        desk.display.themed.connect(self._describe_again)

    def show_epoch(self, index: int) -> None:
        review, beat = self._document.review, self._document.selection.beat
        if review is None or beat is None:
            return
        if (index, self._view.clock) != (self._index, self._clock):
            self._index, self._clock, self._stale = index, self._view.clock, True
            clock = partial(self._clock.at, with_day=False)
            self.tree.clear()
            epoch = review.automatic.epochs[index]
            beats = sorted(epoch.beats, key=lambda b: (b != epoch.informative, not review.automatic.rejections[b]))
            times_s = (review.analysis.beats[beats] / review.analysis.fs).tolist()
            self.items = {b: QTreeWidgetItem([f"{b + 1}", clock(t, 1)]) for b, t in zip(beats, times_s, strict=True)}
            self.tree.addTopLevelItems(list(self.items.values()))
            for column, text in enumerate((f"{max(beats) + 1}", clock(max(times_s), 1))):
                self.tree.setColumnWidth(column, self.tree.fontMetrics().horizontalAdvance(text) + (40, 16)[column])
            self.setFixedWidth(max(WIDTH_PX, self.tree.columnViewportPosition(2) + VERDICT_WIDTH_PX))
        if self._stale:
            self._describe()
        if self.tree.currentItem() is not self.items[beat]:
            self.tree.setCurrentItem(self.items[beat])
        self.reason.setText(f"Beat {beat + 1}: {self._verdict(beat)[1]}.")

    def _forget(self) -> None:
        self._index = None

    def _describe_again(self) -> None:
        self._stale = True
        if self.isVisible():
            self._describe()

    def _describe(self) -> None:
        review, theme = self._document.review, self._display.theme
        if review is None or self._index is None:
            return
        analysis, left_out = review.analysis, 0
        self.tree.blockSignals(True)
        for beat, item in self.items.items():
            rejected, (word, why) = bool(analysis.rejections[beat]), self._verdict(beat)
            by_hand = rejected != bool(review.automatic.rejections[beat])
            item.setCheckState(0, Qt.CheckState.Unchecked if rejected else Qt.CheckState.Checked)
            item.setText(2, word)
            item.setToolTip(2, why)
            item.setForeground(2, QColor(theme.edited if by_hand else theme.warning if rejected else theme.muted))
            left_out += rejected
        self.tree.blockSignals(False)
        epoch = analysis.epochs[self._index]
        when = f", {self._clock.span(epoch.start / analysis.fs, epoch.stop / analysis.fs)}"
        counts = f"{len(self.items) - left_out} averaged, {left_out} left out"
        self.heading.setText(counts + (when if len(analysis.epochs) > 1 else ""))
        self._stale = False

    def _verdict(self, beat: int) -> tuple[str, str]:
        """In a word, and in full."""
        review = self._document.review
        if review is None:
            return "", ""
        now, automatic = (Rejection(int(result.rejections[beat])) for result in (review.analysis, review.automatic))
        if now:
            return "excluded by hand" if now is Rejection.EXCLUDED else f"rejected: {now.name.lower()}", now.explanation
        if automatic:
            return "included by hand", f"included by hand, though rejected for its {automatic.name.lower()}"
        if beat == review.analysis.epochs[review.analysis.epoch_of(beat)].informative:
            return "informative", "the informative cycle, the clean one most like the rest"
        return "", now.explanation

    def _go_to(self, item: QTreeWidgetItem) -> None:
        if self._index is not None:
            self._document.go_to_beat(int(item.text(0)) - 1)

    def _toggle(self, item: QTreeWidgetItem) -> None:
        if self._index is not None:
            self._go_to(item)
            self._corrector.toggle_cycle()
