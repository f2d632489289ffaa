"""JSON records as tables: one for the records, and one for each key under which they list further objects."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.objects.cells import as_cells, damaged_cells, frame_of, is_records, leaves
from spectrum_audit.ingest.stored import StoredTable
from spectrum_audit.ingest.table import RECORD_NUMBER, ForeignKey
from spectrum_audit.wording.sentences import say


class Damage(NamedTuple):
    """Stands for a record that could not be parsed."""

    cause: str
    raw: str


class Records:
    """Turns JSON objects into a table, and the objects that they list into further tables.

    In JSON Lines a row is a line, and so is that of each object inside it. Elsewhere rows are counted.
    """

    def __init__(
        self, file: str, name: str, format_name: str, scratch: Path, lists: Collection[str] = ()
    ) -> None:
        self._has_lines = format_name == "jsonl"
        self.table = StoredTable(file, name, format_name, 0 if self._has_lines else 1, scratch)
        self._name = name
        self._scratch = scratch
        self._own_number = f"{name} {RECORD_NUMBER}".strip()
        self._inner: dict[str, Records] = {}
        self.lists = lists  # the names of the inner tables whose objects may also stand alone
        self._own_lists = {path.removeprefix(f"{name}.") for path in lists}
        self._count = 1
        self._damaged: list[tuple[int, Any]] = []

    def cells(self, records: Iterable[tuple[int, Any]]) -> pl.DataFrame:
        """The cells of these records, each given with its line. What they list goes to the inner tables."""
        rows = []
        numbers = []
        known_damage = len(self._damaged)
        listed: dict[str, list[tuple[int, Any]]] = defaultdict(list)
        for line, record in records:
            self._count += 1
            numbers.append(line if self._has_lines else self._count)
            if not isinstance(record, dict):
                is_known = isinstance(record, Damage)
                damage = (
                    record
                    if is_known
                    else Damage(say("The record is not a JSON object."), json.dumps(record))
                )
                rows.append(damaged_cells(*damage))
                self._damaged.append((line, damage))
                continue
            pairs = dict(leaves(record, lists=self._own_lists))
            for key in [key for key, value in pairs.items() if is_records(value)]:
                pairs[self._own_number] = self._count
                owners = {name: number for name, number in pairs.items() if name.endswith(RECORD_NUMBER)}
                listed[key] += (
                    (line, item | owners if isinstance(item, dict) else item) for item in pairs.pop(key)
                )
            rows.append(as_cells(((key, value) for key, value in pairs.items() if value != []), self.table))
        # A damaged record may have listed anything, so whichever table is audited must report it.
        for key in dict.fromkeys([*self._inner, *listed]):
            damaged = self._damaged[known_damage if key in self._inner else 0 :]
            self._inner_records(key).add(sorted([*listed[key], *damaged], key=lambda item: item[0]))
        return frame_of(rows, numbers)

    def add(self, records: Iterable[tuple[int, Any]]) -> None:
        self.table.append(self.cells(records))

    def _inner_records(self, key: str) -> "Records":
        if key not in self._inner:
            name = f"{self._name}.{key}".lstrip(".")
            self._inner[key] = Records(self.table.file, name, self.table.format, self._scratch, self.lists)
        return self._inner[key]

    def mixed(self) -> Iterator[str]:
        """The inner tables whose key holds a list in some records, and one object in others."""
        for key, inner in self._inner.items():
            if any(header.startswith(f"{key}.") for header in self.table.positions):
                yield inner._name
            yield from inner.mixed()

    def afresh(self, lists: Collection[str]) -> "Records":
        return Records(self.table.file, self._name, self.table.format, self._scratch, {*self.lists, *lists})

    def tables(self, *, is_alone: bool) -> Iterator[StoredTable]:
        """This table and the inner ones. The only array of a file needs no name."""
        self.table.sheet = None if is_alone else self._name
        yield self.table
        for inner in self._inner.values():
            inner.table.foreign_keys = [
                ForeignKey((self._own_number,), self.table.sheet or "", (self._own_number,))
            ]
            yield from inner.tables(is_alone=False)


def tables_of(records: Records, fill: Callable[[Records], None], *, is_alone: bool) -> Iterator[StoredTable]:
    """Fill the records, and give their tables.

    That a key may hold a list can show after it has held one object. The records are then taken again.
    """
    fill(records)
    for _ in range(limits.JSON_DEPTH):
        if not (mixed := set(records.mixed()) - set(records.lists)):
            break
        fill(records := records.afresh(mixed))
    return records.tables(is_alone=is_alone)
