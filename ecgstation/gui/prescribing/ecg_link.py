"""Ties the case to one recording, and never to another without the clinician's word."""

from collections.abc import Container, Iterable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from ecgstation.findings import FINDING_NAMES
from ecgstation.gui.background.jobs import Source
from ecgstation.gui.background.late_imports import prescribed
from ecgstation.gui.kit.widgets import label, row, say, text_button
from ecgstation.gui.models.document import Document, Stage
from ecgstation.gui.prescribing.form import ECG_TITLES, Form
from ecgstation.prescribing.typed import Match
from ecgstation.recording import Patient
from ecgstation.review.findings import Status

if TYPE_CHECKING:
    from ecgstation.review.review import Review

# As the formulary's terms for first-degree block and a long QT have them.
LONGEST_PR_MS = 200
LONGEST_QTC_MS = {"male": 450}
LONGEST_QTC_OTHERWISE_MS = 460
AGE_SLACK_YEARS = 1


class EcgLink(QObject):
    changed = Signal()
    disowned = Signal()
    """The clinician says that the case is not of the open recording after all."""

    def __init__(self, document: Document, form: Form) -> None:
        super().__init__(form)
        self._document, self._form = document, form
        self.source: Source | None = None
        """The recording that the form's values come from."""
        self.newcomer: Source | None = None
        """One that was opened later, until the clinician says whose it is."""
        self.doubtful: list[str] = []
        self._unmeasured: dict[str, str] = {}
        self._is_corrected = False
        self._patient = Patient()
        self._declined: Source | None = None
        self._measured: Source | None = None
        """The recording whose analysis has filled the form."""
        self.origin, self.caveat = label(style="small", wrap=True), label(style="doubt", wrap=True)
        self.switch = text_button("", "link", self._switch)
        self.restore = text_button("Restore measured values", "link", self._restore)
        self.switch.setToolTip("Whether this case takes its ECG values from the recording on show")
        self.restore.setToolTip("Drops what you typed over them")
        for part in (self.origin, self.caveat):
            form.ecg_origin.addWidget(part)
        form.ecg_origin.addWidget(row(self.switch, self.restore), 0, Qt.AlignmentFlag.AlignLeft)
        form.ecg_origin.setSpacing(1)
        document.opened.connect(self.meet)
        document.staged.connect(self._follow)
        document.edited.connect(self._follow)
        form.changed.connect(self._describe)

    @property
    def is_of_open_recording(self) -> bool:
        return _same(self.source, self._document.source)

    @property
    def caveats(self) -> list[str]:
        """What must be known wherever advice from these values is read."""
        if self.source is None:
            return []
        fields, patient = self._form.fields, self._patient
        found = ["The ECG values are SIMULATED, not from a patient."] * self.source.recording.simulated
        if doubted := [ECG_TITLES[name] for name in self.doubtful if not fields[name].is_typed]:
            found.append(f"Doubtful on the ECG: {', '.join(doubted)}. Check the markers, or type the value.")
        listing = self._form.findings
        if waiting := [FINDING_NAMES[code] for code in listing.values if code in listing.unconfirmed]:
            found.append(f"Automatic and unconfirmed, but counted for safety: {'; '.join(waiting)}.")
        age, sex = fields["age"].value, fields["sex"].value
        if patient.age_years is not None and isinstance(age, float) and abs(age - patient.age_years) > AGE_SLACK_YEARS:
            found.append(f"The recording gives the age as {patient.age_years:g}. Is it this patient's?")
        if patient.sex and sex and sex != patient.sex:
            found.append(f"The recording gives the sex as {patient.sex}. Is it this patient's?")
        return found

    def meet(self) -> None:
        """Decides what the open recording is to the case."""
        opened, self.newcomer = self._document.source, None
        if not _same(opened, self.source):
            is_real = opened is not None and not opened.recording.simulated
            if not self._form.has_entries:
                self._tie(opened if is_real else None)
            elif is_real and not _same(opened, self._declined):
                self.newcomer = opened
        self._follow()

    def accept(self) -> None:
        """The open recording is this patient's. Their age and sex stay, so that a mismatch shows."""
        for name, field in self._form.fields.items():
            field.is_typed = name not in ECG_TITLES and field.value is not None
        self._tie(self._document.source)
        self._follow()

    def resume(self, typed: Container[str], stated: Iterable[str]) -> None:
        """The form holds the open recording's stored case. What was not typed or added there follows the review."""
        for name, field in self._form.fields.items():
            field.is_typed = field.is_typed and name in typed
        self._tie(self._document.source)
        self._form.findings.recorded = list(stated)
        self._follow()

    def decline(self) -> None:
        self._declined, self.newcomer = self._document.source, None
        self._follow()

    def release(self) -> None:
        self._tie(None)
        self.decline()

    def _switch(self) -> None:
        if _same(self.source, self._document.source):
            self.disowned.emit()
            self.release()
        else:
            self.accept()

    def _restore(self) -> None:
        for name in ECG_TITLES:
            field = self._form.fields[name]
            if field.recorded is not None:
                field.is_typed = False
                field.record(field.recorded)
        self._follow()

    def _tie(self, source: Source | None) -> None:
        self.source, self.newcomer, self._declined = source, None, None
        self.doubtful, self._unmeasured, self._is_corrected, self._measured = [], {}, False, None
        self._patient = source.recording.patient if source else Patient()
        self._form.findings.unconfirmed = {}
        self._form.findings.record([])
        patient = source.recording.patient if source and not source.recording.simulated else None
        known = {"age": patient.age_years, "sex": patient.sex} if patient else {}
        for name, field in self._form.fields.items():
            field.record(known.get(name))

    def _follow(self) -> None:
        # Values stand while they are measured again: to blank them would withdraw a choice that may still hold.
        is_again = self._document.stage is Stage.ANALYSING and self._measured is self._document.source
        if _same(self.source, self._document.source) and not is_again:
            review = self._document.review
            self._measured = self._document.source if review else None
            rows = (
                {row.key: row for row in review.analysis.measurements.rows() if row.key in ECG_TITLES} if review else {}
            )
            for name in ECG_TITLES:
                self._form.fields[name].record(rows[name].value if rows else None)
            self.doubtful = [name for name, row in rows.items() if row.doubtful and row.value is not None]
            self._unmeasured = {name: row.reason for name, row in rows.items() if row.reason}
            self._is_corrected = bool(review and review.edits)
            if review:
                notes = review.notes
                self._patient = notes.patient
                if not review.recording.simulated or notes.patient != review.recording.patient:
                    self._form.fields["age"].record(notes.patient.age_years)
                    self._form.fields["sex"].record(notes.patient.sex)
                self._take_findings(review)
        self._describe()
        self.changed.emit()

    def _take_findings(self, review: "Review") -> None:
        found, listing = prescribed.findings_for_safety(review), self._form.findings
        waiting = {code: each.evidence for code, each in found.items() if each.status is Status.UNCONFIRMED}
        # While findings are being worked out again, a drug that they barred stays barred.
        kept = listing.recorded if review.pending else []
        listing.unconfirmed = {code: why for code, why in listing.unconfirmed.items() if code in kept} | waiting
        listing.record(sorted({*kept, *found}.intersection(FINDING_NAMES)))

    def _describe(self) -> None:
        opened, fields = self._document.source, self._form.fields
        typed = [name for name in ECG_TITLES if fields[name].is_typed and fields[name].recorded is not None]
        lines = [self._origin()]
        lines += [f"◆ {ECG_TITLES[name]} is yours; {fields[name].recorded} was measured." for name in typed]
        for why in dict.fromkeys(self._unmeasured.values()):
            titles = [ECG_TITLES[name] for name, its in self._unmeasured.items() if its == why]
            lines.append(f"{', '.join(titles)} not measured: {why}.")
        say(self.origin, "\n".join(lines))
        say(self.caveat, "\n".join(self.caveats))
        use = "Use it as a trial" if opened and opened.recording.simulated else "Use the open recording"
        self.switch.setText("Not this patient's" if _same(opened, self.source) else use)
        self.switch.setVisible(opened is not None and self.newcomer is None)
        self.restore.setVisible(bool(typed))
        self._form.findings.offer(self._plain_findings())

    def _origin(self) -> str:
        opened = self._document.source
        if self.source is None:
            if opened is None:
                return "No recording is open. Type the values that you have."
            which = "is simulated, and" if opened.recording.simulated else f"({opened.title})"
            return f"The open recording {which} is not used."
        name = f"recording {self.source.title}" if self.source.path else "the simulated recording"
        if not _same(opened, self.source):
            return f"From {name}, which is no longer open."
        if self._document.review and not self._document.can_edit():
            return f"From {name}. Its review is locked, so changes here are not kept or printed."
        if self._document.stage is Stage.ANALYSING:
            return f"Analysing {name}…"
        if self._document.review is None:
            return f"There is no analysis of {name}. Type the values that you have."
        return f"From {name}{', with your corrections' * self._is_corrected}. QTc is by Fridericia."

    def _plain_findings(self) -> list[Match]:
        fields = self._form.fields
        longest_qtc_ms = LONGEST_QTC_MS.get(str(fields["sex"].value), LONGEST_QTC_OTHERWISE_MS)
        limits = (("AVB1", "pr_ms", LONGEST_PR_MS), ("LONG_QT", "qtc_fridericia_ms", longest_qtc_ms))
        return [
            Match(finding, f"{FINDING_NAMES[finding]}? {ECG_TITLES[name]} {value:g} ms")
            for finding, name, longest in limits
            if isinstance(value := fields[name].value, float) and value > longest
        ]


def _same(a: Source | None, b: Source | None) -> bool:
    """A file that is opened again is read again, and may by then hold another patient."""
    return a is not None and b is not None and a.path == b.path and a.recording.patient == b.recording.patient
