"""A case as a JSON file, in any encoding that editors save."""

import json
from pathlib import Path
from typing import Any

from ecgstation.prescribing.case import Case, CaseError, parse_case
from ecgstation.text import decode_text

LARGEST_BYTES = 1 << 20


def read_case(path: Path) -> Case:
    """Raises `CaseError`, or OSError."""
    with path.open("rb") as file:
        raw = file.read(LARGEST_BYTES + 1)
    text = decode_text(raw).replace("\N{NO-BREAK SPACE}", " ").strip("\ufeff\x1a \t\r\n")
    if not text or len(raw) > LARGEST_BYTES:
        raise CaseError("case", "the file is too large to be one" if text else "the file is empty")
    try:
        return parse_case(json.loads(text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise CaseError("case", f"is not JSON: {error.msg} at line {error.lineno}, column {error.colno}") from error
    except CaseError:
        raise
    except (RecursionError, ValueError) as error:
        raise CaseError("case", "is not JSON that a case could be: it is too deep, or a number is too long") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON would let a second list of medicines silently replace the first."""
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise CaseError(key, "is given twice")
        fields[key] = value
    return fields
