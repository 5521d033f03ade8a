"""Find all like this, on the P waves of LUDB, and its speed.

In each lead with three or more labelled P waves, the middle one is the template and the others are sought. A match is
right if it puts the P peak within 75 ms of the cardiologists'. The template itself is not counted, nor is anything
outside the labelled beats. The product runs at its default threshold. Each other method has the threshold with the best
F1 on the training patients, in lead II and one other. The figures are from the held-out patients, in all twelve leads.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb
from numpy.lib.stride_tricks import sliding_window_view

from ecgstation import find_beats, read
from ecgstation.arrays import Floats
from ecgstation.engine.conditioning.coarse import group_means
from ecgstation.engine.conditioning.reading import find_mains, read_filtered
from ecgstation.engine.likes import Likes, Matches, find_likes
from ecgstation.engine.likes.descriptors import descriptors
from ecgstation.engine.likes.filter import Template, default_threshold, detection, vote
from ecgstation.engine.likes.result import as_levels
from ecgstation.engine.likes.search import FILTERS, MOST_SURROUND_S, SURROUND_SHARE
from ecgstation.leads import CHEST_LEADS, TWELVE_LEADS
from ecgstation.recording import Recording
from tools.arguments import parser_with_shared
from tools.datasets.splits import boundary_records
from tools.datasets.wave_labels import END, FS_HZ, ONSET, PEAK, read_waves
from tools.tables import print_table

SAME_WAVE_MS = 75.0
LEAST_WAVES = 3
HOP = 2
THRESHOLDS = np.arange(0.35, 1, 0.01)
INDEPENDENT_LEADS = ("I", "II", *CHEST_LEADS)
PRODUCT = "The product: the vote"
PRODUCT_THRESHOLD = default_threshold(len(INDEPENDENT_LEADS))


class Case(NamedTuple):
    recording: Recording
    mains_hz: float | None
    lead: int
    start: int
    stop: int
    peak: float
    sought: Floats
    labelled: tuple[float, float]


class Score(NamedTuple):
    sensitivity: float
    predictivity: float
    errors_ms: Floats

    @property
    def f1(self) -> float:
        return 2 * self.sensitivity * self.predictivity / max(self.sensitivity + self.predictivity, 1e-9)


def cases(shared: Path, *, held_out: bool, leads: Sequence[str] = TWELVE_LEADS) -> Iterator[Case]:
    for index, header in enumerate(boundary_records(shared, "ludb", held_out=held_out)):
        recording, extensions = read(header), wfdb.rdheader(str(header.with_suffix(""))).sig_name
        mains_hz = find_mains(recording)
        for lead in map(recording.leads.index, leads if held_out else sorted({"II", leads[index % len(leads)]})):
            p, qrs, _ = read_waves(header, extensions[lead])
            whole = p[~np.isnan(p).any(axis=1)]
            if len(whole) >= LEAST_WAVES:
                wave = whole[len(whole) // 2]
                sought, labelled = p[p[:, PEAK] != wave[PEAK], PEAK], (min(qrs[0, PEAK], p[0, ONSET]), qrs[-1, PEAK])
                yield Case(
                    recording, mains_hz, lead, int(wave[ONSET]), int(wave[END]) + 1, wave[PEAK], sought, labelled
                )


def product(case: Case) -> Matches:
    """Every peak, or none if the template is refused."""
    try:
        return find_likes(case.recording, case.lead, case.start, case.stop, case.mains_hz).matches(0)
    except ValueError:
        return Matches(np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty(0))


def score(results: Sequence[tuple[Case, Matches]], threshold: float) -> Score:
    errors, claimed, ms = [], 0, 1000 / FS_HZ
    for case, matches in results:
        peaks = matches.start[matches.score >= threshold] + case.peak - case.start
        peaks = peaks[(peaks > case.labelled[0]) & (peaks < case.labelled[1])]
        peaks = peaks[np.abs(peaks - case.peak) * ms > SAME_WAVE_MS]
        nearest = np.abs(case.sought[:, None] - peaks).min(axis=1, initial=np.inf) * ms
        errors.append(nearest[nearest <= SAME_WAVE_MS])
        claimed += len(peaks)
    found = np.concatenate(errors)
    return Score(len(found) / sum(len(case.sought) for case, _ in results), len(found) / max(claimed, 1), found)


def _correlation(signal: Floats, fragment: Floats) -> Floats:
    """Normalised cross-correlation over all the leads given, with the negative part cut off."""
    windows = sliding_window_view(signal, fragment.shape[1], axis=1)
    windows, centred = windows - windows.mean(axis=2, keepdims=True), fragment - fragment.mean(axis=1, keepdims=True)
    sizes = np.einsum("lpn,lpn->p", windows, windows) * (centred**2).sum()
    return np.asarray(np.clip(np.einsum("lpn,ln->p", windows, centred) / np.sqrt(sizes + 1e-20), 0, 1))


def _others(case: Case) -> Iterator[tuple[str, Matches]]:
    recording, length = case.recording, case.stop - case.start
    leads = [case.lead, *(i for i in map(recording.leads.index, INDEPENDENT_LEADS) if i != case.lead)]
    first = case.start % HOP
    signal = group_means(read_filtered(recording, first, recording.n_samples, FILTERS, case.mains_hz)[leads], HOP)
    place, hops = case.start // HOP, length // HOP
    surround = min(place, round(min(SURROUND_SHARE * length, MOST_SURROUND_S * FS_HZ) / HOP))
    bare, wide = signal[:1, place : place + hops], signal[:, place - surround : place + hops + surround]

    def peaks(likeness: Floats, lead_in: int = surround) -> Matches:
        return Likes(as_levels(likeness), first + lead_in * HOP, HOP, length, 0).matches(0)

    def voted(fragment: Floats, matrices: dict[str, Floats]) -> Floats:
        return detection(vote(Template(fragment, matrices.values()).mismatches(signal[: len(fragment)])))

    matrices = descriptors()
    for name, mismatch in zip(matrices, Template(wide, matrices.values()).mismatches(signal), strict=True):
        yield f"{name} alone", peaks(detection(mismatch))
    yield "The vote, in one lead", peaks(voted(wide[:1], matrices))
    yield "The vote as in the paper: one lead, no surround, two pieces", peaks(voted(bare, descriptors(pieces=2)), 0)
    yield "Normalised cross-correlation, plain", peaks(_correlation(signal[:1], bare), 0)
    yield "Normalised cross-correlation, with all leads and the surround", peaks(_correlation(signal, wide))


def _accuracy(shared: Path) -> None:
    training: dict[str, list[tuple[Case, Matches]]] = defaultdict(list)
    for case in cases(shared, held_out=False):
        for name, matches in _others(case):
            training[name].append((case, matches))
    thresholds = {PRODUCT: PRODUCT_THRESHOLD}
    for name, results in training.items():
        thresholds[name] = THRESHOLDS[np.argmax([score(results, threshold).f1 for threshold in THRESHOLDS])]
    held_out: dict[str, list[tuple[Case, Matches]]] = defaultdict(list)
    for case in cases(shared, held_out=True):
        for name, matches in ((PRODUCT, product(case)), *_others(case)):
            held_out[name].append((case, matches))
    ours = held_out[PRODUCT]
    print(
        f"{len({case.recording.name for case, _ in ours})} patients, {len(ours)} templates, "
        f"{sum(len(case.sought) for case, _ in ours):,} P waves sought. The product refused "
        f"{sum(not len(matches) for _, matches in ours)} templates, whose waves count as missed.\n"
    )
    scores = {name: score(results, thresholds[name]) for name, results in held_out.items()}
    scores[f"{PRODUCT}, templates in lead II"] = score(
        [(case, matches) for case, matches in ours if case.recording.leads[case.lead] == "II"], PRODUCT_THRESHOLD
    )
    print_table(
        ["Method", "Se, %", "PPV, %", "F1, %", "Mean position error, ms"],
        (
            [name, *(f"{100 * x:.1f}" for x in (s.sensitivity, s.predictivity, s.f1)), f"{s.errors_ms.mean():.1f}"]
            for name, s in scores.items()
        ),
    )


def _speed(shared: Path) -> None:
    recording = read(shared / "data" / "mitdb" / "101.hea")
    beat, mains_hz = int(find_beats(recording)[5]), find_mains(recording)
    began = time.process_time()
    likes = find_likes(recording, 0, beat - round(0.2 * recording.fs), beat - round(0.08 * recording.fs), mains_hz)
    searched = time.process_time()
    likes.matches(likes.default_threshold)
    matched = time.process_time()
    likes.function(0, recording.n_samples)
    costs_ms = (f"{1000 * cost:.2f}" for cost in np.diff([began, searched, matched, time.process_time()]))
    print("CPU time for a P wave in MIT-BIH 101 (30 minutes, 2 leads):\n")
    print_table(["Search, ms", "New threshold, ms", "Whole function, ms"], [list(costs_ms)])


def main() -> None:
    shared = parser_with_shared(__doc__).parse_args().shared
    _accuracy(shared)
    _speed(shared)


if __name__ == "__main__":
    main()
