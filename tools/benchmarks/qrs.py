"""QRS detection beside sleepecg, wfdb's XQRS and NeuroKit2, on patients kept out of training.

    python -m tools.benchmarks.qrs [--quick] [--shared FOLDER]

The peers read one lead, so they get the first, and so does one row of ours.
"""

import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgstation.arrays import Ints
from ecgstation.engine.beats import find_beats
from ecgstation.formats import read
from ecgstation.recording import Recording
from tools.arguments import parser_with_shared
from tools.datasets.beat_records import beat_records, in_memory, missed_and_added, read_labelled
from tools.datasets.noise_stress import write_stress_records
from tools.scoring import score
from tools.tables import print_table

TIMINGS = 5  # of a quick detector on each record; the median counts


@dataclass(frozen=True)
class Detector:
    name: str
    prepare: Callable[[Path], Recording]
    """Not timed."""
    detect: Callable[[Recording], Ints]
    slow: bool = False


@dataclass(frozen=True)
class Run:
    beats: Ints
    cpu_ms: float
    n_leads: int


def _first_lead(header: Path) -> Recording:
    return in_memory(header, 1)


def _sleepecg(recording: Recording) -> Ints:
    from sleepecg import detect_heartbeats

    return np.asarray(detect_heartbeats(recording.stored_samples()[0], recording.fs))


def _xqrs(recording: Recording) -> Ints:
    from wfdb.processing import xqrs_detect

    return np.asarray(xqrs_detect(recording.samples()[0], recording.fs, verbose=False), dtype=np.int64)


def _neurokit(recording: Recording) -> Ints:
    import neurokit2

    clean = neurokit2.ecg_clean(recording.samples()[0], sampling_rate=recording.fs)
    return np.asarray(neurokit2.ecg_findpeaks(clean, sampling_rate=recording.fs)["ECG_R_Peaks"], dtype=np.int64)


DETECTORS = (
    Detector("ecgstation, all leads, reading the file", read, find_beats),
    Detector("ecgstation, all leads", in_memory, find_beats),
    Detector("ecgstation, first lead", _first_lead, find_beats),
    Detector("sleepecg", _first_lead, _sleepecg),
    Detector("wfdb XQRS", _first_lead, _xqrs, slow=True),
    Detector("NeuroKit2", _first_lead, _neurokit, slow=True),
)


def run(detector: Detector, header: Path) -> Run:
    recording = detector.prepare(header)
    times_s = []
    for _ in range(1 if detector.slow else TIMINGS):
        start = time.process_time()
        beats = detector.detect(recording)
        times_s.append(time.process_time() - start)
    return Run(np.sort(beats), 1000 * float(np.median(times_s)), len(recording.stored_leads))


def run_all(detectors: Sequence[Detector], headers: Sequence[Path]) -> dict[str, list[Run]]:
    """Record by record, so that a change in the machine's load falls on all detectors alike."""
    by_record = [[run(detector, header) for detector in detectors] for header in headers]
    return {detector.name: [runs[index] for runs in by_record] for index, detector in enumerate(detectors)}


def print_long_records(detectors: Sequence[Detector], sets: Mapping[str, Sequence[Path]], shared: Path) -> None:
    rows = []
    for name, headers in sets.items():
        for detector, runs in run_all(detectors, headers).items():
            results = {h.stem: {"beats": {"sample": r.beats.tolist()}} for h, r in zip(headers, runs, strict=True)}
            qrs = score("beats", headers, results, shared)["qrs"]
            figures = [f"{qrs[key]:.2f}" for key in ("se", "ppv", "f1")]
            cpu_ms = np.mean([one.cpu_ms / one.n_leads for one in runs])
            rows.append([f"{name} ({len(headers)})", qrs["n"], detector, *figures, f"{cpu_ms:.1f}"])
    print_table(["Set (records)", "Beats", "Detector", "Se %", "PPV %", "F1 %", "CPU ms a lead"], rows)


def print_short_records(detectors: Sequence[Detector], headers: Sequence[Path]) -> None:
    """The scorer has no beat task for LUDB, whose beats are marked lead by lead and not at the ends."""
    records = [read_labelled(header) for header in headers]
    n_beats = sum(len(record.beats) for record in records)
    rows = []
    for detector, runs in run_all(detectors, headers).items():
        errors = np.sum([missed_and_added(r, one.beats) for r, one in zip(records, runs, strict=True)], axis=0)
        cpu_ms = np.mean([one.cpu_ms for one in runs])
        rows.append([f"ludb ({len(headers)})", n_beats, detector, *errors, f"{cpu_ms:.1f}"])
    print_table(["Set (records)", "Beats", "Detector", "Missed", "Added", "CPU ms a record"], rows)


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the slow peers, XQRS and NeuroKit2")
    arguments = parser.parse_args()
    shared = arguments.shared
    detectors = [detector for detector in DETECTORS if not (arguments.quick and detector.slow)]
    short = beat_records(shared, "ludb", held_out=True)
    run_all(detectors, short[:1])  # imports and caches are not the detectors' time
    sets = {name: beat_records(shared, name, held_out=True) for name in ("mitdb", "svdb", "cpsc2021")}
    with tempfile.TemporaryDirectory() as folder:
        sets["nstdb at 0 and 12 dB"] = write_stress_records(shared, Path(folder))
        print_long_records(detectors, sets, shared)
    print_short_records(detectors, short)


if __name__ == "__main__":
    main()
