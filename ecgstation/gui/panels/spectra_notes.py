"""What the Spectra panel says beside each of its views."""

from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ecgstation.clock import Clock
from ecgstation.engine.spectra.normalised import EARLY_SHARE
from ecgstation.wording import counted, signed

if TYPE_CHECKING:
    from ecgstation.engine.spectra.study import Study

MODEL_NAMES = {"normal": "normal", "atrial": "low atrial", "junctional": "junctional", "ventricular": "ventricular"}
# How often each answer was right on held-out patients, in per cent, by tools/benchmarks/spectra.py. A test keeps these
# equal to the table in docs/accuracy.md. Those patients had no junctional beats.
RIGHT_PERCENT = dict(zip(MODEL_NAMES, (95, 9, None, 7), strict=True))
OWN_RIGHT_PERCENT = dict(zip(MODEL_NAMES, (96, 36, None, 88), strict=True))
OVERALL_PERCENT = 48
POOR_FIT_SHARE = 0.25
NO_CYCLE = "The cycle is flat or incomplete in this lead. Choose another lead or beat."
NO_AVERAGE = "No cycle of this lead is in the average. Untick Averaged, or choose another lead."


class View(Enum):
    FIT = "Model fit"
    FOURIER = "Fourier"
    RATE = "Rate check"
    CYCLES = "Cycles"
    WAVELET = "Wavelet"


class Notes(NamedTuple):
    headline: str
    detail: str = ""
    caution: str = ""


def notes(view: View, study: "Study", clock: Clock, *, is_calibrated: bool) -> Notes:
    if view is View.FIT:
        return _fit(study, is_calibrated)
    if view is View.FOURIER:
        return _fourier(study, clock)
    return {View.RATE: _rate, View.CYCLES: _cycles, View.WAVELET: _wavelet}[view](study)


def subject(study: "Study") -> str:
    return f"{'Average' if study.averaged else f'Beat {study.beat + 1}'} in {study.lead}"


def span(study: "Study", clock: Clock) -> str:
    return clock.span(study.stretch.start_s, study.stretch.stop_s)


def why_no_cycle(study: "Study") -> str:
    return NO_AVERAGE if study.averaged and np.isnan(study.cycles.average_mv).all() else NO_CYCLE


def why_no_fit(study: "Study") -> str:
    return "No QRS is marked in this lead. Choose another lead or beat." if study.match else why_no_cycle(study)


def _fit(study: "Study", is_calibrated: bool) -> Notes:
    if not (fit := study.fit):
        return Notes("No fit", why_no_fit(study))
    size = f"{1000 * fit.rms_residual_mv:.0f} µV RMS, " if is_calibrated else ""
    detail = "Least squares, started from the markers. The Gaussians describe a shape: they are not measurements."
    if fit.absent:
        detail = f"No {' or '.join(fit.absent)} wave is marked, so none is fitted. {detail}"
    poor = "A poor fit: the cycle is noisy, or has waves that the model lacks."
    headline = f"Residual {size}{100 * fit.residual_share:.0f} % of the cycle"
    return Notes(headline, detail, poor if fit.residual_share > POOR_FIT_SHARE else "")


def _fourier(study: "Study", clock: Clock) -> Notes:
    detail = (
        f"The stretch is {span(study, clock)}, with its drift. "
        "A steady rhythm gives a line at each multiple of its rate. "
        "The cycle and its model are shown as if they repeated at the minute's usual interval."
    )
    cautions = ["" if study.stretch.spectrum else "The stretch has a gap in this lead."]
    cautions.append("" if study.fit else why_no_fit(study))
    return Notes(f"Harmonics of {1000 / study.cycles.period_ms:.2f} Hz", detail, " ".join(filter(None, cautions)))


def _rate(study: "Study") -> Notes:
    stretch, rate = study.stretch, study.stretch.rate
    found = f"{stretch.detector_bpm:.0f}/min" if stretch.detector_bpm else "no rate"
    detail = f"The detected beats give {found}."
    if not len(rate.density):
        return Notes("No spectral rate", f"The stretch is flat or too short. {detail}")
    detail += f" The stretch's regularity is {rate.regularity:.2f}, where 1 is an exact repeat."
    if stretch.plain_bpm:
        detail += f"\nThe plain maximum in {study.lead}, {stretch.plain_bpm:.0f}/min, is often a harmonic or drift."
    if rate.bpm is None:
        return Notes("No one rate", detail, "The stretch is irregular, noisy or very slow, so the check says nothing.")
    if stretch.agrees is False:
        caution = "Look for missed or false beats. Extrasystoles and pauses also part the two rates."
        return Notes(f"{rate.bpm:.0f}/min: the rates disagree", detail, caution)
    return Notes(f"{rate.bpm:.0f}/min{': the rates agree' if stretch.agrees else ''}", detail)


def _cycles(study: "Study") -> Notes:
    cycles = study.cycles
    if cycles.scatter_ms is None:
        return Notes("No scatter of shifts", "There are too few intervals between beats.")
    own_ms = cycles.shifts_ms[cycles.beats.index(study.beat)]
    own = "" if np.isnan(own_ms) else f" Beat {study.beat + 1}: {signed(own_ms, '+.0f')} ms."
    detail = (
        f"A shift is how much later a cycle comes than the usual {cycles.period_ms:.0f} ms.{own}\n"
        f"Early by over {100 * EARLY_SHARE:.0f} % (▼): {len(cycles.early)} of {counted(len(cycles.beats), 'cycle')}.\n"
        "Click a cycle or a point to go to its beat."
    )
    return Notes(f"Scatter of shifts {cycles.scatter_ms:.0f} ms (SD)", detail)


def _wavelet(study: "Study") -> Notes:
    if not (match := study.match):
        return Notes("No wavelet spectrum", why_no_cycle(study))
    fixed = f"Fixed models in {study.model_lead}: {MODEL_NAMES[match.nearest]}. {_trust(RIGHT_PERCENT[match.nearest])}"
    fixed += f" Of all beats, they name only {OVERALL_PERCENT} % rightly."
    caution = "Experimental: a likeness of shape, not the beat's class or a diagnosis."
    if match.nearest_own is None:
        return Notes("Fixed models only", f"No models of the patient's own: {match.why_no_own}.\n{fixed}", caution)
    meaning = {
        "normal": "Like this minute's average",
        "atrial": "The usual QRS after a low atrial P",
        "junctional": "The usual QRS with no P, as in AF too",
        "ventricular": "QRS and T unlike the average's",
    }[match.nearest_own]
    detail = f"{meaning}. {_trust(OWN_RIGHT_PERCENT[match.nearest_own])}\n{fixed}"
    return Notes(f"Nearest own model: {MODEL_NAMES[match.nearest_own]}", detail, caution)


def _trust(percent: int | None) -> str:
    return f"In tests, right {percent} % of the time." if percent else "Unproven, and often said of other beats."
