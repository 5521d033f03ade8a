"""The Gaussian fit, the spectral rate, the drift filter and the wavelet match, on mitdb and svdb.

Everything runs on the product's own beats and marks, in the first lead. The reference symbols stand in for the four
models only loosely: A, a and S are premature beats from anywhere above the ventricles, and few of them are low atrial.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import wfdb

from ecgstation import analyze, read
from ecgstation.arrays import Bools, Floats, Ints
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.conditioning.block import prepare_block
from ecgstation.engine.conditioning.filters import Filters
from ecgstation.engine.conditioning.reading import read_filtered
from ecgstation.engine.cycles.amplitudes import ST_AFTER_J_MS
from ecgstation.engine.cycles.averaging import LEVEL_MS
from ecgstation.engine.marks import Mark
from ecgstation.engine.spectra.model import KINDS
from ecgstation.engine.spectra.rate import rates_agree
from ecgstation.engine.spectra.study import Stretch, cycles_of, fit_of, stretch_of
from ecgstation.engine.spectra.wavelet import NO_MATCH, nearest_model, nearest_own_model
from ecgstation.recording import Recording
from tools.arguments import parser_with_shared
from tools.datasets.beat_records import BEAT_SYMBOLS, MATCH_S, beat_records, nearest_of
from tools.datasets.splits import only_unseen_classifier
from tools.tables import print_table

SYMBOLS = dict(zip(KINDS, ("N", "AaS", "Jj", "V"), strict=True))
OTHER = -1
FIT_EVERY_EPOCHS, DRIFT_EVERY_EPOCHS = 5, 10
STEADY_SHARE = 0.15
FILTERS = {"none": Filters(baseline=False), "Baseline 0.5 Hz": Filters(), "Zeroed harmonics": Filters(harmonics=True)}


@dataclass
class Figures:
    confusion: dict[str, Ints] = field(default_factory=lambda: defaultdict(lambda: np.zeros((4, 5), dtype=np.int64)))
    """The last column counts the beats for which the match is withheld."""
    patients: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))
    residuals: dict[str, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))
    rates: dict[str, list[tuple[Stretch, float]]] = field(default_factory=lambda: defaultdict(list))
    st_changes_uv: dict[str, list[Floats]] = field(default_factory=lambda: defaultdict(list))


def measure(header: Path, figures: Figures) -> None:
    recording, labels = read(header), wfdb.rdann(str(header.with_suffix("")), "atr")
    analysis, is_beat = analyze(recording), np.isin(labels.symbol, list(BEAT_SYMBOLS))
    reference, symbols = labels.sample[is_beat], np.array(labels.symbol)[is_beat]
    kinds = np.select([np.isin(symbols, list(each)) for each in SYMBOLS.values()], range(len(KINDS)), OTHER)
    nearest = nearest_of(reference, analysis.beats)
    truth = np.where(np.abs(reference[nearest] - analysis.beats) <= MATCH_S * recording.fs, kinds[nearest], OTHER)
    for kind in set(truth.tolist()):
        figures.patients[kind].add(header.stem)
    for index, epoch in enumerate(analysis.epochs):
        stretch = stretch_of(recording, analysis, 0, (epoch.start + epoch.stop) // 2)
        times_s = reference / recording.fs
        if len(rr_s := np.diff(times_s[(times_s >= stretch.start_s) & (times_s < stretch.stop_s)])) > 1:
            steady = np.abs(rr_s / np.median(rr_s) - 1).max() <= STEADY_SHARE
            figures.rates["Steady" if steady else "Irregular"].append((stretch, 60 / rr_s.mean()))
        if not epoch.beats:
            continue
        block, own = prepare_block(recording, epoch.start, epoch.stop, analysis.mains_hz), truth[epoch.beats]
        cycles = cycles_of(analysis, block, 0, index)
        where, average = (analysis.leads[0], cycles.period_ms), (cycles.average_mv, cycles.average_marks_ms)
        for way, found in (
            ("The paper's way", nearest_model(cycles.cycles_mv, *where)),
            ("On the patient's own average", nearest_own_model(cycles.cycles_mv, *average, *where)),
        ):
            np.add.at(figures.confusion[way], (own[own != OTHER], found[own != OTHER]), 1)
        if index % FIT_EVERY_EPOCHS == 0:
            for name, kind in (("Averaged cycle", None), ("Normal beat", 0), ("Ventricular beat", 3)):
                beats = epoch.beats.start + np.flatnonzero(own == kind) if kind is not None else np.array(epoch.beats)
                if len(beats):
                    fit = fit_of(analysis, block, 0, int(beats[len(beats) // 2]), averaged=kind is None)
                    pair = (1000 * fit.rms_residual_mv, 100 * fit.residual_share) if fit else (np.nan, np.nan)
                    figures.residuals[name].append(pair)
        if index % DRIFT_EVERY_EPOCHS == 0:
            _measure_st(recording, analysis, index, own == 0, figures)


def _measure_st(recording: Recording, analysis: Analysis, index: int, normal: Bools, figures: Figures) -> None:
    epoch, ms = analysis.epochs[index], recording.fs / 1000
    if not epoch.average or not normal.any() or np.isnan(epoch.average.global_marks_ms[Mark.QRS_OFF]):
        return
    onset_ms, end_ms = epoch.average.global_marks_ms[[Mark.QRS_ON, Mark.QRS_OFF]]
    beats, levels = analysis.anchors[epoch.beats][normal] - epoch.start, {}
    for name, filters in FILTERS.items():
        trace = read_filtered(recording, epoch.start, epoch.stop, filters, analysis.mains_hz)[0]
        st, level = (
            np.interp(beats + at_ms * ms, np.arange(len(trace)), trace)
            for at_ms in (end_ms + ST_AFTER_J_MS, onset_ms + np.mean(LEVEL_MS))
        )
        levels[name] = 1000 * (st - level)
    for name in list(FILTERS)[1:]:
        figures.st_changes_uv[name].append(levels[name] - levels["none"])


def share(part: int, whole: int) -> str:
    return f"{100 * part / whole:.0f}" if whole else "—"


def percent(hits: object) -> str:
    return f"{100 * np.mean(np.asarray(hits)):.1f}" if np.size(np.asarray(hits)) else "—"


def spread(values: Floats) -> str:
    return "{:.0f} ({:.0f})".format(*np.nanquantile(np.abs(values), [0.5, 0.95]))


def report(figures: Figures) -> None:
    for way, counts in figures.confusion.items():
        right = counts.diagonal()
        rows: list[list[object]] = [
            [f"{', '.join(SYMBOLS[kind])} ({len(figures.patients[n])})", *counts[n], share(right[n], total)]
            for n, (kind, total) in enumerate(zip(KINDS, counts.sum(axis=1), strict=True))
        ]
        rows.append(
            [
                "Answer right, %",
                *map(share, right, counts.sum(axis=0)[:NO_MATCH] * counts.any(axis=1)),
                "",
                share(right.sum(), counts.sum()),
            ]
        )
        print_table([f"{way}: symbol (patients)", *KINDS, "withheld", "Found, %"], rows)
    print_table(
        ["Fit", "Cycles", "Not fitted", "Residual, µV: median (95th percentile)", "Of the cycle, %"],
        (
            [name, len(pairs), np.isnan(pairs)[:, 0].sum(), *map(spread, np.transpose(pairs))]
            for name, pairs in figures.residuals.items()
        ),
    )
    print_table(
        ["Rhythm", "Stretches", "Plain maximum right, %", "A rate is given, %", "It is right, %", "It agrees, %"],
        (
            [
                name,
                len(pairs),
                percent([rates_agree(each.plain_bpm or 0, bpm) for each, bpm in pairs]),
                percent([each.rate.bpm is not None for each, _ in pairs]),
                percent([rates_agree(each.rate.bpm, bpm) for each, bpm in pairs if each.rate.bpm]),
                percent([each.agrees for each, _ in pairs if each.agrees is not None]),
            ]
            for name, pairs in figures.rates.items()
        ),
    )
    print_table(
        ["Change in ST, µV: median (95th percentile)", "Minutes", "A minute's mean", "One beat"],
        (
            [name, len(changes), spread(np.array([each.mean() for each in changes])), spread(np.concatenate(changes))]
            for name, changes in figures.st_changes_uv.items()
        ),
    )


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--training", action="store_true", help="the patients on whom the thresholds were chosen")
    arguments, figures = parser.parse_args(), Figures()
    for name in ("mitdb", "svdb"):
        for header in beat_records(arguments.shared, name, held_out=not arguments.training):
            measure(header, figures)
    report(figures)


if __name__ == "__main__":
    with only_unseen_classifier():
        main()
