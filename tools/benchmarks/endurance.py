"""Whether the window bears a long day: random actions, and one recording after another.

python -m tools.benchmarks.endurance [--actions 10000] [--recordings 200] [--seed 1]

It drives the real window, on the present display or else with none, over simulated recordings in a temporary folder.
Exits with 1 at an unexpected error, a stale result, a lost edit, or memory that grows. Memory is read on Linux only.
"""

import gc
import os
import shutil
import sys
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from ecgstation.faults import log_fault, log_path
from ecgstation.formats import read
from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.gui.app import application, responsive_interpreter
from ecgstation.gui.window import MainWindow
from ecgstation.review.review import Review
from tools.arguments import plain_parser
from tools.benchmarks.oracles import BreachError, require
from tools.benchmarks.wanderer import Wanderer, close, drop, new_window, press, settle, write_recordings
from tools.tables import print_table

ACTIONS_IN_A_FOLDER = 1000
"""Then come new copies: a recording that has had thousands of random edits has few beats left to edit."""
HOLTER_EVERY = 5
"""Only these seeds have the longest recording, which is slow to work out again."""
N_READINGS = 5
MOST_GROWTH = 0.03
"""From the second reading to the last. Until then, what is made on first use is still being made."""


class Held(NamedTuple):
    resident_mb: int
    python_objects: int
    qt_objects: int
    windows: int
    reviews: int


def wander(originals: list[Path], n_actions: int, first_seed: int) -> None:
    """Each folder has the next seed, so that a failure can be tried again alone."""
    counts = Counter[str]()
    for seed, done in enumerate(range(0, n_actions, ACTIONS_IN_A_FOLDER), first_seed):
        folder = shutil.copytree(originals[0].parent, originals[0].parent.with_name(f"seed {seed}"))
        paths = [folder / path.name for path in originals]
        if seed % HOLTER_EVERY:
            paths.pop().unlink()
        wanderer = Wanderer(paths, seed)
        try:
            wanderer.wander(min(ACTIONS_IN_A_FOLDER, n_actions - done))
        except BreachError:
            print(f"Seed {seed}, after {len(wanderer.trail)} actions. The last:", *wanderer.trail[-25:], sep="\n  ")
            raise
        counts += wanderer.counts + wanderer.ledger.counts
        print(f"Seed {seed} passed, at {time.process_time():.0f} s of CPU", file=sys.stderr)
    if counts:
        print_table(["What", "Times"], counts.most_common())


def held_by(window: MainWindow) -> Held:
    gc.collect()
    statm = Path("/proc/self/statm")
    resident_mb = int(statm.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 10**6 if statm.exists() else 0
    # What is frozen is hidden from `get_objects`, and is never collected: it counts too.
    gc.unfreeze()
    objects = gc.get_objects()
    n_reviews = sum(type(each) is Review for each in objects)
    n_objects = len(objects)
    del objects
    gc.freeze()
    return Held(
        resident_mb, n_objects, len(window.findChildren(QObject)), len(QApplication.topLevelWidgets()), n_reviews
    )


def open_in_turn(original: Path, n_recordings: int) -> None:
    """Each is analysed, edited, saved and shown in the next tab."""
    folder = original.parent.with_name("in turn")
    folder.mkdir()
    recording = read(original)
    paths = [write_wfdb(recording, folder / f"{number:04}") for number in range(n_recordings)]
    window, readings = new_window(), {}
    drop(window, paths[0])
    for number, path in enumerate(paths, 1):
        settle(window)
        press(window, f"M Right {window.panels.keys[number % len(window.panels.keys)]}")
        settle(window)
        review = window.desk.document.review
        require(review and review.recording.path == path and review.edits, f"{path.name} was not opened and edited")
        if number % max(n_recordings // N_READINGS, 1) == 0:
            readings[number] = held_by(window)
        press(window, "Ctrl+Down")
    close(window)
    header = ["Opened", "Resident MB", "Python objects", "Qt objects", "Windows and menus", "Reviews"]
    print_table(header, [[number, *held] for number, held in readings.items()])
    require(not QApplication.topLevelWidgets(), "a window outlived the main one")
    steady = list(readings.values())[-(N_READINGS - 1) :]
    for name, first, last in zip(Held._fields, steady[0], steady[-1], strict=True):
        require(last <= first * (1 + MOST_GROWTH), f"{name} grew from {first} to {last}")


def main() -> int:
    parser = plain_parser(__doc__)
    parser.add_argument("--actions", type=int, default=10_000)
    parser.add_argument("--recordings", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with TemporaryDirectory() as scratch:
        os.environ["ECGSTATION_DATA"] = str(Path(scratch, "data"))
        (folder := Path(scratch).resolve() / "originals").mkdir()
        originals = write_recordings(folder, with_holter=True)
        application().setQuitOnLastWindowClosed(False)
        sys.excepthook = lambda _, error, __: log_fault(error)
        try:
            with responsive_interpreter():
                if options.recordings:
                    open_in_turn(originals[0], options.recordings)
                wander(originals, options.actions, options.seed)
            require(not log_path().exists(), "an unexpected error")
        except BreachError as breach:
            print(f"FAILED: {breach}", log_path().read_text() if log_path().exists() else "", sep="\n")
            return 1
        finally:
            sys.excepthook = sys.__excepthook__
    return 0


if __name__ == "__main__":
    sys.exit(main())
