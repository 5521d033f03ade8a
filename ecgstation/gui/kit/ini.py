"""An INI file as Qt writes it or as a person types it. A change leaves every other line as it was. No Qt here.

A value is named `section/key`, in any letter case. Those of `[General]`, or above every section, have the key alone.
"""

import re
from typing import NamedTuple

TOP_SECTION = "General"
_SECTION = re.compile(r"\s*\[([^\]]*)\]")
_ENTRY = re.compile(r"\s*(?P<key>[^\s#;=][^=]*?)\s*=\s*")
_VALUE = re.compile(
    r"""
      "(?P<quoted> (?:[^"\\]|\\.)* )"
    | [^;/\\]*? (?=\s+\#)    # up to a `#` comment, unless that would cut a path short
    | [^;]*? (?=\s*(?:;|$))  # up to a `;` comment, or the end
    """,
    re.VERBOSE,
)
_ESCAPED = re.compile(r'(?:[^\\]|\\["\\])*')


class _Entry(NamedTuple):
    line: int
    start: int
    stop: int
    """Of the value within its line, with any quotes."""
    value: str | None


class Ini:
    def __init__(self, text: str) -> None:
        self._lines = text.splitlines()
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._parse()

    def __str__(self) -> str:
        return "".join(line + self._newline for line in self._lines)

    def get(self, name: str) -> str | None:
        entry = self._entries.get(name.casefold())
        return entry.value if entry else None

    def set(self, name: str, value: str) -> None:
        lines, (section, _, key) = self._lines, name.rpartition("/")
        if entry := self._entries.get(name.casefold()):
            if entry.value != value:
                line = lines[entry.line]
                lines[entry.line] = line[: entry.start] + _written(value) + line[entry.stop :]
        elif end := self._section_ends.get(section.casefold()):
            lines.insert(end, f"{key}={_written(value)}")
        else:
            gap = [""] if lines and lines[-1].strip() else []
            lines += [*gap, f"[{section or TOP_SECTION}]", f"{key}={_written(value)}"]
        self._parse()

    def _parse(self) -> None:
        """Of two values with one name, the later holds."""
        self._entries: dict[str, _Entry] = {}
        self._section_ends: dict[str, int] = {}
        section = ""
        for number, line in enumerate(self._lines):
            if heading := _SECTION.match(line):
                section = heading[1].strip().casefold()
                section = "" if section == TOP_SECTION.casefold() else section
            elif (entry := _ENTRY.match(line)) and (value := _VALUE.match(line, entry.end())):
                name = f"{section}/{entry['key']}".casefold().removeprefix("/")
                text = value[0] if value["quoted"] is None else value["quoted"]
                self._entries[name] = _Entry(number, *value.span(), _read(text))
            else:
                continue
            self._section_ends[section] = number + 1


def _read(text: str) -> str | None:
    """None for what Qt would take as a value of another type, such as `@Size(1 2)`."""
    if re.match(r"@\w+\(", text):
        return None
    # Where any backslash escapes nothing, this is a Windows path as someone typed it.
    if _ESCAPED.fullmatch(text):
        text = re.sub(r"\\(.)", r"\1", text)
    return text[1:] if text.startswith("@@") else text


def _written(value: str) -> str:
    text = re.sub(r'["\\]', r"\\\g<0>", " ".join(value.splitlines()))
    text = f"@{text}" if text.startswith("@") else text
    return f'"{text}"' if re.search(r"[,;=#]|^\s|\s$", text) else text
