"""The optimiser's peaks beside a plain argmax, and their speed. Part of `optimiser`."""

import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import wfdb

from ecgstation.arrays import Floats
from ecgstation.engine.boundaries.peaks import locate_peaks
from ecgstation.engine.marks import QRS_COMPLEX, WAVES, Mark, no_marks
from ecgstation.formats import read
from ecgstation.simulation import Settings, simulate
from tools.datasets.splits import boundary_records
from tools.datasets.wave_labels import FS_HZ, conditioned
from tools.tables import print_table

ADDED_NOISE_MV = (0.0, 0.025, 0.05)


def ludb_waves(header: Path) -> tuple[Floats, Floats, Floats]:
    """The conditioned signal, the cardiologists' boundaries as marks, and their peaks: (leads, waves, P, QRS and T)."""
    recording = read(header)
    labels = [wfdb.rdann(str(header.with_suffix("")), lead.lower()) for lead in recording.leads]
    marks = no_marks(len(labels), max(len(lead.symbol) for lead in labels) // 3)
    peaks = np.full((*marks.shape[:2], len(WAVES)), np.nan)
    for lead, label in enumerate(labels):
        symbols = "".join(label.symbol)
        for column, (wave, symbol) in enumerate(zip(WAVES, "pNt", strict=True)):
            at = np.array([index for index in range(len(symbols)) if symbols.startswith(f"({symbol})", index)], int)
            marks[lead, : len(at), wave.onset], marks[lead, : len(at), wave.end] = label.sample[np.array([at, at + 2])]
            peaks[lead, : len(at), column] = label.sample[at + 1]
    return conditioned(recording).signal, marks, peaks


def argmax_peaks(signal: Floats, fs: float, marks: Floats) -> Floats:
    """The sample farthest from the line between a P or T's ends, and the highest and lowest of each QRS."""
    located = marks.copy()
    for wave in WAVES:
        for lead, beat in zip(*np.nonzero(marks[..., wave.end] > marks[..., wave.onset]), strict=True):
            onset, end = (round(marks[lead, beat, mark]) for mark in (wave.onset, wave.end))
            trace = signal[lead, onset : end + 1]
            if wave is QRS_COMPLEX:
                located[lead, beat, [Mark.R, Mark.S]] = onset + trace.argmax(), onset + trace.argmin()
            else:
                excursion = np.abs(trace - np.linspace(trace[0], trace[-1], len(trace)))
                located[lead, beat, wave.onset + 1] = onset + excursion.argmax()
    return located


def peak_errors_ms(
    locate: Callable[[Floats, float, Floats], Floats], records: Sequence[tuple[Floats, Floats, Floats]], noise_mv: float
) -> list[Floats]:
    """For P, QRS and T; NaN where no peak was found. LUDB marks one peak in a QRS, and the nearest found one counts."""
    rng = np.random.default_rng(0)
    errors: list[list[Floats]] = [[] for _ in WAVES]
    for signal, marks, peaks in records:
        located = locate(signal + rng.normal(0, noise_mv, signal.shape), FS_HZ, marks)
        for column, wave in enumerate(WAVES):
            off = np.fmin.reduce(np.abs(located[..., wave.onset + 1 : wave.end] - peaks[..., column, None]), axis=-1)
            errors[column].append(off[~np.isnan(peaks[..., column])] * 1000 / FS_HZ)
    return [np.concatenate(parts) for parts in errors]


def _peak_rows(shared: Path) -> Iterator[Sequence[object]]:
    records = [ludb_waves(header) for header in boundary_records(shared, "ludb", held_out=True)]
    for noise_mv in ADDED_NOISE_MV:
        for name, locate in (("wavelets", locate_peaks), ("argmax", argmax_peaks)):
            errors = peak_errors_ms(locate, records, noise_mv)
            missed = sum(np.isnan(wave).sum() for wave in errors)
            yield (
                f"{1000 * noise_mv:g}",
                name,
                *(f"{np.nanmean(wave):.1f}" for wave in errors),
                f"{missed} of {sum(map(len, errors)):,}",
            )


def _speed_rows() -> Iterator[Sequence[object]]:
    for duration_s in (10, 60):
        simulation = simulate(Settings(duration_s=duration_s, hr_bpm=72))
        signal, costs = simulation.recording.samples().astype(np.float32), []
        for _ in range(100):
            began = time.thread_time()
            locate_peaks(signal, simulation.recording.fs, simulation.marks)
            costs.append(time.thread_time() - began)
        yield len(simulation.beats), f"{1000 * np.median(costs):.1f}"


def print_peaks(shared: Path) -> None:
    print_table(["Beats in 12 leads", "CPU time of the peaks, ms"], _speed_rows())
    print("Mean error of the peaks on held-out LUDB patients, between the cardiologists' boundaries:\n")
    print_table(["Added noise, µV", "Method", "P, ms", "QRS, ms", "T, ms", "No peak"], _peak_rows(shared))
