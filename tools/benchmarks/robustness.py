"""The default method under hard conditions, on held-out patients: other signals, confidence, and absent P waves.

python -m tools.benchmarks.robustness [--light] [--shared FOLDER]
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import resample_poly

from ecgstation import analyze, read
from ecgstation.arrays import Bools, Floats
from ecgstation.engine.analysis import Analysis
from ecgstation.engine.boundaries.model import DOUBTFUL_BELOW, TOLERANCE_MS
from ecgstation.engine.marks import BOUNDARIES, WAVES
from ecgstation.engine.plain_values import waves_to_dict
from ecgstation.recording import Recording
from tools.arguments import parser_with_shared
from tools.benchmarks.boundaries import light_network
from tools.benchmarks.p_waves import print_p_waves
from tools.datasets.beat_records import read_signal
from tools.datasets.noise_stress import BURST_S, FIRST_NOISE_S
from tools.datasets.splits import boundary_records, only_unseen_classifier
from tools.datasets.wave_labels import FS_HZ, reference_marks
from tools.scoring import score
from tools.tables import print_table

Condition = Callable[[Floats, Sequence[str]], dict[str, Any]]
"""From a LUDB record's signal and leads to its waves, in the record's own samples."""
CONFIDENCE_BANDS = ((0.0, DOUBTFUL_BELOW), (DOUBTFUL_BELOW, 0.8), (0.8, 0.95), (0.95, 1.0))


def _waves(signal: Floats, fs: float, leads: Sequence[str], step: float = 1.0) -> dict[str, Any]:
    analysis = analyze(Recording.from_array(signal, fs, leads))
    return waves_to_dict(analysis.leads, analysis.marks * step)


def conditions(shared: Path) -> dict[str, Condition]:
    rng = np.random.default_rng(0)

    def noisy(kind: str, sd_mv: float) -> Condition:
        # These two minutes are none of those that the network was trained on.
        noise, fs = read_signal(shared / "data" / "noise" / f"{kind}.hea")
        noise = noise[0, round(FIRST_NOISE_S * fs) : round((FIRST_NOISE_S + BURST_S) * fs)]
        noise = resample_poly(noise - noise.mean(), round(FS_HZ), round(fs))

        def condition(signal: Floats, leads: Sequence[str]) -> dict[str, Any]:
            starts = rng.integers(len(noise) - signal.shape[1], size=len(signal))
            rows = noise[starts[:, None] + np.arange(signal.shape[1])]
            return _waves(signal + rows * sd_mv / rows.std(axis=1, keepdims=True), FS_HZ, leads)

        return condition

    return {
        "As recorded": lambda signal, leads: _waves(signal, FS_HZ, leads),
        "Sampled at 100 Hz": lambda signal, leads: _waves(resample_poly(signal, 1, 5, axis=1), 100, leads, step=5),
        "Each lead alone": lambda signal, leads: {
            lead: _waves(row, FS_HZ, [lead])[lead] for row, lead in zip(signal, leads, strict=True)
        },
        "Upside down": lambda signal, leads: _waves(-signal, FS_HZ, leads),
        "Played 1.4 times as fast": lambda signal, leads: _waves(signal, 1.4 * FS_HZ, leads),
        "Muscle noise, 0.1 mV": noisy("ma", 0.1),
        "Electrode motion, 0.1 mV": noisy("em", 0.1),
    }


def score_condition(condition: Condition, headers: Sequence[Path], shared: Path) -> dict[str, float]:
    results = {}
    for header in headers:
        recording = read(header)
        waves = condition(recording.samples(), recording.leads)
        results[header.stem] = {"recording": {"leads": recording.leads}, "waves": waves}
    return score("waves", headers, results, shared)["all"]


def errors_by_confidence(analysed: Sequence[tuple[Path, Analysis]]) -> tuple[Floats, Floats, Bools]:
    """For each LUDB boundary that was found: its confidence, its error in ms, and whether that is past tolerance."""
    tolerance_ms = np.repeat([TOLERANCE_MS[wave.name] for wave in WAVES], 2)
    columns = []
    for header, analysis in analysed:
        reference = reference_marks(header, analysis.beats.astype(float))
        error_ms = np.abs(analysis.marks[..., BOUNDARIES] - reference) * 1000 / analysis.fs
        table = np.stack([analysis.confidence[..., BOUNDARIES], error_ms, error_ms > tolerance_ms])
        columns.append(table[:, ~np.isnan(error_ms)])
    confidence, error_ms, wrong = np.hstack(columns)
    return confidence, error_ms, wrong > 0


def print_figures(shared: Path) -> None:
    headers = boundary_records(shared, "ludb", held_out=True)
    scores = ((name, score_condition(condition, headers, shared)) for name, condition in conditions(shared).items())
    print_table(["LUDB", "F1", "Mean error, ms"], ([name, f"{s['f1']:.1f}", f"{s['mae']:.1f}"] for name, s in scores))

    confidence, error_ms, wrong = errors_by_confidence([(header, analyze(read(header))) for header in headers])
    groups = {f"{low:g} to {high:g}": (confidence >= low) & (confidence < high) for low, high in CONFIDENCE_BANDS[:-1]}
    groups[f"{CONFIDENCE_BANDS[-1][0]:g} or more"] = confidence >= CONFIDENCE_BANDS[-1][0]
    groups["The least confident tenth"] = confidence <= np.quantile(confidence, 0.1)
    print_table(
        ["Confidence", "Share of boundaries", "Within tolerance", "Mean error, ms", "Share of those past tolerance"],
        (
            [
                name,
                f"{100 * group.mean():.1f} %",
                f"{100 * (1 - wrong[group].mean()):.0f} %",
                f"{error_ms[group].mean():.1f}",
                f"{100 * wrong[group].sum() / wrong.sum():.0f} %",
            ]
            for name, group in groups.items()
        ),
    )
    print_p_waves(shared)


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--light", action="store_true", help="with the network that marks long recordings")
    arguments = parser.parse_args()
    with only_unseen_classifier(), light_network() if arguments.light else nullcontext():
        print_figures(arguments.shared)


if __name__ == "__main__":
    main()
