"""`ecgstation report FILE --out X.pdf`. It needs Qt, but no display."""

import argparse
import math
from pathlib import Path

from ecgstation.commands.console import DONE, CommandError, ProgressLine, UsageError, warn
from ecgstation.commands.opening import add_reading_arguments, open_review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="FILE")
    parser.add_argument("--out", type=Path, required=True, metavar="X.pdf")
    parser.add_argument(
        "--kind",
        type=str.lower,
        choices=("resting", "holter"),
        help="default: holter from 5 minutes up, unless --start or --layout chooses a strip",
    )
    parser.add_argument("--full-disclosure", action="store_true", help="add all of one lead, half an hour to a page")
    parser.add_argument("--paper", type=str.lower, choices=("a4", "letter"), default="a4", help="default: a4")
    parser.add_argument("--layout", choices=("3x4", "6x2"), help="default: 3x4")
    parser.add_argument("--start", type=float, metavar="SECONDS", help="where the printed 10 s begin")
    parser.add_argument("--anonymous", action="store_true", help="leave out names, identifiers and dates")
    parser.add_argument("--compare", type=Path, metavar="EARLIER", help="add the changes since this recording")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> int:
    if options.start is not None and not 0 <= options.start < math.inf:
        raise UsageError(f"--start must be a number of seconds from 0 up, not {options.start:g}")
    if options.out.suffix.lower() != ".pdf":
        raise UsageError("--out must end in .pdf")
    line = ProgressLine()
    try:
        warnings = _write(options, line)
    finally:
        line.clear()
    warn(options.path, warnings)
    return DONE


def _write(options: argparse.Namespace, line: ProgressLine) -> list[str]:
    """Gives every warning."""
    review, of_recording = open_review(options.path, options, line.of("Analysing"))
    earlier = options.compare and open_review(options.compare, options, line.of("Analysing"), is_earlier=True)
    try:
        from ecgstation import report
    except ImportError as error:
        raise CommandError(
            f"the report's libraries cannot be loaded ({error}). In a checkout, `python3 packaging/run.py report` "
            "installs what is missing or gives the command that does."
        ) from error
    from ecgstation.review.comparison import compare

    comparison = compare(review, earlier.review) if earlier else None
    chosen = report.Options(
        paper=options.paper,
        start_s=0.0 if options.layout and options.start is None else options.start,
        layout=options.layout or "3x4",
        anonymous=options.anonymous,
        comparison=comparison,
        kind=options.kind,
        full_disclosure=options.full_disclosure,
    )
    report.start_without_display()
    try:
        warnings = report.write_pdf(review, options.out, chosen, line.of("Writing"))
    except report.ReportError as error:
        raise CommandError(str(error)) from error
    if options.anonymous and (review.notes.conclusion or any(not each.code for each in review.notes.findings)):
        warnings.append("The clinician's own words are printed; read them for anything else that identifies someone.")
    of_earlier = [f"In {options.compare}: {warning}" for warning in earlier.warnings] if earlier else []
    return [*of_recording, *of_earlier, *(comparison.warnings if comparison else ()), *warnings]
