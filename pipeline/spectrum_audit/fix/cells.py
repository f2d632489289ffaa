"""Reading again the rows that are to be corrected, to learn what each cell holds and is to become."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import polars as pl

from spectrum_audit.fix.corrections import Correction, Outcome, Place
from spectrum_audit.fix.edits import apply_edits, edits_in
from spectrum_audit.ingest.inputs import open_input
from spectrum_audit.ingest.sources import Opener
from spectrum_audit.ingest.table import TYPED_NUMBER, Table, cell_column, without_typed_mark
from spectrum_audit.normalise.rescaling import NUMBER, number_in, rescale
from spectrum_audit.results.result import Result, Source, section_of
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.vocabulary import is_ditto_mark


class Change(NamedTuple):
    """One cell that is to change."""

    corrections: list[Correction]
    old: str
    new: str
    key: dict[str, str]  # its row's primary key or own id, by column

    @property
    def place(self) -> Place:
        return self.corrections[0].place

    @property
    def source(self) -> Source:
        return self.corrections[0].source

    @property
    def as_stored(self) -> str:
        """The new text as a reader will give it. Only a text file stores a bare figure as text."""
        figure = self.corrections[0].figure
        is_number = figure and self.source.format != "text" and re.fullmatch(r"[0-9]+\.[0-9]+", self.new)
        return self.new + TYPED_NUMBER if is_number else self.new


def tables_in(path: str, settings: Settings, scratch: Path, stack: ExitStack) -> list[Table]:
    found = Opener(settings, scratch, stack).tables(open_input(path, scratch))
    return [table for table in found if isinstance(table, Table)]


def as_audited(table: Table, source: Source) -> Table:
    """A table, read with the separator that the audit settled on."""
    readings = (table, *table.other_readings())
    return next(
        other for other in readings if (other.format, other.delimiter) == (source.format, source.delimiter)
    )


def changes_for(
    corrections: Sequence[Correction], path: str, result: Result, scratch: Path
) -> tuple[list[Change], list[Outcome]]:
    """The cells that these corrections to the input at `path` change, and those that they cannot."""
    by_section: dict[int, dict[Place, list[Correction]]] = defaultdict(lambda: defaultdict(list))
    for correction in corrections:
        by_section[id(correction.source.layout)][correction.place].append(correction)
    changes = []
    refused = []
    with ExitStack() as stack:
        tables = {(t.file, t.sheet): t for t in _every_table(path, result.settings, scratch, stack)}
        for cells in by_section.values():
            source = next(iter(cells.values()))[0].source
            keys = _key_positions(source)
            table = as_audited(tables[source.file, source.sheet], source)
            rows = _rows_at(table, source, cells, keys.values())
            merged = {
                position: table.merged_tops(position) for position in {place.position for place in cells}
            }
            for place, own in cells.items():
                row = rows.get(place.row, {})
                old = row.get(cell_column(place.position)) or ""
                key = {name: row.get(cell_column(position)) or "" for name, position in keys.items()}
                if is_ditto_mark(old) or place.row in merged[place.position]:
                    refused.append(
                        Outcome(
                            place, old, own[0].new, say("the cell only repeats the one above, and follows it")
                        )
                    )
                    continue
                settled = _settle(own, old, key, result)
                if isinstance(settled, Outcome):
                    refused.append(settled)
                elif settled.new != settled.old:
                    changes.append(settled)
    return changes, refused


def _every_table(path: str, settings: Settings, scratch: Path, stack: ExitStack) -> Iterator[Table]:
    for request in settings.join:
        if request.file and Path(request.file).exists():
            yield from tables_in(request.file, settings.for_joined_files(), scratch, stack)
    yield from tables_in(path, settings, scratch, stack)


def _key_positions(source: Source) -> dict[str, int]:
    names = source.layout.header.names
    declared = {name: names.index(name) for name in source.primary_key if name in names}
    return declared or {
        column.header: column.position for column in source.layout.labels.get("assignment_id", ())
    }


def _rows_at(
    table: Table, source: Source, places: Collection[Place], keys: Iterable[int]
) -> dict[int, dict[str, str | None]]:
    """The cells at these places and the keys of their rows, as the table stores them."""
    numbers = {place.row for place in places}
    positions = {*keys, *(place.position for place in places if place.position < source.layout.scan.width)}
    names = list(map(cell_column, positions))
    rows: dict[int, dict[str, str | None]] = {}
    with closing(table.batches(source.layout.with_wanted(positions).scan)) as batches:
        for batch in batches:
            wanted = batch.filter(pl.col("row").is_in(numbers))
            texts = without_typed_mark(pl.col(names)).name.keep()
            rows |= {row.pop("row"): row for row in wanted.select("row", texts).to_dicts()}
            if len(rows) == len(numbers):
                break
    return rows


def _settle(corrections: list[Correction], old: str, key: dict[str, str], result: Result) -> Change | Outcome:
    """Work out one cell's new text, or why it cannot have one."""
    # A reviewer's own value for a stored width outweighs the one that follows from the designator.
    corrections = [c for c in corrections if c.factor is None] or corrections
    corrections = [_in_terms_of(old, correction, result) for correction in corrections]
    first = corrections[0]
    if first.factor and not first.new:
        return Outcome(first.place, old, "?", say("the stored width is not one number"))
    if len({(c.old, c.new) for c in corrections}) > len({c.old for c in corrections}):
        return Outcome(first.place, old, first.new, say("its findings were given different values"))
    edits = edits_in(old, corrections)
    if len(edits) < len({c.old for c in corrections} - {None}):
        return Outcome(first.place, old, first.new, say("the cell's stored text differs from what it shows"))
    return Change(corrections, old, apply_edits(old, edits), key)


def _in_terms_of(cell: str, correction: Correction, result: Result) -> Correction:
    """A correction to a number, written as this cell writes its own."""
    figure = correction.figure
    if figure and correction.factor:
        decimal = section_of(result.inputs, correction.decision.finding).decimal
        new = rescale(pl.Series([cell.strip()]), pl.Series([correction.factor]), decimal).item() or ""
        figure = figure._replace(number=number_in(new, decimal))
        return correction._replace(new=new, shown=cell, figure=figure)
    # The finding may have shown a unit that the cell has from its header, or from another column.
    if figure and NUMBER.fullmatch(cell.strip()):
        return correction._replace(new=figure.digits)
    return correction
