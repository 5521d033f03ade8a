"""The patient, as the clinician enters them."""

from collections.abc import Collection, Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from ecgstation.gui.kit.widgets import label, say
from ecgstation.gui.prescribing.consultation import Consultation
from ecgstation.gui.prescribing.fields import ChoiceField, CreatinineField, Field, NumberField
from ecgstation.gui.prescribing.lists import Diagnoses, Findings, Medicines
from ecgstation.prescribing.case import CASE_FORMAT, CHOICES, QUANTITIES, Case, CaseError, parse_case

WIDTH_PX = 384
COLUMNS = 4
ECG_TITLES = {"hr_bpm": "Rate", "pr_ms": "PR", "qrs_ms": "QRS", "qtc_fridericia_ms": "QTcF"}
_ANY_ADULT = {"age": 50, "diagnoses": []}


class Form(QScrollArea):
    changed = Signal()

    def __init__(self, consultation: Consultation) -> None:
        super().__init__(widgetResizable=True)

        def choice(name: str) -> ChoiceField:
            return ChoiceField(name.capitalize(), {word: word for word in CHOICES[name]})

        self.creatinine = CreatinineField()
        self.fields: dict[str, Field] = {
            "age": NumberField("age", "Age"),
            "sex": choice("sex"),
            "weight_kg": NumberField("weight_kg", "Weight"),
            "pregnant": ChoiceField("Pregnant", {"no": False, "yes": True}),
            "systolic_mmhg": NumberField("systolic_mmhg", "SBP"),
            "lvef_percent": NumberField("lvef_percent", "LVEF"),
            "severity": choice("severity"),
            "liver": choice("liver"),
            "potassium_mmol_l": NumberField("potassium_mmol_l", "K⁺"),
            "egfr": NumberField("egfr", "eGFR", ""),
            "creatinine_mg_dl": self.creatinine,
            **{name: NumberField(name, title) for name, title in ECG_TITLES.items()},
        }
        self.fields["severity"].editor.setToolTip("How severe the illness is")
        self.fields["liver"].editor.setToolTip("How far the liver's function is impaired")
        self.diagnoses = Diagnoses(consultation, "Diagnoses", "Name, abbreviation or ICD-10 code")
        self.medicines = Medicines(consultation, "Current medicines", "Drug, brand, herb or food, or paste a list")
        self.allergies = Medicines(consultation, "Allergies", "Drug or class")
        self.findings = Findings(consultation, "ECG findings", "Findings: type, or click for the list")
        self.lists = (self.diagnoses, self.medicines, self.allergies, self.findings)
        self.keys = {self.diagnoses: "Alt+D", self.medicines: "Alt+M", self.allergies: "Alt+A"}
        for listed, keys in self.keys.items():
            QShortcut(QKeySequence(keys), self, listed.box.setFocus)
        self.patient_faults, self.ecg_faults = label(style="fault", wrap=True), label(style="fault", wrap=True)
        self.ecg_origin = QVBoxLayout()
        """Room for the words on where the ECG's values come from."""
        self.setWidget(self._arrange())
        self.setObjectName("form")
        self.setFixedWidth(WIDTH_PX)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for field in self.fields.values():
            field.changed.connect(self.changed)
        for each in self.lists:
            each.changed.connect(self.changed)
            self.verticalScrollBar().valueChanged.connect(each.box.list.hide)

    @property
    def has_entries(self) -> bool:
        """Of the clinician's, beyond what a recording gave."""
        return any(field.is_typed for field in self.fields.values()) or any(
            set(each.values) - set(each.recorded) for each in self.lists
        )

    def given(self) -> dict[str, Any]:
        """As a case file holds it."""
        given = _nested({name: field.value for name, field in self.fields.items()})
        if self.findings.values:
            given.setdefault("ecg", {})["findings"] = self.findings.values
        lists = {"diagnoses": self.diagnoses, "medicines": self.medicines, "allergies": self.allergies}
        return {"format": CASE_FORMAT, **given, **{name: each.values for name, each in lists.items()}}

    def faults(self) -> dict[str, str]:
        """The engine stops at the first fault, so it is asked about each field in turn."""
        found = {}
        for name, field in self.fields.items():
            values = {name: field.value} | ({"sex": self.fields["sex"].value} if name == "pregnant" else {})
            try:
                parse_case(_ANY_ADULT | _nested(values))
            except CaseError as error:
                converted = " in mg/dL" if field is self.creatinine and self.creatinine.in_umol_l else ""
                hint = " Check the unit beside it." if field is self.creatinine else ""
                found[name] = f"{field.title}{converted}: {error.problem}.{hint}"
        return found

    def mark(self, faults: Mapping[str, str], wanted: Collection[str], doubtful: Collection[str]) -> None:
        for name, field in self.fields.items():
            states = {
                "fault": name in faults,
                "wanted": name in wanted and field.value is None,
                "edited": field.is_typed and field.recorded is not None,
                "doubtful": name in doubtful and not field.is_typed,
            }
            field.mark(next((state for state, holds in states.items() if holds), ""))
        say(self.patient_faults, "\n".join(text for name, text in faults.items() if name not in ECG_TITLES))
        say(self.ecg_faults, "\n".join(text for name, text in faults.items() if name in ECG_TITLES))

    def fill(self, case: Case | None) -> None:
        """None empties it."""
        case = case or Case({}, ())
        values = {**case.numbers, **case.choices, "pregnant": case.pregnant}
        self.blockSignals(True)
        for name, field in self.fields.items():
            field.recorded = None
            field.put(values.get(name))
        entries = (case.diagnoses, case.medicines, case.allergies, sorted(case.findings))
        for each, listed in zip(self.lists, entries, strict=True):
            each.recorded = []
            each.box.clear()
            each.offer(())
            each.set_values(listed)
        self.blockSignals(False)

    def go_to(self, name: str) -> None:
        target = self.fields.get(name) or self.diagnoses.box
        self.ensureWidgetVisible(target)
        target.setFocus()

    def _arrange(self) -> QWidget:
        page = QFrame()
        page.setObjectName("surface")
        layout = QVBoxLayout(page)
        layout.setContentsMargins(14, 10, 14, 10)
        layout.setSpacing(4)
        patient, ecg = QGridLayout(), QHBoxLayout()
        layout.addWidget(label("PATIENT", "heading"))
        layout.addLayout(patient)
        own = [field for name, field in self.fields.items() if name not in ECG_TITLES]
        for place, field in enumerate(own):
            patient.addWidget(field, *divmod(place, COLUMNS))
            patient.setColumnStretch(place % COLUMNS, 1)
        beside = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignLeft
        patient.addWidget(self.creatinine.unit, *divmod(len(own), COLUMNS), beside)
        layout.addWidget(self.patient_faults)
        for each in (self.diagnoses, self.medicines, self.allergies):
            layout.addWidget(label(f"{each.name.upper()}  ({self.keys[each]})", "part"))
            layout.addWidget(each)
        layout.addWidget(label("ECG", "part"))
        layout.addLayout(ecg)
        for name in ECG_TITLES:
            ecg.addWidget(self.fields[name], 1)
        layout.addWidget(self.ecg_faults)
        layout.addLayout(self.ecg_origin)
        layout.addWidget(self.findings)
        layout.addStretch()
        return page


def _nested(values: Mapping[str, object]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, value in values.items():
        if value is not None:
            group = QUANTITIES[name].group if name in QUANTITIES else ""
            (given.setdefault(group, {}) if group else given)[name] = value
    return given
