"""How every command that takes a recording opens it."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ecgstation import formats
from ecgstation.commands.console import CommandError
from ecgstation.engine.methods import DEFAULT_METHOD, METHODS
from ecgstation.engine.progress import Progress, no_progress
from ecgstation.formats.channels import mv_per_unit
from ecgstation.formats.options import UNITS, UnsettledError
from ecgstation.recording import MAX_FS_HZ, MIN_FS_HZ, Recording, require_rate
from ecgstation.review.answers import Answers, answers_in_force

if TYPE_CHECKING:
    from ecgstation.review.review import Review

_FLAGS = {"fs": "--fs HZ", "unit": f"--unit {'|'.join(UNITS)}", "channels": "--channel LABEL"}


class Opened(NamedTuple):
    review: "Review"
    warnings: tuple[str, ...]
    """Those of the analysis, and any answers that the command line does not show."""


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method", choices=METHODS, help=f"how boundaries are placed (default: as saved, or else {DEFAULT_METHOD})"
    )
    parser.add_argument("--automatic", action="store_true", help="ignore the saved corrections")
    parser.add_argument("--fs", type=_rate, metavar="HZ", help="the sampling rate of a text file that does not say")
    parser.add_argument("--unit", type=_unit, choices=UNITS, help="the unit of a text or EDF file that does not say")
    parser.add_argument(
        "--channel", action="append", metavar="LABEL", help="take this channel as a lead, and only those so named"
    )


def _rate(text: str) -> float:
    try:
        require_rate(fs := float(text.replace(",", ".")))
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"give a rate from {MIN_FS_HZ:g} to {MAX_FS_HZ:g} Hz") from error
    return fs


def _unit(text: str) -> str:
    return next((unit for unit in UNITS if mv_per_unit(unit) == mv_per_unit(text)), text)


def open_review(
    path: Path, options: argparse.Namespace, progress: Progress = no_progress, *, is_earlier: bool = False
) -> Opened:
    """What no flag says of the file is as it was last answered in the window. Raises `CommandError`, `RecordingError`.

    The flags describe the command's own recording, so one that `is_earlier` takes only those that it cannot do without.
    """
    kept = answers_in_force(formats.main_file(path))
    flagged = Answers(options.fs, options.unit, options.channel and tuple(options.channel))
    flags = {name: value for name, value in flagged._asdict().items() if value is not None}
    try:
        if is_earlier:
            flags = {name: flags[name] for name in _lacking(path, kept) if name in flags}
        recording = formats.read(path, **kept._replace(**flags)._asdict())
    except UnsettledError as error:
        wanted = " and ".join(_FLAGS[name] for name in error.missing)
        raise CommandError(f"{error}; give {wanted}" if wanted else str(error)) from error
    review = _reviewed(recording, options, progress)
    recalled = kept._replace(**dict.fromkeys(flags))
    said = [] if recalled == Answers() else [f"Read as last answered in the window: {recalled}"]
    return Opened(review, (*said, *review.analysis.warnings))


def _lacking(path: Path, answers: Answers) -> tuple[str, ...]:
    try:
        formats.read(path, **answers._asdict())
    except UnsettledError as error:
        return error.missing
    return ()


def _reviewed(recording: Recording, options: argparse.Namespace, progress: Progress) -> "Review":
    # Imported late, so that a bad file or a call for help is answered without loading SciPy.
    from ecgstation.review.reviewed import reviewed
    from ecgstation.review.storage.store import ReviewError, Trouble

    try:
        return reviewed(recording, options.method, automatic=options.automatic, progress=progress)
    except ReviewError as error:
        hint = ", or it was made with another --fs, --unit or --channel" * (error.trouble is Trouble.OTHER_SIGNAL)
        raise CommandError(f"{error}{hint}; --automatic goes on without it") from error
