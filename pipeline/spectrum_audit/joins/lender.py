"""A table that is not audited itself, but may lend its fields to one that is."""

from dataclasses import replace
from functools import cached_property

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import Table, cell_column
from spectrum_audit.layout.batches import BatchReader
from spectrum_audit.layout.claims import position_of
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.names import LOOSE
from spectrum_audit.layout.spelling import header_key
from spectrum_audit.layout.without_designator import next_other_section
from spectrum_audit.normalise.borrowed import in_unit_of, with_marks_settled
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.normalise.parameters import is_filled
from spectrum_audit.settings import JoinRequest, Settings


class Lender:
    def __init__(self, table: Table, layout: Layout, settings: Settings, request: JoinRequest | None) -> None:
        self.table = table
        self.layout = layout
        self.request = request
        self.is_asked_for = request is not None and not request.is_optional
        self.fields = _lendable(layout)
        self.damaged_rows = 0
        self._settings = settings

    @cached_property
    def is_about_licences(self) -> bool:
        """Whether each of its rows is a licence, and not a site or a piece of equipment."""
        status = self.fields.get("status")
        return bool(self.request and self.request.columns) or any(
            word in header_key(text)
            for word in ("licen", "authorisation", "permit", "執照")
            for text in (self.table.short_label, status.header if status else "")
        )

    def read(self, positions: frozenset[int]) -> pl.DataFrame:
        """Read `row`, the fields and these columns, as under the first header. An empty field is null."""
        layout = self.layout
        headers = self.layout.header.names
        self.damaged_rows = 0
        only = self.request.only if self.request else ()
        tests = {at: text for place, text in only if (at := position_of(headers, place)) is not None}
        empty = {"row": pl.Int64, **dict.fromkeys(map(cell_column, {*positions, *tests}), pl.String)}
        parts = [pl.DataFrame(schema=empty | {column.name: pl.String for column in self.fields.values()})]
        for _ in range(limits.SECTIONS):
            names = layout.header.names
            places = {
                at: at if names == headers else position_of(names, headers[at]) for at in {*positions, *tests}
            }
            cells = {cell_column(at): pl.col(cell_column(p)) for at, p in places.items() if p is not None}
            for name, column in _lendable(layout).items():
                # A field that first appears in a later section is placed after the first header's columns.
                first = self.fields.setdefault(
                    name, replace(column, position=len(headers) + len(self.fields))
                )
                text = pl.when(is_filled(name, column)).then(column.name)
                cells[first.name] = in_unit_of(first, name, column, text)
            reader = BatchReader(self.table, layout.with_wanted(p for p in places.values() if p is not None))
            section = []
            for records, damaged in reader.batches():
                self.damaged_rows += 0 if damaged is None else damaged.height
                section.append(records.select("row", copied(pl.exclude("row"))))
            if section:
                rows = with_marks_settled(pl.concat(section), layout, self._settings.decimal)
                parts.append(rows.select("row", **cells))
            if reader.next_section is None:
                break
            layout = next_other_section(self.table, layout, reader.next_section, self._settings, self.request)
        chosen = (pl.col(cell_column(at)).str.strip_chars() == text for at, text in tests.items())
        return pl.concat(parts, how="diagonal", rechunk=True).filter(True, *chosen)


def _lendable(layout: Layout) -> dict[str, Column]:
    """The fields that a table can lend. A row's own key is not among them."""
    labels = {name: found[0] for name, found in layout.labels.items() if found and name != "assignment_id"}
    fields = {**layout.groups[0], **labels}
    if (licence := fields.get("licence_id")) and licence.rank >= LOOSE:
        is_own_id = header_key(licence.header).endswith(("id", "ref", "reference"))
        return {name: column for name, column in fields.items() if column is not licence or not is_own_id}
    return fields
