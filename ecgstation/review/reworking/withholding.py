"""Measurements that a stated finding makes meaningless, whatever waves were marked."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.marks import Mark
from ecgstation.engine.measurements import Measurements, resting_on
from ecgstation.review.corrections import Corrections
from ecgstation.review.findings import stated_in

_OF_THE_P_WAVE = ("p_ms", "pr_ms", "p_axis_deg")
# By the code of the finding. A later line's reason stands over an earlier one's.
_WITHHELD = {
    "AVB3": dict.fromkeys(["pr_ms"], "complete AV block is stated"),
    "AFL": dict.fromkeys(_OF_THE_P_WAVE, "atrial flutter is stated"),
    "AF": dict.fromkeys(_OF_THE_P_WAVE, "atrial fibrillation is stated"),
}


def withheld_by(corrections: Corrections) -> dict[str, str]:
    """The reason for each measurement that the findings rule out. Between paroxysms there are P waves to measure."""
    codes = {finding["code"] for finding in stated_in(corrections) if not finding.get("paroxysmal")}
    return {key: why for code, reasons in _WITHHELD.items() if code in codes for key, why in reasons.items()}


def without(measurements: Measurements, reasons: Mapping[str, str]) -> Measurements:
    results = {key: reasons.get(key, result) for key, result in measurements.results.items()}
    return Measurements(results, measurements.doubtful.difference(reasons))


def name_deletions(epoch: Epoch, deleted: Iterable[Mark]) -> None:
    """Of a new epoch: a global mark that the clinician deleted is not said to be one that was not found."""
    for mark in sorted(deleted, reverse=True):
        keys = resting_on(mark, axes=True)
        vars(epoch)["measurements"] = without(epoch.measurements, dict.fromkeys(keys, f"{mark.label} deleted by hand"))


def withholding(analysis: Analysis, reasons: Mapping[str, str]) -> Analysis:
    """It shares its arrays with `analysis`, and nothing is measured again."""
    if not reasons:
        return analysis
    epochs = tuple(map(copy, analysis.epochs))
    for epoch, measured in zip(epochs, analysis.epochs, strict=True):
        vars(epoch)["measurements"] = without(measured.measurements, reasons)
    return replace(analysis, epochs=epochs)
