"""Noticing that a table goes on under another header, or in other units."""

import re
from collections.abc import Mapping

import polars as pl

from spectrum_audit.ingest.table import CELL_MARK, LINE, Row, cell_column
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.header import UNIT_TITLE, is_units_row, units_in_title
from spectrum_audit.layout.names import claim_of
from spectrum_audit.layout.spelling import header_key
from spectrum_schemas.designator import RESEMBLANCE
from spectrum_schemas.fields import DESIGNATOR_FIELDS, NUMERIC_FIELDS
from spectrum_schemas.units import is_unit

_LINE = pl.col(LINE)
_NUMBER_CELL = rf"(?:^|{CELL_MARK})[-+]?[0-9][0-9.,]*(?:$|{CELL_MARK})"


def is_wordy() -> pl.Expr:
    """Whether a row could be a header, going by its `line`."""
    return ~_LINE.str.contains(f"{_NUMBER_CELL}|{RESEMBLANCE}|[0-9]{{3}}")


def section_starts(rows: pl.DataFrame, layout: Layout) -> pl.Series:
    """For each of these rows, none of which repeats the header, whether it changes how the rest is read."""
    columns = [column.name for column in (*layout.columns(), *layout.licence)]
    candidates = rows.filter(is_wordy() | _LINE.str.contains(UNIT_TITLE)).unique(LINE)
    starts = [
        row[LINE]
        for row in candidates[LINE, *dict.fromkeys(columns)].to_dicts()
        if _starts_section(row, layout)
    ]
    return rows[LINE].is_in(starts)


def _starts_section(row: Mapping[str, str | None], layout: Layout) -> bool:
    header = layout.header
    cells = (row[LINE] or "").split(CELL_MARK)
    if units := units_in_title(cells):
        return len(cells) < 3 and units != header.title_units
    claims = [claim for cell in cells if (claim := claim_of(cell))]
    own = {header.names[column.position].strip() for column in layout.columns(*DESIGNATOR_FIELDS)}
    names_designator = any(claim.field in DESIGNATOR_FIELDS for claim in claims) or not own.isdisjoint(cells)
    known = set(map(header_key, header.names)) - {""}
    # A table with no designator is known again by one of its own names.
    is_named = names_designator if own else not known.isdisjoint(map(header_key, cells))
    if is_named and sum(bool(claim_of(cell)) or header_key(cell) in known for cell in cells) > 1:
        return True
    placed = Row(0, [row.get(cell_column(at)) or "" for at in range(len(header.names))])
    has_unit = any(is_unit(placed.cells[column.position]) for column in layout.columns(*NUMERIC_FIELDS))
    has_no_record = not any(placed.cells[c.position].strip(" -") for c in layout.columns(*DESIGNATOR_FIELDS))
    return (
        has_unit and has_no_record and not re.search("[0-9]", "".join(cells)) and is_units_row(placed, header)
    )
