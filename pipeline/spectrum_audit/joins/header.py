"""The header of a table that has no designator to go by."""

import re
from dataclasses import replace
from itertools import takewhile

from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.claims import claim_columns, with_choices
from spectrum_audit.layout.content import filled_cells, has_number, usual_width
from spectrum_audit.layout.evidence import values_fit
from spectrum_audit.layout.header import Header, with_title_units, with_units_row
from spectrum_audit.layout.names import claim_of, is_counter_name
from spectrum_audit.settings import JoinRequest, Profile, Settings
from spectrum_schemas.fields import LABEL_FIELDS

_HEADER_ROWS = 20


def header_by_record_type(
    table: Table, request: JoinRequest, profile: Profile | None
) -> tuple[Table, Header]:
    delimiter = profile.delimiter if profile else None
    reading = next((t for t in (table, *table.other_readings()) if delimiter in (None, t.delimiter)), table)
    width = usual_width([row for row in reading.head if row.cells[0] == request.record_type])
    return reading, Header([""] * width, {}, profile)


def widest_header(table: Table, settings: Settings, profile: Profile | None) -> tuple[Table, Header]:
    # A column's number means the audited table's.
    choices = [choice for choice in settings.columns if not choice.header.isdecimal()]
    named = profile and replace(
        profile,
        columns={f: tuple(p for p in places if isinstance(p, str)) for f, places in profile.columns.items()},
    )

    def header_of(row: Row) -> Header:
        # The column `name` of the table `licensees` is a licensee's name.
        noun = re.sub("(?i)s$", "", table.names[-1])
        implied = {
            at: claim
            for at, name in enumerate(row.cells)
            if name.strip() and not is_counter_name(name) and (claim := claim_of(f"{noun} {name}"))
        }
        claims = {at: claim for at, claim in implied.items() if claim.field in LABEL_FIELDS}
        claims |= claim_columns(row.cells, named, replace(settings, columns=()))
        return Header(row.cells, with_choices(claims, row.cells, choices), named, (row,))

    found = []
    for reading in (table, *(other for other in table.other_readings() if not other.needs_named_header)):
        top = reading.head[: 1 if reading.has_only_records else _HEADER_ROWS]
        rows = list(takewhile(lambda row: not has_number(row), top)) or top[:1]
        # A row of records may have a value that reads as a name, so a later row must be wider to win.
        widest = max(
            rows, key=lambda row: sum(bool(cell.strip()) for cell in row.cells), default=Row(0, [""])
        )
        found.append((reading, header_of(widest)))
    reading, header = max(found, key=lambda pair: (len(pair[1].claims), len(pair[1].names)))
    titles = [row for row in reading.head if row.number < header.rows[0].number]
    header = with_title_units(
        header if reading.has_only_records else with_units_row(header, reading.head), titles
    )
    below = header.rows_below(reading.head)
    return reading, replace(
        header, claims={at: c for at, c in header.claims.items() if values_fit(c, filled_cells(below, at))}
    )
