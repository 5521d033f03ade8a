"""Epochs that were analysed again, kept in the review's file so that it opens without that work.

Nothing rests on them: one that is missing or damaged is worked out anew.
"""

import json
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import replace

from ecgstation.engine.analysis import Analysis
from ecgstation.engine.parts import Part, joined, part_of_epoch
from ecgstation.review.storage.stored_result import DAMAGE, packed, unpacked

TABLE = "reworked (number INTEGER PRIMARY KEY, keys TEXT NOT NULL, body BLOB NOT NULL)"
MOST_IN_A_ROW = 120


def read_work(database: sqlite3.Connection) -> dict[str, Part]:
    work: dict[str, Part] = {}
    try:
        for keys, body in database.execute("SELECT keys, body FROM reworked"):
            analysis = unpacked(body)
            work |= {key: part_of_epoch(analysis, index) for index, key in enumerate(json.loads(keys))}
    except (sqlite3.Error, *DAMAGE):
        return {}
    return work


def packed_work(original: Analysis, work: Mapping[str, Part], known: Collection[str]) -> list[tuple[str, bytes]]:
    """Rows for what is not `known`. Each is an analysis of its epochs alone."""
    keys = sorted((key for key in work if key not in known), key=lambda key: work[key].epoch.start)
    bare = replace(
        original, quality=replace(original.quality, faults=original.quality.faults[:, :0]), spikes=original.spikes[:0]
    )
    rows = (keys[first : first + MOST_IN_A_ROW] for first in range(0, len(keys), MOST_IN_A_ROW))
    return [(json.dumps(row), packed(replace(bare, **joined([work[key] for key in row])))) for row in rows]


def write_work(
    database: sqlite3.Connection, rows: list[tuple[str, bytes]], in_use: Collection[str], sound: Collection[str]
) -> set[str]:
    """Drops each row that has nothing `in_use` that was read back `sound`. Gives the keys that the table then has."""
    held: set[str] = set()
    database.execute(f"CREATE TABLE IF NOT EXISTS {TABLE}")
    for number, text in database.execute("SELECT number, keys FROM reworked").fetchall():
        keys = json.loads(text) if sound else []
        if any(key in in_use and key in sound for key in keys):
            held.update(keys)
        else:
            database.execute("DELETE FROM reworked WHERE number = ?", (number,))
    database.executemany("INSERT INTO reworked (keys, body) VALUES (?, ?)", rows)
    return held.union(*(json.loads(keys) for keys, _ in rows))
