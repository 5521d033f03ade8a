"""Speed and memory on a day of two leads, beside prominence-delineator. Needs Linux or macOS.

python -m tools.benchmarks.holter [--shared DIR] [--hours 24] [--no-peer]

Each part runs in a new process, with a data folder of its own. CPU time and memory include the helper processes.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import ecgstation
from ecgstation.engine.methods import DEFAULT_METHOD
from ecgstation.engine.parallel import MOST_HELPERS, using_cores
from ecgstation.engine.threads import ONE_THREAD, usable_cores
from ecgstation.formats.wfdb_writer import write_wfdb
from tools.arguments import parser_with_shared
from tools.datasets.day_record import joined_records
from tools.tables import print_table

Figures = dict[str, float]
WARM_UP_HOURS = 0.1
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def cpu_s() -> float:
    return sum(os.times()[:4])


def peak_mb() -> float:
    """At most this: each helper is counted at the peak of the largest."""
    own, helper = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return (own + helper * min(usable_cores(), MOST_HELPERS)) * BYTES_PER_RSS_UNIT / 1e6


def analysis(header: Path) -> Figures:
    """As the window and the commands make it, with the result kept. A cancel is noticed at the next progress."""
    from ecgstation.review.storage.analysis_cache import analyze_once

    times, before_s = [time.perf_counter()], cpu_s()
    result = analyze_once(ecgstation.read(header), DEFAULT_METHOD, lambda _: times.append(time.perf_counter()))
    times.append(time.perf_counter())
    return {
        "wall_s": times[-1] - times[0],
        "cpu_s": cpu_s() - before_s,
        "peak_mb": peak_mb(),
        "deaf_s": float(np.diff(times).max()),
        "beats": len(result.beats),
    }


def analysis_on_one_core(header: Path) -> Figures:
    """Where two cores share their parts, the same work takes more CPU time on both than on one."""
    with TemporaryDirectory() as without_kept_results, using_cores(1):
        os.environ["ECGSTATION_DATA"] = without_kept_results
        return analysis(header)


def peer(header: Path) -> Figures:
    """It is given our beats, and its start-up is not counted."""
    from tools.benchmarks.boundary_peers import prominence, quietly

    recording = ecgstation.read(header)
    beats = ecgstation.find_beats(recording)[1:-1]  # it fails on a beat at the very edge
    opening = ecgstation.Recording.from_array(recording.samples(0, beats[11]), recording.fs, recording.leads)
    quietly(prominence, opening, beats[:10])
    began, before_s = time.perf_counter(), cpu_s()
    quietly(prominence, recording, beats)
    return {"wall_s": time.perf_counter() - began, "cpu_s": cpu_s() - before_s, "peak_mb": peak_mb()}


def first_opening(header: Path) -> Figures:
    from tools.benchmarks.holter_window import opening

    return opening(header, is_new=True)


def reopening(header: Path) -> Figures:
    from tools.benchmarks.holter_window import opening

    return opening(header, is_new=False)


PARTS = {part.__name__: part for part in (analysis, analysis_on_one_core, peer, first_opening, reopening)}


def apart(part: Callable[[Path], Figures], header: Path) -> Figures:
    command = [sys.executable, "-m", "tools.benchmarks.holter", "--part", part.__name__, str(header)]
    variables = os.environ | ONE_THREAD | {"ECGSTATION_DATA": str(header.parent), "XDG_CONFIG_HOME": str(header.parent)}
    figures: Figures = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, env=variables).stdout)
    return figures


def main() -> None:
    parser = parser_with_shared(__doc__)
    parser.add_argument("--hours", type=float, default=24.0)
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--part", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.part:
        print(json.dumps(PARTS[options.part[0]](Path(options.part[1]))))
        return
    hours = options.hours
    with TemporaryDirectory() as folder:
        tenth = write_wfdb(joined_records(options.shared, hours / 10), Path(folder, "tenth"))
        whole = write_wfdb(joined_records(options.shared, hours), Path(folder, "whole"))
        # pip leaves the libraries compiled. Other installers leave that to the first start, which is not measured.
        os.environ.update(PYTHONPYCACHEPREFIX=os.environ.get("PYTHONPYCACHEPREFIX", folder), PYTHONDONTWRITEBYTECODE="")
        apart(reopening, write_wfdb(joined_records(options.shared, WARM_UP_HOURS), Path(folder, "warm_up")))
        first = apart(first_opening, whole)
        runs = {f"ecgstation, {hours / 10:g} h": apart(analysis, tenth)}
        runs[f"ecgstation, {hours:g} h"] = ours = apart(analysis, whole)
        again = apart(reopening, whole)
        if not options.no_peer:
            runs[f"ecgstation, {hours:g} h, on one core"] = apart(analysis_on_one_core, whole)
            runs[f"prominence-delineator, boundaries only, {hours:g} h"] = apart(peer, whole)
    print(f"{ours['beats']:,} beats in two leads; {usable_cores()} cores.\n")
    print_table(
        ["Analysis", "Wall clock, s", "CPU, s", "Peak memory, MB"],
        ([name, f"{run['wall_s']:.1f}", f"{run['cpu_s']:.1f}", f"{run['peak_mb']:.0f}"] for name, run in runs.items()),
    )
    rows = [
        ("Traces show", first["traces_s"], 1),
        ("Beats show", first["marks_s"], 10),
        ("The slowest jump, during the analysis", first["jump_s"], 0.05),
        ("The slowest jump, after it", again["jump_s"], 0.05),
        ("Cancel stops the work", first["cancel_s"], 0.5),
        ("The longest wait for a cancel to be noticed", ours["deaf_s"], 0.5),
        ("Opened again, the whole result shows", again["marks_s"], "-"),
    ]
    print_table(["In the window", "Seconds", "Limit"], ([name, f"{time_s:.3f}", most] for name, time_s, most in rows))


if __name__ == "__main__":
    main()
