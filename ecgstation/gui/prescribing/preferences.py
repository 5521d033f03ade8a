"""What the clinician asks of a regimen: weights, priorities among the problems, and a list of the wishes in force."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QSizePolicy, QSlider, QVBoxLayout, QWidget

from ecgstation.gui.kit.widgets import label
from ecgstation.gui.prescribing.chips import Chip
from ecgstation.gui.prescribing.consultation import Consultation
from ecgstation.gui.prescribing.fields import ComboBox
from ecgstation.prescribing.wishes import HEAVIEST, Wishes

WEIGHTS = {"efficacy": "Efficacy", "safety": "Safety", "few_pills": "Fewer pills"}
STEPS_PER_UNIT = 4
JUDGEMENTS = {
    "is as grave as": 1.0,
    "is somewhat graver than": 2.0,
    "is much graver than": 5.0,
    "is by far graver than": 9.0,
}


def wish_chips(consultation: Consultation) -> list[Chip]:
    if consultation.kit is None:
        return []
    formulary, wishes = consultation.kit.formulary, consultation.wishes
    drugs, conditions = formulary.drugs, formulary.conditions
    needs = {need.key: need.name for condition in conditions.values() for need in condition.needs}
    chips = [Chip(f"Pinned: {drugs[key].name}", partial(consultation.toggle_pin, key)) for key in wishes.pinned]
    chips += [
        Chip(f"Banned: {drugs[key].name}", partial(consultation.toggle_ban, key)) for key in sorted(wishes.banned)
    ]
    chips += [Chip(f"Set aside: {needs[k]}", partial(consultation.toggle_aside, k)) for k in sorted(wishes.set_aside)]
    chips += [
        Chip(f"{conditions[a].name} {times:g} : 1 {conditions[b].name}", partial(consultation.judge, a, b, None))
        for (a, b), times in wishes.judgements.items()
    ]
    for name, title in WEIGHTS.items():
        if (weight := getattr(wishes, name)) != (usual := getattr(Wishes(), name)):
            chips.append(Chip(f"{title} × {weight:g}", partial(consultation.wish, **{name: usual})))
    return chips


class Preferences(QWidget):
    def __init__(self, consultation: Consultation) -> None:
        super().__init__()
        self._consultation = consultation
        self._problems: list[str] = []
        self.sliders = {name: QSlider(Qt.Orientation.Horizontal) for name in WEIGHTS}
        self._figures = {name: label(style="muted") for name in WEIGHTS}
        self.shares = label(wrap=True)
        self.graver, self.times, self.other = ComboBox(), ComboBox(), ComboBox()
        self.times.addItems(list(JUDGEMENTS))
        self.times.setCurrentIndex(1)
        self.apply = QPushButton("Apply this judgement", autoDefault=False)
        self.apply.setToolTip("Ranks the regimens again with these priorities")
        self.apply.clicked.connect(self._judge)
        weights, layout = QGridLayout(), QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(weights)
        for line, (name, slider) in enumerate(self.sliders.items()):
            slider.setRange(0, round(HEAVIEST * STEPS_PER_UNIT))
            slider.setPageStep(STEPS_PER_UNIT)
            slider.setAccessibleName(WEIGHTS[name])
            slider.setToolTip(f"{WEIGHTS[name]}: how much it counts in ranking the regimens")
            slider.valueChanged.connect(partial(self._weigh, name))
            for place, part in enumerate((label(WEIGHTS[name]), slider, self._figures[name])):
                weights.addWidget(part, line, place)
        weights.setColumnMinimumWidth(2, 40)
        layout.addWidget(label("No weight can bring in an unsafe drug.", "small", wrap=True))
        layout.addWidget(label("PRIORITIES", "section"))
        layout.addWidget(self.shares)
        layout.addWidget(label("WHICH PROBLEM IS GRAVER?", "section"))
        for box, name in ((self.graver, "One problem"), (self.times, "How much graver"), (self.other, "The other")):
            box.setAccessibleName(name)
            box.setToolTip(name)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.currentIndexChanged.connect(self._allow)
            layout.addWidget(box)
        layout.addWidget(self.apply)
        layout.addStretch()
        consultation.changed.connect(self._follow)
        self._follow()

    def _weigh(self, name: str, steps: int) -> None:
        if steps / STEPS_PER_UNIT != getattr(self._consultation.wishes, name):
            self._consultation.wish(**{name: steps / STEPS_PER_UNIT})

    def _judge(self) -> None:
        self._consultation.judge(
            self.graver.currentData(), self.other.currentData(), JUDGEMENTS[self.times.currentText()]
        )

    def _allow(self) -> None:
        self.apply.setEnabled(self.graver.currentData() != self.other.currentData())

    def _follow(self) -> None:
        for name, slider in self.sliders.items():
            weight = getattr(self._consultation.wishes, name)
            slider.setValue(round(weight * STEPS_PER_UNIT))
            self._figures[name].setText(f"× {weight:g}")
        advice = self._consultation.advice
        self.shares.setEnabled(advice is not None)
        if advice is None and self._consultation.case:
            return
        priorities = advice.priorities if advice else ()
        told = [
            f"{share:.0%}  {condition.name}".rjust(len(condition.name) + 5, "\N{FIGURE SPACE}")
            for condition, share in priorities
        ]
        self.shares.setText("\n".join(told) or "No problem needs a drug yet.")
        if sorted(condition.key for condition, _ in priorities) != self._problems:
            self._problems = sorted(condition.key for condition, _ in priorities)
            for place, box in enumerate((self.graver, self.other)):
                box.clear()
                for condition, _ in priorities:
                    box.addItem(condition.name, condition.key)
                box.setCurrentIndex(min(place, len(priorities) - 1))
        self._allow()
