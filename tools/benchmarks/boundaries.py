"""Wave boundaries and global intervals beside the peers, on patients kept out of training and tuning.

python -m tools.benchmarks.boundaries [--no-peers] [--shared FOLDER]
"""

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from ecgstation import analyze, find_beats, read
from ecgstation.engine import epoch_signal
from ecgstation.engine.marks import BOUNDARIES
from ecgstation.engine.methods import METHODS
from ecgstation.recording import Recording
from tools.arguments import parser_with_shared
from tools.benchmarks.boundary_peers import PEERS, as_result, quietly
from tools.datasets.splits import boundary_records, only_unseen_classifier
from tools.scoring import score
from tools.tables import print_table

Figures = dict[str, dict[str, float]]
LIGHT = "learned, light"
INTERVALS = ("p", "pr", "qrs", "qt")
CSE_SD_MS = {"p_on": 10.2, "p_off": 12.7, "qrs_on": 6.5, "qrs_off": 11.6, "t_off": 30.6}


@dataclass(frozen=True)
class Outcome:
    ludb: Figures
    qtdb: Figures
    intervals: Figures
    cpu_ms: float
    """The median for a LUDB record."""


def light_network() -> AbstractContextManager[object]:
    """Meanwhile, in this process, every recording is marked as a long one is."""
    return patch.object(epoch_signal, "LIGHT_BEYOND_S", 0)


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), 1000 * (time.process_time() - start)


def run(name: str, header: Path) -> tuple[dict[str, Any], float]:
    """One of our methods or a peer: its result, and its CPU time without reading the file."""
    if name == LIGHT:
        with light_network():
            return run("learned", header)
    stored = read(header)
    recording = Recording.from_array(stored.stored_samples(), stored.fs, stored.stored_leads)
    if name in METHODS:
        return _timed(lambda: analyze(recording, name).to_dict())
    beats = find_beats(recording)
    found, cpu_ms = _timed(partial(quietly, PEERS[name], recording, beats))
    return as_result(found, recording, beats), cpu_ms


def outcomes(names: Sequence[str], shared: Path) -> dict[str, Outcome]:
    ludb, qtdb = (boundary_records(shared, name, held_out=True) for name in ("ludb", "qtdb"))
    # Each record goes through all methods in turn, so that a busy spell of the machine falls on all alike.
    runs = {(name, header): run(name, header) for header in ludb + qtdb for name in names}

    def figures(name: str, task: str, headers: list[Path]) -> Figures:
        return score(task, headers, {header.stem: runs[name, header][0] for header in headers}, shared)

    return {
        name: Outcome(
            figures(name, "waves", ludb),
            figures(name, "waves", qtdb),
            figures(name, "global", ludb),
            median(runs[name, header][1] for header in ludb),
        )
        for name in names
    }


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--no-peers", action="store_true")
    arguments = parser.parse_args()
    with only_unseen_classifier():
        found = outcomes([*METHODS, LIGHT, *([] if arguments.no_peers else PEERS)], arguments.shared)
    print_table(
        ["Method", "LUDB F1", "Mean error, ms", "QTDB Se", "Mean error, ms", "CPU, ms"],
        (
            [name, *map("{:.1f}".format, (ludb["f1"], ludb["mae"], qtdb["se"], qtdb["mae"])), round(outcome.cpu_ms)]
            for name, outcome in found.items()
            for ludb, qtdb in [(outcome.ludb["all"], outcome.qtdb["all"])]
        ),
    )
    print_table(
        ["Method", *(name.upper() for name in INTERVALS)],
        ([name, *(_interval(outcome.intervals[key]) for key in INTERVALS)] for name, outcome in found.items()),
    )
    best = found[METHODS[0]]
    print_table(
        ["Boundary", "LUDB F1", "Bias ± SD", "Mean error", "QTDB Se", "Bias ± SD", "Mean error", "CSE limit on SD"],
        (
            [mark.label, *_boundary(best.ludb[key], "f1"), *_boundary(best.qtdb[key], "se"), CSE_SD_MS.get(key, "")]
            for mark in BOUNDARIES
            for key in [mark.name.lower()]
        ),
    )


def _interval(row: dict[str, float]) -> str:
    return f"{row['mean']:+.1f} ± {row['sd']:.1f}" + (f", {row['missed']} missed" if row["missed"] else "")


def _boundary(row: dict[str, float], rate: str) -> list[str]:
    return [f"{row[rate]:.1f}", f"{row['mean']:+.1f} ± {row['sd']:.1f}", f"{row['mae']:.1f}"]


if __name__ == "__main__":
    main()
