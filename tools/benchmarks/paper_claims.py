"""The scale-space paper's claims on its signature and on the fast scale space, on held-out patients.

    python -m tools.benchmarks.paper_claims [--shared FOLDER]

Its claim on boundaries, against wavelets alone, is in `tools.benchmarks.boundaries`.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import wfdb

from ecgstation import read
from ecgstation.arrays import Bools, Floats
from ecgstation.engine.conditioning.block import prepare_block
from ecgstation.engine.cutting import cut
from ecgstation.engine.cycles.comparison import Shapes, main_axes
from ecgstation.engine.cycles.model import CycleWindow
from ecgstation.engine.cycles.window import core_for
from ecgstation.engine.scalespace.levels import FLAT_MV_S, build_levels, scale_ladder, tangent_angles
from tools.arguments import parser_with_shared
from tools.benchmarks.plain_methods import dtw_distance, plain_levels
from tools.datasets.beat_records import beat_records
from tools.datasets.splits import boundary_records
from tools.datasets.wave_labels import conditioned
from tools.roc import auc
from tools.tables import print_table

Result = TypeVar("Result")
MINUTES = 10
LEAST_VENTRICULAR = 10
DTW_BAND_S = 0.05
TEMPLATES = 12


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def compare_scale_spaces(shared: Path) -> None:
    scales_ms = scale_ladder(2, 128, per_octave=4)
    fast_s, plain_s, errors_deg, same_class = 0.0, 0.0, [], []
    headers = boundary_records(shared, "ludb", held_out=True)
    for header in headers:
        block = conditioned(read(header))
        fast, seconds = _timed(partial(build_levels, block.signal, block.fs, scales_ms))
        fast_s += seconds
        plain, seconds = _timed(partial(plain_levels, block.signal, block.fs, scales_ms))
        plain_s += seconds
        for ours, theirs in zip(fast, plain, strict=True):
            slopes = np.stack([ours.slopes, theirs.slopes[:, :: ours.step]])
            classes = np.sign(slopes) * (np.abs(slopes) > FLAT_MV_S)
            errors_deg.append(np.degrees(np.abs(np.diff(tangent_angles(slopes), axis=0)).mean()))
            same_class.append(np.mean(classes[0] == classes[1]))
    print_table(
        ["Scale space, 25 levels", "CPU for a LUDB record, ms", "Mean difference in angle", "Points in the same class"],
        [
            ["Plain", f"{1000 * plain_s / len(headers):.0f}", "", ""],
            [
                "Fast",
                f"{1000 * fast_s / len(headers):.0f}",
                f"{np.mean(errors_deg):.2f}°",
                f"{100 * np.mean(same_class):.1f} %",
            ],
        ],
    )


def _labelled_cycles(header: Path) -> tuple[Floats, Bools, CycleWindow]:
    """Normal and ventricular cycles on the two main axes, and which are ventricular."""
    recording, labels = read(header), wfdb.rdann(str(header.with_suffix("")), "atr")
    stop = round(60 * MINUTES * recording.fs)
    block = prepare_block(recording, 0, stop, None)
    kept = np.isin(labels.symbol, list("NLRV")) & (labels.sample > recording.fs) & (labels.sample < stop)
    beats = np.rint(block.inward(labels.sample[kept])).astype(np.intp)
    core = core_for(float(np.median(np.diff(beats))) / block.fs, block.fs)
    cycles = cut(block.signal, beats - core.before, len(core.offsets))
    axes = main_axes(cycles, np.zeros(len(cycles)))
    return np.einsum("al,lct->act", axes, cycles), np.array(labels.symbol)[kept] == "V", core


def _by_signature(cycles: Floats, core: CycleWindow, templates: list[int]) -> list[Floats]:
    shapes = Shapes(cycles, core)
    return [shapes.distance_from(template, np.ones(cycles.shape[1], dtype=bool)) for template in templates]


def _by_dtw(cycles: Floats, core: CycleWindow, templates: list[int]) -> list[Floats]:
    levelled = cycles - np.median(cycles, axis=2, keepdims=True)
    return [dtw_distance(levelled[:, template], levelled, round(DTW_BAND_S * core.fs)) for template in templates]


def compare_matching(shared: Path) -> None:
    """How well the distance from a normal cycle tells ventricular cycles from other normal ones."""
    records = [_labelled_cycles(header) for header in beat_records(shared, "mitdb", held_out=True)]
    records = [record for record in records if record[1].sum() >= LEAST_VENTRICULAR]
    rows = []
    for name, matcher in (("Signature", _by_signature), ("Dynamic time warping", _by_dtw)):
        areas, seconds, pairs = [], 0.0, 0
        for cycles, ventricular, core in records:
            templates = np.random.default_rng(0).choice(np.flatnonzero(~ventricular), TEMPLATES).tolist()
            distances, spent = _timed(partial(matcher, cycles, core, templates))
            seconds, pairs = seconds + spent, pairs + TEMPLATES * len(ventricular)
            areas += [auc(distance, ventricular) for distance in distances]
        rows.append([name, f"{np.mean(areas):.3f}", f"{1e6 * seconds / pairs:.0f}"])
    print_table([f"Matching, {len(records)} MIT-BIH patients", "Area under the ROC curve", "CPU for a pair, µs"], rows)


def main() -> None:
    shared = parser_with_shared(__doc__).parse_args().shared
    compare_scale_spaces(shared)
    compare_matching(shared)


if __name__ == "__main__":
    main()
