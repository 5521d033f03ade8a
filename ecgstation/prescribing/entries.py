"""The formulary's files as one tree of entries, each of which knows where it was written."""

import tomllib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ecgstation.prescribing.case import did_you_mean
from ecgstation.prescribing.expressions import ALWAYS, Expression, parse
from ecgstation.text import decode_text

FORMULARY_FORMAT = 1
MOST_PROBLEMS_NAMED = 5
Place = tuple[str, ...]


class FormularyError(ValueError):
    """Each of `problems` names a file and an entry."""

    def __init__(self, problems: Sequence[str]) -> None:
        more = f"; and {len(problems) - MOST_PROBLEMS_NAMED} more" if len(problems) > MOST_PROBLEMS_NAMED else ""
        super().__init__("; ".join(problems[:MOST_PROBLEMS_NAMED]) + more)
        self.problems = tuple(problems)


@dataclass
class Tree:
    """Faults are gathered in `problems`, so that one reading reports them all."""

    root: dict[str, Any] = field(default_factory=dict)
    files: dict[Place, str] = field(default_factory=dict)
    by_clinic: set[Place] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    def add_file(self, path: Path, name: str, *, by_clinic: bool) -> None:
        try:
            # Text that was copied from a web page may have no-break spaces.
            text = decode_text(path.read_bytes()).replace("\N{NO-BREAK SPACE}", " ")
            content = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        except OSError as error:
            raise FormularyError([f"{name}: {(error.strerror or 'cannot be read').lower()}"]) from error
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise FormularyError([f"{name}: is not valid TOML: {error}"]) from error
        if (given := content.pop("format", None)) not in (FORMULARY_FORMAT, str(FORMULARY_FORMAT)):
            found = "none" if given is None else repr(given)
            raise FormularyError([f"{name}: format: must begin with `format = {FORMULARY_FORMAT}`, and has {found}"])
        self._merge(self.root, content, (), name, by_clinic)

    def _merge(self, old: dict[str, Any], new: dict[str, Any], place: Place, name: str, by_clinic: bool) -> None:
        for key, value in new.items():
            here, is_table = (*place, key), isinstance(value, dict)
            if key in old and not by_clinic and not is_table:
                self.problems.append(f"{name}: {'.'.join(here)}: is already given in {self.files[here]}")
            self.files[here] = name
            if by_clinic:
                self.by_clinic.add(here)
            if is_table and value.get("remove") is True:
                if old.pop(key, None) is None:
                    self.problems.append(
                        f"{name}: {'.'.join(here)}: there is no such entry to remove{did_you_mean(key, old)}"
                    )
            elif is_table:
                if not isinstance(old.get(key), dict):
                    _insert(old, key, {}, first=by_clinic)
                self._merge(old[key], value, here, name, by_clinic)
            else:
                old[key] = value


def _insert(table: dict[str, Any], key: str, value: object, *, first: bool) -> None:
    """The first dose that fits is given, so a clinic's own must stand ahead of ours."""
    others = {name: table.pop(name) for name in list(table) if name != key} if first else {}
    table[key] = value
    table.update(others)


class Entry:
    """One table of the tree. A faulty field is reported, and read as its default."""

    def __init__(self, tree: Tree, place: Place, table: dict[str, Any], fields: Collection[str] | None) -> None:
        self.tree, self.place, self._table = tree, place, table
        for key in table:
            if fields is not None and key not in fields:
                self.fail(key, f"is not a known field{did_you_mean(key, fields)}")

    @property
    def key(self) -> str:
        return self.place[-1]

    def __contains__(self, key: str) -> bool:
        return key in self._table

    def fail(self, key: str, problem: str) -> None:
        here = (*self.place, key) if key else self.place
        name = self.tree.files.get(here) or self.tree.files.get(self.place, "formulary")
        self.tree.problems.append(f"{name}: {'.'.join(here)}: {problem}")

    def children(self, key: str, fields: Collection[str] | None) -> Iterator["Entry"]:
        group = Entry(self.tree, (*self.place, key), self._typed(key, dict, {}, "a table"), None)
        for name in group._table:
            if isinstance(group._typed(name, dict, None, "a table of fields"), dict):
                yield Entry(self.tree, (*group.place, name), group._table[name], fields)

    def _typed(self, key: str, kind: Any, default: Any, wanted: str) -> Any:
        value = self._table.get(key, default)
        if key in self._table and (not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool)):
            self.fail(key, f"must be {wanted}, not {value!r}")
            return default
        return value

    def text(self, key: str, default: str | None = None, among: Collection[str] = ()) -> str:
        """Required if there is no default."""
        if default is None and not str(self._table.get(key, "")).strip():
            self.fail(key, "is required")
        value = " ".join(self._typed(key, str, default or "", "text in quotes").split()) or default or ""
        value = next((known for known in among if known.lower() == value.lower()), value)
        if value and among and value not in among:
            self.fail(key, f"must be one of {', '.join(among)}, not {value!r}")
            return next(iter(among))
        return value

    def texts(self, key: str, *, required: bool = False) -> tuple[str, ...]:
        values = self._typed(key, list, [], "a list in square brackets")
        if not all(isinstance(value, str) and value.strip() for value in values):
            self.fail(key, f"must hold only names in quotes, not {values!r}")
            return ()
        if required and not values:
            self.fail(key, "is required")
        return tuple(value.strip() for value in values)

    def keys_among(self, key: str, known: Collection[str], what: str, *, required: bool = False) -> tuple[str, ...]:
        names = self.texts(key, required=required)
        for name in names:
            if name not in known:
                self.fail(key, f"there is no {what} {name!r}{did_you_mean(name, known)}")
        return tuple(name for name in names if name in known)

    def number(self, key: str, default: float, low: float, high: float) -> float:
        value = self._typed(key, int | float, default, "a number")
        if not low <= value <= high:
            self.fail(key, f"must be from {low:g} to {high:g}, not {value!r}")
            return default
        return float(value)

    def flag(self, key: str) -> bool:
        return bool(self._typed(key, bool, False, "true or false"))

    def expression(
        self, key: str, check: Callable[[Expression], Iterator[str]], *, required: bool = False
    ) -> Expression:
        text = self.text(key, None if required else "")
        try:
            expression = parse(text) if text else ALWAYS
        except ValueError as error:
            self.fail(key, str(error))
            return ALWAYS
        problems = list(check(expression))
        for problem in problems:
            self.fail(key, problem)
        return ALWAYS if problems else expression
