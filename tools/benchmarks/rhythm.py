"""Beat classes and time in fibrillation, from our own detections, on patients kept out of training and tuning.

python -m tools.benchmarks.rhythm [--shared FOLDER]
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ecgstation import analyze
from ecgstation.engine.parallel import using_cores
from tools.arguments import parser_with_shared
from tools.datasets.beat_records import beat_records, in_memory
from tools.datasets.noise_stress import BURST_S, FIRST_NOISE_S
from tools.datasets.splits import headers_of, only_unseen_classifier
from tools.scoring import score
from tools.tables import print_table

Results = Mapping[str, Mapping[str, Any]]


def results_of(headers: Sequence[Path], n_leads: int | None = None) -> Results:
    results = {}
    for header in headers:
        result = analyze(in_memory(header, n_leads)).to_dict()
        results[header.stem] = {key: result[key] for key in ("recording", "beats", "episodes")}
    return results


def _cells(figures: Mapping[str, float]) -> list[str]:
    return [f"{figures['n']:,}", "{f1:.1f} ({se:.1f}, {ppv:.1f})".format_map(figures) if figures["n"] else "—"]


def _seconds(results: Results, code: str) -> float:
    return sum(
        (episode["end"] - episode["start"]) / result["recording"]["fs"]
        for result in results.values()
        for episode in result["episodes"]
        if episode["code"] == code
    )


def _in_bursts(results: Results, codes: Sequence[str]) -> int:
    """Episodes that begin while the stress test's noise is on."""
    starts_s = np.array(
        [e["start"] / r["recording"]["fs"] for r in results.values() for e in r["episodes"] if e["code"] in codes]
    )
    return int(np.sum((starts_s >= FIRST_NOISE_S) & ((starts_s - FIRST_NOISE_S) % (2 * BURST_S) < BURST_S)))


def main() -> None:
    shared = parser_with_shared(__doc__).parse_args().shared
    sets = {name: beat_records(shared, name, held_out=True) for name in ("mitdb", "svdb", "cpsc2021")}
    sets["nstdb"] = headers_of(shared, "nstdb")
    rows = []
    for name, n_leads in [*((name, None) for name in sets), ("mitdb", 1), ("svdb", 1)]:
        with using_cores(1), only_unseen_classifier():
            results = results_of(sets[name], n_leads)
        figures = score("beats", sets[name], results, shared)
        cells = [cell for kind in ("V", "S", "af_seconds") for cell in _cells(figures[kind])]
        said = [f"{_seconds(results, code):,.0f}" for code in ("AF", "NOISE")]
        rows.append([f"{name}{', first lead' * bool(n_leads)} ({len(results)})", *cells, *said])
        if name == "nstdb":
            print(
                "Runs, pauses and fibrillation begun in its noise:", _in_bursts(results, ("VT", "SVT", "PAUSE", "AF"))
            )
    figure = "F1 (Se, PPV)"
    print_table(["Set", "V beats", figure, "S beats", figure, "AF, s", figure, "Called AF, s", "Called noise, s"], rows)


if __name__ == "__main__":
    main()
