"""A value for each lead and their mean, or the reason why there is none.

It departs from the paper in taking logarithms, in adding the averaged QRS, and in having a classifier for each lead.
The sign is the opposite of the paper's, so that it rises with the infarction screen.
"""

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.epoch import Epoch
from ecgstation.engine.high_frequency.bands import LEAST_FS_HZ, SCORED_BANDS, bands_at
from ecgstation.engine.high_frequency.features import OF_EACH_BAND, logarithm, qrs_energies
from ecgstation.engine.high_frequency.fragment import FRAGMENT_S
from ecgstation.engine.high_frequency.model import Classifier, HighFrequency
from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.model import Interpretation
from ecgstation.engine.marks import Mark
from ecgstation.leads import TWELVE_LEADS

MOST_LEADS_OUTSIDE = 3
"""With a band's energy beyond all that was seen in training."""
_ENERGIES = OF_EACH_BAND.index("energy") + len(OF_EACH_BAND) * np.arange(len(SCORED_BANDS))
_MISLEADING = {
    "UNREADABLE": "the recording is unreadable",
    "PACED": "pacing spikes would swamp the heart's own high frequencies",
    "LEAD_REVERSAL": "the arm electrodes seem to be swapped",
}


def high_frequency(exam: Exam, said: Interpretation, classifier: Classifier) -> HighFrequency | str:
    if reason := why_withheld(exam, said):
        return reason
    assert exam.epoch.fragment is not None
    features, start = lead_features(exam.epoch), exam.epoch.fragment.start
    per_lead = dict(zip(TWELVE_LEADS, classifier.values(features).tolist(), strict=True))
    stop = start + round(FRAGMENT_S * exam.sequence.fs)
    return HighFrequency(per_lead, start, stop, _caution(features, classifier), classifier)


def why_withheld(exam: Exam, said: Interpretation) -> str | None:
    fs, epoch = exam.sequence.fs, exam.epoch
    if not bands_at(fs):
        return f"it needs a sampling rate of {LEAST_FS_HZ:g} Hz or more, and this recording has {fs:g} Hz"
    if exam.sequence.n_samples < round(FRAGMENT_S * fs):
        return f"it needs {FRAGMENT_S:g} s of signal"
    standing = exam.known.standing(said.statements)
    misleading = next((why for code, why in _MISLEADING.items() if code in standing), None)
    if reason := misleading or exam.if_child or exam.if_lacking(TWELVE_LEADS):
        return reason
    if epoch.fragment is None:
        return (
            f"no {FRAGMENT_S:g} s are free of gaps, clipping and artefact in all 12 leads, or the analysis predates it"
        )
    return None


def lead_features(epoch: Epoch) -> Floats:
    """(12 leads, features): those of the fragment, then of the averaged QRS. Only where it is not withheld."""
    assert epoch.fragment is not None
    assert epoch.average is not None
    window, rows = epoch.window, [epoch.leads.index(lead) for lead in TWELVE_LEADS]
    onset = window.before + round(float(epoch.average.global_marks_ms[Mark.QRS_ON]) * window.fs / 1000)
    energies = qrs_energies(epoch.average.signal_mv[rows], onset, window.fs)
    return np.hstack([np.array(epoch.fragment.log_features), logarithm(energies)])


def _caution(features: Floats, classifier: Classifier) -> str | None:
    energies, (least, most) = features[:, _ENERGIES], classifier.limits[..., _ENERGIES]
    if (energies < least).any(axis=1).sum() > MOST_LEADS_OUTSIDE:
        return "Unreliable: weaker high frequencies than in any training record, as after a low-pass filter"
    if (energies > most).any(axis=1).sum() > MOST_LEADS_OUTSIDE:
        return "Unreliable: stronger high frequencies than in any training record, as with noise"
    return None
