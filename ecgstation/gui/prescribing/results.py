"""Shows the advice, or why there is none. Advice that is out of date is veiled, and answers no click."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTextBrowser

from ecgstation.gui.kit.widgets import label
from ecgstation.gui.models.display import Display
from ecgstation.gui.prescribing.advice_page import advice_page
from ecgstation.gui.prescribing.consultation import Consultation
from ecgstation.gui.prescribing.markup import span, style_sheet

VEIL_AFTER_MS = 150
"""New advice mostly comes sooner, and the page must not flicker at every key."""


class Page(QTextBrowser):
    """Rich text in the theme's colours, which keeps its place when it is set again."""

    def __init__(self, display: Display, name: str) -> None:
        super().__init__(openLinks=False)
        self._display, self._markup = display, ""
        self.setAccessibleName(name)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.document().setDocumentMargin(10)
        display.themed.connect(self._set)

    def show_markup(self, markup: str) -> None:
        if markup != self._markup:
            self._markup = markup
            self._set()

    def _set(self) -> None:
        place = self.verticalScrollBar().value()
        self.document().setDefaultStyleSheet(style_sheet(self._display.theme))
        self.setHtml(self._markup)
        self.verticalScrollBar().setValue(place)


class Results(Page):
    asked = Signal(str, int)
    """Why this drug is in this regimen, or why not."""
    wanted = Signal(str)

    def __init__(self, consultation: Consultation, display: Display) -> None:
        super().__init__(display, "Advice")
        self._consultation = consultation
        self._unfolded: set[str] = set()
        self._caveats: Sequence[str] = ()
        self._grave: set[str] = set()
        self.veil = label("Updating…", "veil")
        self.veil.setParent(self)
        self.veil.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.veil.hide()
        self._veiling = QTimer(self, singleShot=True, interval=VEIL_AFTER_MS)
        self._veiling.timeout.connect(self.veil.show)
        self.anchorClicked.connect(self._follow_link)

    def show_advice(self, caveats: Sequence[str]) -> None:
        advice, self._caveats = self._consultation.advice, caveats
        if advice is None:
            if not self._veiling.isActive():
                self._veiling.start()
            return
        self._show(advice_page(advice, self._consultation.chosen, caveats, self._unfolded))
        grave = {each.text for each in advice.notices if each.urgent}
        grave |= {f"{[drug.key for drug in each.drugs]} {each.rule.reason}" for each in advice.alerts if each.forbids}
        # A new danger must not arrive out of sight.
        if grave - self._grave:
            self.verticalScrollBar().setValue(0)
        self._grave = grave

    def show_instead(self, title: str, details: Sequence[str] = ()) -> None:
        told = "".join(f'<p align="center">{span(each)}</p>' for each in details)
        self._show(f'{"<br>" * 8}<p align="center">{span(title, "verdict")}</p>{told}')

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.veil.setGeometry(self.rect())

    def _show(self, markup: str) -> None:
        self._veiling.stop()
        self.veil.hide()
        self.show_markup(markup)

    def _follow_link(self, url: QUrl) -> None:
        kind, target = url.scheme(), url.path()
        if self._consultation.advice is None:
            return
        if kind == "why":
            regimen, _, key = target.partition(":")
            self.asked.emit(key, int(regimen))
        elif kind == "choose":
            self._consultation.choose(int(target))
        elif kind == "aside":
            self._consultation.toggle_aside(target)
        elif kind == "field":
            self.wanted.emit(target)
        elif kind == "fold":
            self._unfolded ^= {target}
            self.show_advice(self._caveats)
        elif kind == "source":
            self._unfolded.add("sources")
            self.show_advice(self._caveats)
            self.scrollToAnchor(f"source{target}")
