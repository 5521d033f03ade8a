"""Statements on the rhythm, from the beats' classes and the episodes."""

from collections.abc import Sequence

import numpy as np

from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.interpretation.exam import Exam
from ecgstation.engine.interpretation.model import P_PART, QRS_PART, Statement
from ecgstation.engine.marks import Mark
from ecgstation.engine.rhythm.episodes import UNREADABLE, Episode
from ecgstation.engine.rhythm.model import UNCLASSED, Rhythm, is_fibrillating
from ecgstation.engine.rhythm.pacing import after_any_spike, paced_beats
from ecgstation.wording import counted, percent, signed

LEAST_BEATS, LEAST_READABLE_SHARE, ENOUGH_READABLE_S = 3, 0.4, 20.0
PACED_SHARE, MOSTLY = 0.3, 0.7
LASTING_S = 30.0
"""Fibrillation counts from this length, or if it fills half of a strip."""
SINUS_BPM = (60, 100)
ADULT_RATE_YEARS = 12
UPWARD_P_DEG, INVERTED_P_MV = -30, -0.05
"""The axis of so small a wave is rough, so the P wave must be plainly inverted too."""
REGULAR, IRREGULAR = 0.06, 0.12
"""The mean change from one interval to the next, as a share of it."""
WIDE_TACHYCARDIA_BPM, NARROW_TACHYCARDIA_BPM = 120, 140
WIDE_MS = 140
"""Our QRS runs some 20 ms longer than an electrocardiograph's, so width alone counts only from here."""
URGENT_PAUSE_S = 3.0


def ventricular_fibrillation(exam: Exam) -> None:
    if episodes := _of(exam, "VF"):
        longest_s = max(episode.end - episode.start for episode in episodes) / exam.sequence.fs
        evidence = (
            f"{counted(len(episodes), 'episode')} of fast waves with no line between, for up to {longest_s:.0f} s"
        )
        evidence += "; movement can look the same"
        wording = "Ventricular flutter or fibrillation"
        # The two share a code, and a code is stated once.
        if runs := _of(exam, "VT"):
            wording += ", and ventricular tachycardia"
            evidence += f". Tachycardia: {_runs(runs)}"
        exam.say(Statement("VT", evidence, np.sort(_beats_of(episodes + runs)), wording=wording, urgent=True))


def readability(exam: Exam) -> None:
    sequence = exam.sequence
    duration_s, count = sequence.n_samples / sequence.fs, int(sequence.readable.sum())
    lost = np.zeros(-(-sequence.n_samples // sequence.quality.stretch_samples), dtype=np.int8)
    for kind, code in enumerate(UNREADABLE[::-1], start=1):
        for episode in _of(exam, code):
            lost[slice(*(round(edge / sequence.quality.stretch_samples) for edge in episode[1:3]))] = kind
    readable_s = duration_s * np.mean(lost == 0)
    if count >= LEAST_BEATS and readable_s >= min(LEAST_READABLE_SHARE * duration_s, ENOUGH_READABLE_S):
        return
    if _of(exam, "VF"):
        wording = "Nothing else can be read"
    elif np.mean(lost == len(UNREADABLE)) > 0.5:
        wording = "No signal: leads off, or asystole"
    elif not len(sequence.beats):
        wording = "No beats found: noise, asystole or ventricular fibrillation"
    else:
        wording = "Too few beats to interpret" if readable_s > duration_s / 2 else "Too noisy to interpret"
    evidence = f"{counted(count, 'readable beat')}, and {readable_s:.0f} of {duration_s:.0f} s readable"
    exam.say(Statement("UNREADABLE", evidence, np.flatnonzero(~sequence.readable), wording=wording))


def pacing(exam: Exam) -> None:
    sequence, spikes = exam.sequence, exam.spikes
    paced = np.flatnonzero((sequence.classes == "Q") & sequence.readable)
    total = int(sequence.readable.sum())
    if spiked := int(paced_beats(spikes, sequence.beats[paced], sequence.fs).sum()):
        evidence = f"{counted(len(spikes), 'spike')}; {spiked:,} of {total:,} beats are paced"
        if spiked < len(paced):
            evidence += f", and {len(paced) - spiked:,} more may be"
        exam.say(Statement("PACED", evidence, paced, wording="Ventricular pacing"))
    elif len(timed := np.flatnonzero(after_any_spike(spikes, sequence.beats, sequence.fs) & (sequence.classes != "Q"))):
        evidence = f"{counted(len(spikes), 'spike')}, before {len(timed):,} of {total:,} beats, whose QRS is not paced"
        exam.say(Statement("PACED", evidence, timed, wording="Atrial pacing"))
    elif len(paced) >= PACED_SHARE * total:
        evidence = f"{len(paced):,} of {total:,} beats have a paced shape, but no spike was seen"
        exam.say(Statement("PACED", evidence, paced, part=QRS_PART, wording="Probable pacing"))


def is_ventricle_paced(exam: Exam) -> bool:
    """In the averaged cycle."""
    stated_alone = "PACED" in exam.known.stated and all(each.code != "PACED" for each in exam.statements)
    classes = exam.sequence.classes[exam.averaged]
    return exam.has("PACED") and (stated_alone or _mostly(classes == "Q"))


def ventricular_tachycardia(exam: Exam) -> None:
    rate_bpm, qrs_ms = exam.value("hr_bpm") or 0, exam.value("qrs_ms") or 0
    if _of(exam, "VF"):
        return
    if runs := _of(exam, "VT"):
        sustained = max(run.end - run.start for run in runs) >= LASTING_S * exam.sequence.fs
        wording = "" if sustained or _fill_it(exam, runs) else "Non-sustained ventricular tachycardia"
        exam.say(Statement("VT", _runs(runs), _beats_of(runs), wording=wording, urgent=True))
    elif rate_bpm > WIDE_TACHYCARDIA_BPM and qrs_ms >= WIDE_MS and _is_regular_with_no_p(exam):
        # With no other beat to compare them with, the classifier takes such beats for the patient's own.
        evidence = f"Regular at {rate_bpm}/min, QRS {qrs_ms} ms, no P waves found"
        wording = "Wide-complex tachycardia: ventricular until shown otherwise"
        exam.say(Statement("VT", evidence, exam.averaged, part=QRS_PART, wording=wording, urgent=True))


def atrial_arrhythmia(exam: Exam) -> None:
    sequence = exam.sequence
    total = int(sequence.readable.sum())
    if np.count_nonzero(sequence.classes == "Q") > MOSTLY * total and exam.has("PACED"):
        exam.withholds(("AF", "AFL"), "pacing hides the rhythm of the atria")
        return
    if if_ventricular(exam):
        return
    fills_it = 2 * np.count_nonzero(is_fibrillating(sequence.rhythms)) > total
    counts = {rhythm.name: np.count_nonzero(sequence.rhythms == rhythm) for rhythm in (Rhythm.AF, Rhythm.AFL)}
    for code in counts:
        episodes = _of(exam, code)
        longest_s = max((episode.end - episode.start for episode in episodes), default=0) / sequence.fs
        if episodes and (longest_s >= LASTING_S or (fills_it and code == max(counts, key=counts.__getitem__))):
            beats = _beats_of(episodes)
            rr_ms = _known(sequence.clean_rr_ms[beats])
            evidence = f"{len(beats):,} of {total:,} beats"
            if len(rr_ms) > 1:
                low, high = np.percentile(rr_ms, [2, 98]) if len(rr_ms) > 100 else (rr_ms.min(), rr_ms.max())
                evidence += f" at {60_000 / rr_ms.mean():.0f}/min; RR {low:.0f} to {high:.0f} ms"
            evidence += "; no P waves" if code == "AF" else "; flutter waves in place of P waves"
            exam.say(Statement(code, evidence, beats))


def supraventricular_tachycardia(exam: Exam) -> None:
    rate_bpm = exam.value("hr_bpm") or 0
    if runs := _of(exam, "SVT"):
        wording = "" if _fill_it(exam, runs) else "Run of supraventricular tachycardia"
        exam.say(Statement("SVT", _runs(runs), _beats_of(runs), wording=wording))
    elif rate_bpm >= NARROW_TACHYCARDIA_BPM and _is_regular_with_no_p(exam) and not exam.has("AF", "AFL", "VT"):
        exam.say(Statement("SVT", f"Regular at {rate_bpm}/min, no P waves found", exam.averaged))


def sinus_rhythm(exam: Exam) -> None:
    """Or what there is in its place."""
    sequence, rate_bpm, axis = exam.sequence, exam.value("hr_bpm"), exam.value("p_axis_deg")
    own = np.flatnonzero((sequence.classes == "N") & (sequence.rhythms == Rhythm.ORDINARY))
    is_strip = sequence.n_samples < 2 * LASTING_S * sequence.fs
    explained = exam.has("AF", "AFL", "AVB3", "PACED") or any(_is_the_rhythm(exam, code) for code in ("VT", "SVT"))
    if (is_strip and exam.has("AF", "AFL", "AVB3")) or rate_bpm is None:
        return
    with_p = own[~np.isnan(exam.marks[:, own, Mark.P_ON]).all(axis=0)]
    if len(own) < LEAST_BEATS - 1 or 2 * len(with_p) < len(own) or (exam.has("PACED") and is_strip):
        if not explained:
            evidence = f"{rate_bpm}/min; P waves found before {len(with_p):,} of {counted(len(own), 'normal beat')}"
            if len(own) >= LEAST_BEATS and IRREGULAR < irregularity(sequence.clean_rr_ms) < np.inf:
                evidence += "; irregular, so look for atrial fibrillation"
            exam.say(Statement("UNDETERMINED", evidence, own))
        return
    is_minor = len(own) < len(sequence.beats) / 2 and (explained or exam.has("VT", "SVT"))
    if is_minor and len(rr_ms := _known(sequence.normal_rr_ms)):
        rate_bpm = round(60_000 / float(rr_ms.mean()))
    evidence = f"{rate_bpm}/min; P before {len(with_p):,} of {counted(len(own), 'normal beat')}"
    evidence += "" if axis is None else f", P axis {signed(axis)}°"
    code = "SBRAD" if rate_bpm < SINUS_BPM[0] else "STACH" if rate_bpm > SINUS_BPM[1] else "SR"
    young = exam.known.age_years is not None and exam.known.age_years < ADULT_RATE_YEARS
    if exam.withholds(("SBRAD", "STACH"), exam.if_child if young else None) or exam.has("AVB2"):
        code = "SR"
    if (
        axis is not None
        and axis < UPWARD_P_DEG
        and not exam.fault_of("aVF")
        and exam.of_lead("aVF", "p_mv") < INVERTED_P_MV
    ):
        code = "ATRIAL_RHYTHM"
    exam.say(Statement(code, evidence, with_p, part=P_PART))


def extrasystoles(exam: Exam) -> None:
    sequence = exam.sequence
    total = int(sequence.readable.sum())
    for code, letter, run in (("PVC", "V", "VT"), ("PAC", "S", "SVT")):
        chosen = (sequence.classes == letter) & sequence.readable
        if (count := int(chosen.sum())) > len(_beats_of(_of(exam, run))):
            found = {episode.code for episode in exam.episodes}
            patterns = [
                kind.lower() for kind in ("COUPLET", "BIGEMINY", "TRIGEMINY", "RUN") if f"{letter}_{kind}" in found
            ]
            evidence = f"{count:,} of {total:,} beats ({percent(count / total)})" + "".join(
                f", {kind}" for kind in patterns
            )
            exam.say(Statement(code, evidence, np.flatnonzero(chosen)))


def pauses(exam: Exam) -> None:
    if found := _of(exam, "PAUSE"):
        longest_s = max(pause.end - pause.start for pause in found) / exam.sequence.fs
        evidence = (
            f"{longest_s:.1f} s" if len(found) == 1 else f"{len(found):,} of 2 s or more, the longest {longest_s:.1f} s"
        )
        exam.say(Statement("PAUSE", evidence, _beats_of(found), urgent=round(longest_s, 1) >= URGENT_PAUSE_S))


def if_ventricular(exam: Exam) -> str | None:
    """Of the averaged cycle."""
    whole = any(each.code == "VT" and each.part for each in exam.statements) and exam.has("VT")
    classes = exam.sequence.classes[exam.averaged]
    return "the rhythm is ventricular" if whole or _mostly(classes == "V") else None


def is_unclassed(exam: Exam) -> bool:
    return bool((exam.sequence.classes == UNCLASSED).any())


def irregularity(rr_ms: Floats) -> float:
    """See `REGULAR`. Infinite with too few intervals."""
    changes = _known(np.abs(np.diff(rr_ms)))
    return float(changes.mean() / _known(rr_ms).mean()) if len(changes) else np.inf


def _is_regular_with_no_p(exam: Exam) -> bool:
    regular = irregularity(exam.sequence.clean_rr_ms) < REGULAR
    return regular and exam.value("pr_ms") is None and not is_ventricle_paced(exam)


def _is_the_rhythm(exam: Exam, code: str) -> bool:
    """Of a tachycardia: it is stated, and not for mere runs in another rhythm."""
    runs = _of(exam, code)
    return exam.has(code) and (not runs or _fill_it(exam, runs))


def _fill_it(exam: Exam, runs: Sequence[Episode]) -> bool:
    return 2 * len(_beats_of(runs)) > len(exam.sequence.beats)


def _mostly(chosen: Bools) -> bool:
    return 2 * int(chosen.sum()) > len(chosen)


def _of(exam: Exam, code: str) -> list[Episode]:
    return [episode for episode in exam.episodes if episode.code == code]


def _beats_of(episodes: Sequence[Episode]) -> Ints:
    return np.concatenate([np.arange(each.beats.start, each.beats.stop) for each in episodes] or [np.arange(0)])


def _runs(runs: Sequence[Episode]) -> str:
    longest = max(runs, key=lambda run: len(run.beats))
    described = f"{len(longest.beats):,} beats at {longest.rate_bpm:.0f}/min"
    return described if len(runs) == 1 else f"{len(runs):,} runs, the longest {described}"


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]
