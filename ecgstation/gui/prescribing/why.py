"""Why a regimen holds a drug or why not, with the means to pin or ban it."""

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ecgstation.gui.kit.widgets import label
from ecgstation.gui.models.display import Display
from ecgstation.gui.prescribing.consultation import Consultation
from ecgstation.gui.prescribing.markup import in_full, sentence, span
from ecgstation.gui.prescribing.results import Page


class Why(QWidget):
    def __init__(self, consultation: Consultation, display: Display) -> None:
        super().__init__()
        self._consultation = consultation
        self._key, self._regimen = "", 0
        self.title, self.page = label(style="title", wrap=True), Page(display, "Explanation")
        self.page.document().setDocumentMargin(0)
        self.pin, self.ban = QPushButton("Pin", autoDefault=False), QPushButton("Ban", autoDefault=False)
        self.pin.setToolTip("Solve again with this drug in every regimen, if it is safe")
        self.ban.setToolTip("Solve again without this drug")
        self.pin.clicked.connect(lambda: consultation.toggle_pin(self._key))
        self.ban.clicked.connect(lambda: consultation.toggle_ban(self._key))
        buttons, layout = QHBoxLayout(), QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.title)
        layout.addLayout(buttons)
        buttons.addWidget(self.pin)
        buttons.addWidget(self.ban)
        layout.addWidget(self.page, 1)
        consultation.changed.connect(self._follow)

    def ask(self, key: str, regimen: int) -> None:
        self._key, self._regimen = key, regimen
        self._follow()
        self.page.verticalScrollBar().setValue(0)

    def _follow(self) -> None:
        kit, advice, wishes = self._consultation.kit, self._consultation.advice, self._consultation.wishes
        drug = kit.formulary.drugs.get(self._key) if kit else None
        self.title.setText(sentence(drug.name) if drug else "")
        self.pin.setText("Unpin" if self._key in wishes.pinned else "Pin")
        self.ban.setText("Lift the ban" if self._key in wishes.banned else "Ban")
        for button in (self.pin, self.ban):
            button.setEnabled(drug is not None)
        if drug is None or advice is None:
            self.page.show_markup(span("The answer comes with the advice.", "muted") if drug else "")
            return
        from ecgstation.prescribing.explain import explain  # loads SciPy, which the advice has done by now

        index = self._regimen if self._regimen < len(advice.regimens) else 0
        answer = explain(advice, advice.regimens[index], drug)
        told = "".join(f"<p>{span(each.text)}</p><div>{in_full(each.source)}</div>" for each in answer.statements)
        self.page.show_markup(
            f"<p>{span(answer.verdict, 'verdict')} {span(f'· regimen {index + 1}', 'muted')}</p>{told}"
        )
