"""Heart-rate variability beside NeuroKit2's on the same intervals, and from our beats beside the reference beats."""

import importlib
import time
import warnings
from dataclasses import replace
from pathlib import Path

import neurokit2
import numpy as np
import wfdb

import ecgstation
from ecgstation.arrays import Bools, Floats
from ecgstation.engine.conditioning.quality import Quality
from ecgstation.engine.rhythm.episodes import BeatSequence
from ecgstation.engine.rhythm.hrv import POINCARE, QUANTITIES, SPECTRAL, TIME_DOMAIN, Variability, time_domain
from ecgstation.engine.rhythm.hrv_spectrum import BANDS_HZ, RATE_HZ, SEGMENT_S
from tools.arguments import parser_with_shared
from tools.datasets.beat_records import BEAT_SYMBOLS, beat_records, nearest_of
from tools.datasets.splits import only_unseen_classifier
from tools.tables import print_table

NORMAL_SYMBOLS = list("NLRB")
NEUROKIT_NAMES = {
    "mean_nn_ms": "MeanNN",
    "sdnn_ms": "SDNN",
    "sdann_ms": "SDANN5",
    "sdnn_index_ms": "SDNNI5",
    "rmssd_ms": "RMSSD",
    "pnn50_percent": "pNN50",
    "triangular_index": "HTI",
    "sd1_ms": "SD1",
    "sd2_ms": "SD2",
    "vlf_ms2": "VLF",
    "lf_ms2": "LF",
    "hf_ms2": "HF",
    "lf_hf": "LFHF",
}


def of_beats(time_s: Floats, normal: Bools) -> Variability:
    beats, rr_ms = np.rint(1000 * time_s).astype(np.int64), 1000 * np.diff(time_s, prepend=np.nan)
    rhythms, quality = np.zeros(len(beats), np.int8), Quality(np.zeros((1, 1), np.int8), 1)
    sequence = BeatSequence(1000, int(beats[-1]), beats, np.where(normal, "N", "V"), rhythms, rr_ms, quality)
    return Variability(sequence, time_s, beats[:0])


def of_reference(header: Path) -> Variability:
    marks = wfdb.rdann(str(header.with_suffix("")), "atr")
    is_beat = np.isin(marks.symbol, list(BEAT_SYMBOLS))
    return of_beats(marks.sample[is_beat] / marks.fs, np.isin(marks.symbol, NORMAL_SYMBOLS)[is_beat])


def without_gaps(hrv: Variability) -> Variability:
    """Lines across the gaps, and a whole number of stretches: NeuroKit2 bridges by a spline, and drops a remainder."""
    intervals = hrv.intervals
    time_s = np.cumsum(np.interp(np.arange(len(intervals.nn_ms)), intervals.beats, intervals.values_ms)) / 1000
    time_s = time_s[: np.searchsorted(time_s, time_s[1] + 5 * SEGMENT_S) + 1]
    return of_beats(time_s, time_s > 0)


def of_our_beats(header: Path, reference: Variability, *, own_classes: bool) -> Variability:
    """Unless `own_classes`, each takes the class of the nearest reference beat."""
    analysis = ecgstation.analyze(ecgstation.read(header))
    if own_classes:
        return analysis.hrv
    nearest = nearest_of(reference.time_s, analysis.beats / analysis.fs)
    return replace(analysis, classes=reference.sequence.classes[nearest], rhythms=np.zeros_like(analysis.rhythms)).hrv


def neurokit_values(hrv: Variability) -> dict[str, float]:
    """With the Task Force's bands and our rate of resampling, in place of its defaults."""
    intervals = hrv.intervals
    given = {"RRI": intervals.values_ms.round(6), "RRI_Time": intervals.time_s[intervals.beats]}
    bands = {band.lower(): edges_hz for band, edges_hz in BANDS_HZ.items()}
    tables = [
        neurokit2.hrv_time(given),
        neurokit2.hrv_frequency(given, normalize=False, interpolation_rate=RATE_HZ, **bands),
    ]
    values = {name.removeprefix("HRV_"): table[name].iloc[0] for table in tables for name in table}
    # `hrv_frequency` tapers stretches of half the recording. Its own two steps can take five minutes, as we do.
    even_ms = neurokit2.intervals_process(
        given["RRI"], given["RRI_Time"], interpolate=True, interpolation_rate=RATE_HZ
    )[0]
    lf, hf = neurokit2.signal_power(
        even_ms, [bands["lf"], bands["hf"]], RATE_HZ, normalize=False, min_frequency=2 / SEGMENT_S
    ).iloc[0]
    values |= {"LF": lf, "HF": hf, "LFHF": lf / hf}
    # Its `hrv_nonlinear` also works out dozens of entropies, which takes minutes.
    poincare = importlib.import_module("neurokit2.hrv.hrv_nonlinear")._hrv_nonlinear_poincare
    values |= poincare(given["RRI"], rri_time=given["RRI_Time"], rri_missing=True, out={})
    return {key: float(values[name]) for key, name in NEUROKIT_NAMES.items()}


def our_values(hrv: Variability) -> dict[str, float]:
    """SDANN and the SDNN index too, which the program withholds from half an hour."""
    return time_domain(hrv.intervals) | {key: hrv.value(key) or np.nan for key in SPECTRAL}


def difference(pairs: list[tuple[dict[str, float], dict[str, float]]], key: str) -> str:
    """The median and the largest, in %. A record for which either has no value is left out, and counted."""
    ours, theirs = np.array([[values[key] for values in pair] for pair in pairs]).T
    shares = 100 * np.abs(ours - theirs) / np.maximum(theirs, 1e-9)
    withheld = np.isnan(shares).sum()
    return f"{np.nanmedian(shares):.2f}, {np.nanmax(shares):.2f}" + (f" ({withheld} withheld)" if withheld else "")


def day_ms(hrv: Variability) -> list[str]:
    nn_ms = np.resize(hrv.intervals.values_ms, 110_000)
    day, times_ms = of_beats(np.cumsum(nn_ms) / 1000, np.arange(len(nn_ms)) % 200 > 0), []
    for quantities in (TIME_DOMAIN | POINCARE, SPECTRAL):
        started = time.process_time()
        day.rows(quantities)
        times_ms.append(f"{1000 * (time.process_time() - started):.0f}")
    return times_ms


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--own-classes", action="store_true", help="class our beats by our own classifier")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    headers = [header for name in ("mitdb", "svdb") for header in beat_records(options.shared, name, held_out=True)]
    references = {header: hrv for header in headers if (hrv := of_reference(header)).value("sdnn_ms")}
    unbroken = [without_gaps(hrv) for hrv in references.values()]
    columns = [
        [(our_values(hrv), neurokit_values(hrv)) for hrv in series] for series in (references.values(), unbroken)
    ]
    own = {header: of_our_beats(header, hrv, own_classes=options.own_classes) for header, hrv in references.items()}
    measured = [header for header, hrv in own.items() if hrv.value("sdnn_ms")]
    columns.append([(our_values(own[header]), our_values(references[header])) for header in measured])
    print(f"{len(references)} of {len(headers)} records are in sinus rhythm; by our beats, {len(measured)} of those\n")
    print_table(
        ["Measure", "NeuroKit2, same intervals", "The same, gaps filled, 25 min", "Our beats against the reference's"],
        ([QUANTITIES[key].label, *(difference(pairs, key) for pairs in columns)] for key in NEUROKIT_NAMES),
    )
    print_table(["CPU ms for 110,000 beats: time domain", "Spectrum"], [day_ms(unbroken[0])])


if __name__ == "__main__":
    with only_unseen_classifier():
        main()
