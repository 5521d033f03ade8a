"""A two-lead Holter recording of any length, made by joining the mitdb records end to end, again and again.

python -m tools.datasets.day_record SHARED OUT.hea [--hours 24]
"""

from datetime import datetime
from pathlib import Path

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.formats import read
from ecgstation.formats.wfdb_writer import write_wfdb
from ecgstation.recording import Recording
from tools.arguments import plain_parser

LEADS = ("MLII", "V1")
STARTED = datetime(2024, 3, 4, 9, 30)


def joined_records(shared: Path, hours: float) -> Recording:
    """Read from the records' own files as it is needed, so that no length costs memory or disk."""
    records = [read(header) for header in sorted((shared / "data" / "mitdb").glob("*.hea"))]
    if not records:
        raise FileNotFoundError(f"the set mitdb is not in {shared / 'data'}")
    fs, each = records[0].fs, min(record.n_samples for record in records)

    def read_range(start: int, stop: int) -> Floats:
        parts = []
        for first in range(start // each * each, stop, each):
            record = records[first // each % len(records)]
            parts.append(record.stored_samples(max(start - first, 0), min(stop - first, each)))
        return np.hstack(parts)

    return Recording(read_range, fs, LEADS, round(hours * 3600 * fs), name="day", started=STARTED)


def main() -> None:
    parser = plain_parser(__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("header", type=Path)
    parser.add_argument("--hours", type=float, default=24.0)
    arguments = parser.parse_args()
    print(write_wfdb(joined_records(arguments.shared, arguments.hours), arguments.header))


if __name__ == "__main__":
    main()
