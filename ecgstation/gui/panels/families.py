"""The gallery of families beside the beats of the chosen one, under the buttons that correct them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QStackedLayout, QToolButton, QWidget

from ecgstation.engine.rhythm.model import BEAT_CLASSES, UNCLASSED
from ecgstation.gui.desk import Desk
from ecgstation.gui.kit.widgets import ElidedLabel, column, label, row
from ecgstation.gui.panels.base import message_label
from ecgstation.gui.panels.family_cards import CARD, FamilyCards, in_words
from ecgstation.gui.panels.family_members import FamilyMembers
from ecgstation.review.corrections import NOT_BEATS

CARDS_AND_MEMBERS_SHARES = (3, 2)
LEAST_CARDS, SCROLL_BAR_PX = 2, 16


class FamiliesPanel(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._gallery = desk, desk.gallery
        self.message, self.caption, self.place = message_label(), ElidedLabel(), label(style="muted")
        self.cards, self.members, controls = FamilyCards(desk), FamilyMembers(desk), QWidget()
        self.buttons: dict[str, QToolButton] = {}
        self._line = QHBoxLayout(controls)
        self._line.setContentsMargins(10, 1, 6, 0)
        self._line.setSpacing(0)
        self._line.addWidget(label("Label family ", "muted"))
        gallery = desk.gallery
        for letter, name in BEAT_CLASSES.items():
            self._button(letter, f"Label the chosen families {name}", f"Shift+{letter}", partial(gallery.label, letter))
        self._button("Not beats", "The chosen families are artefact", "Ctrl+Shift+B", partial(gallery.label, NOT_BEATS))
        self._button("Merge", "Merge the chosen families into the largest of them", "Ctrl+U", gallery.merge)
        self._button("Automatic", "The chosen families back to automatic", "Ctrl+Shift+G", gallery.restore)
        self._line.addSpacing(12)
        self._line.addWidget(self.caption, 1)
        self._line.addWidget(self.place)
        self._button("◂", "Previous beat of the family", "Alt+,", partial(gallery.step_member, -1))
        self._button("▸", "Next beat of the family", "Alt+.", partial(gallery.step_member, 1))
        controls.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.cards.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(column(controls, row(self.cards, self.members, shares=CARDS_AND_MEMBERS_SHARES)))
        self.setObjectName("surface")
        self.setAccessibleName("Families")
        gallery.listed.connect(self._follow)
        gallery.changed.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._gallery.show(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._gallery.show(False)

    def _button(self, text: str, meaning: str, keys: str, run: Callable[[], object]) -> None:
        button = self.buttons[text] = QToolButton()
        button.setText(text)
        button.setAccessibleName(meaning)
        button.setToolTip(f"{meaning} ({keys})")
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.clicked.connect(lambda: run())
        self._line.addWidget(button)

    def _follow(self) -> None:
        if not self.isVisible():
            return
        gallery, family = self._gallery, self._gallery.current
        self.message.setText("" if gallery.families else self._why_empty())
        self._pages.setCurrentIndex(int(bool(gallery.families)))
        # The beats get the room that a few cards do not need.
        self.cards.setMaximumWidth(max(len(gallery.families or ()), LEAST_CARDS) * CARD.width() + SCROLL_BAR_PX)
        for text in (*BEAT_CLASSES, "Not beats", "Automatic"):
            self.buttons[text].setEnabled(gallery.has_choice())
        self.buttons["Merge"].setEnabled(gallery.has_several())
        words = f"{len(gallery.chosen)} families" if gallery.has_several() else in_words(family) if family else ""
        self.caption.setText(words)
        self.caption.setToolTip(words)
        self.place.setText(f" {gallery.place + 1:,} of {len(family.samples):,} " if family else "")

    def _why_empty(self) -> str:
        document, gallery = self._desk.document, self._gallery
        if document.analysis is None or not len(document.analysis.beats):
            return document.why_no_beat
        if gallery.failure:
            return f"The families could not be listed: {gallery.failure}."
        if gallery.families is None:
            return "Listing the families…"
        if (document.analysis.classes == UNCLASSED).any():
            return "This review was saved before beats were grouped. Choose Analyse again (F5): your corrections stay."
        return "No beats are enough alike to make a family. Label them singly on the paper."
