"""`ecgstation export`: write a recording with its marks and corrections in another program's format."""

import argparse
from pathlib import Path

from ecgstation.commands.console import DONE, ProgressLine, UsageError, warn
from ecgstation.commands.opening import add_reading_arguments, open_review
from ecgstation.commands.output import make_folder
from ecgstation.export import KINDS, ExportError, export, target_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = "|".join(f"X{kind.suffix}" for kind in KINDS.values())
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording")
    parser.add_argument("--to", choices=KINDS, required=True, help="the format")
    parser.add_argument("--out", type=Path, required=True, metavar=names, help="the file to write")
    parser.add_argument("--anonymous", action="store_true", help="leave out names, identifiers, dates and free text")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> int:
    try:
        target = target_of(options.to, options.out)
    except ExportError as error:
        raise UsageError(str(error)) from error
    line = ProgressLine()
    try:
        review, warnings = open_review(options.file, options, line.of("Analysing"))
        make_folder(target.parent)
        written = export(review, options.to, target, anonymous=options.anonymous, progress=line.of("Exporting"))
    finally:
        line.clear()
    warn(options.file, warnings)
    print(*written, sep="\n")
    return DONE
