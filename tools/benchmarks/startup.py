"""How long after launch the window shows, and the analysed start-up recording in it.

python -m tools.benchmarks.startup [--runs 5] [--program dist/ecgstation/ecgstation]

The program runs as a process of its own, on the present display or else with none, and prints a line as each has been
painted. The clock is this process's, and starts before the launch. A first run, which is not counted, compiles the
package and fills the disk cache. Exits with 1 if a median misses its limit by the clock on the wall.
"""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tools.arguments import plain_parser
from tools.tables import print_table

LIMITS_S = {"window shown": 1.0, "recording analysed": 3.0}
PATIENCE_S = 60


class Moment(NamedTuple):
    wall_s: float
    cpu_s: float


def launch(command: list[str], variables: dict[str, str]) -> dict[str, Moment]:
    """When each milestone was reached, by a new user."""
    moments = {}
    with TemporaryDirectory() as home:
        own = {"ECGSTATION_MILESTONES": "1", "ECGSTATION_DATA": home, "XDG_CONFIG_HOME": home}
        began_s = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=home, env=variables | own) as process:
            watchdog = threading.Timer(PATIENCE_S, process.kill)
            watchdog.start()
            try:
                for line in process.stdout or ():
                    moments[line.strip()] = Moment(time.perf_counter() - began_s, _cpu_s(process.pid))
                    if moments.keys() >= LIMITS_S.keys():
                        return moments
            finally:
                watchdog.cancel()
                process.kill()
    raise RuntimeError(f"the program got no further than {list(moments) or 'its launch'}")


def _cpu_s(pid: int) -> float:
    """Of all its threads. Known on Linux only."""
    if sys.platform != "linux":
        return float("nan")
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def main() -> int:
    parser = plain_parser(__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--program", type=Path, help="an installed or bundled ecgstation; by default, this checkout's")
    options = parser.parse_args()
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    if sys.platform == "linux" and not variables.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        variables.setdefault("QT_QPA_PLATFORM", "offscreen")
    if options.program:
        command = [str(options.program.resolve())]
    else:
        command, variables["PYTHONPATH"] = [sys.executable, "-m", "ecgstation"], str(Path(__file__).parents[2])

    launch(command, variables)
    runs = [launch(command, variables) for _ in range(options.runs)]
    medians = {name: Moment(*map(median, zip(*(run[name] for run in runs), strict=True))) for name in LIMITS_S}
    print_table(
        ["Seconds from launch", "Wall, median", "CPU, median", "Limit"],
        ([name.capitalize(), *(f"{each:.2f}" for each in medians[name]), LIMITS_S[name]] for name in LIMITS_S),
    )
    return int(any(medians[name].wall_s > limit_s for name, limit_s in LIMITS_S.items()))


if __name__ == "__main__":
    sys.exit(main())
