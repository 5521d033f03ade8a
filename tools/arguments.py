"""The command line that the tools share."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path

from tools.scoring import DEFAULT_SHARED


def plain_parser(description: str | None) -> ArgumentParser:
    """Its help keeps the lines of `description`, which is the tool's docstring."""
    return ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)


def parser_with_shared(description: str | None) -> ArgumentParser:
    parser = plain_parser(description)
    parser.add_argument(
        "--shared", type=Path, default=DEFAULT_SHARED, metavar="FOLDER", help="of the public recordings (../shared)"
    )
    return parser
