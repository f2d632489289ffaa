"""The layout of a table that has no designator to go by."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from spectrum_audit.errors import AuditError
from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.assignments import assignment_column
from spectrum_audit.layout.by_values import values_fit
from spectrum_audit.layout.claims import chosen_position, claim_columns, position_of, with_choices
from spectrum_audit.layout.columns import column_of
from spectrum_audit.layout.content import filled_cells, has_number, usual_width
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.header import (
    Header,
    in_other_units,
    with_title_units,
    with_units_row,
    without_needless_address,
)
from spectrum_audit.layout.names import RECEIVER, claim_of, is_counter_name
from spectrum_audit.layout.scan import scan_of
from spectrum_audit.layout.spelling import header_key
from spectrum_audit.settings import ColumnChoice, JoinRequest, Profile, Settings
from spectrum_audit.wording.sentences import say
from spectrum_schemas.fields import DESIGNATOR_FIELDS, LABEL_FIELDS

_HEADER_ROWS = 20


def other_layout(
    table: Table, settings: Settings, profile: Profile | None, request: JoinRequest | None = None
) -> tuple[Table, Layout]:
    """The reading of the table that shows the most fields, with its layout."""
    readings = [table, *(other for other in table.other_readings() if not other.needs_named_header)]
    if request and request.record_type:
        delimiter = profile.delimiter if profile else None
        reading = next((other for other in readings if delimiter in (None, other.delimiter)), table)
        width = usual_width([row for row in reading.head if row.cells[0] == request.record_type])
        layout = _layout(reading, reading.head, Header([""] * width, {}, profile), settings, request)
        scan = replace(layout.scan, record_type=request.record_type, key=None)
        return reading, replace(layout, scan=replace(scan, named_width=max(scan.wanted) + 1))
    headers = {reading: _widest_header(reading, reading.head, settings, profile) for reading in readings}
    reading, header = max(headers.items(), key=lambda pair: (len(pair[1].claims), len(pair[1].names)))
    return reading, _layout(reading, reading.head, header, settings, request)


def next_other_section(
    table: Table, earlier: Layout, row: int, settings: Settings, request: JoinRequest | None = None
) -> Layout:
    head = table.rows_from(row)
    header = _widest_header(table, head, settings, earlier.profile)
    if set(map(header_key, header.names)).isdisjoint(filter(None, map(header_key, earlier.header.names))):
        header = in_other_units(earlier.header, head)
    elif not header.title_units and header.names == earlier.header.names:
        header = replace(header, title_units=earlier.header.title_units)
    return _layout(table, head, header, settings, request)


def _widest_header(table: Table, head: Sequence[Row], settings: Settings, profile: Profile | None) -> Header:
    # What a profile says of positions and of quotes is about the audited table.
    named = profile and replace(
        profile,
        columns={f: tuple(p for p in places if isinstance(p, str)) for f, places in profile.columns.items()},
        quoted=True,
        record_type=None,
    )
    top = head[: 1 if table.has_only_records else _HEADER_ROWS]
    rows = list(takewhile(lambda row: not has_number(row), top)) or top[:1]
    # A row of records may have a value that reads as a name, so a later row must be wider to win.
    row = max(rows, key=lambda row: sum(bool(cell.strip()) for cell in row.cells), default=Row(0, [""]))
    # The column `name` of the table `licensees` is a licensee's name.
    noun = re.sub("(?i)s$", "", table.names[-1].rpartition(".")[2])
    implied = {
        at: claim_of(f"{noun} {name}") for at, name in enumerate(row.cells) if not is_counter_name(name)
    }
    claims = {at: claim for at, claim in implied.items() if claim and claim.field in LABEL_FIELDS}
    claims |= claim_columns(row.cells, named, replace(settings, columns=()))
    header = Header(row.cells, with_choices(claims, row.cells, _by_name(settings)), named, (row,))
    header = header if table.has_only_records else with_units_row(header, head)
    header = with_title_units(header, [title for title in head if title.number < row.number])
    below = header.rows_below(head)
    fitting = {at: claim for at, claim in header.claims.items() if values_fit(claim, filled_cells(below, at))}
    return replace(header, claims=fitting)


def _by_name(settings: Settings) -> list[ColumnChoice]:
    """A column's number means the audited table's."""
    return [choice for choice in settings.columns if not choice.header.isdecimal()]


def _layout(
    table: Table, head: Sequence[Row], header: Header, settings: Settings, request: JoinRequest | None
) -> Layout:
    for name, place in request.columns if request else ():
        if (at := position_of(header.names, place)) is not None:
            choice = ColumnChoice(name, str(at + 1))
            header = replace(header, claims=with_choices(header.claims, header.names, [choice]))
        elif request and not request.is_optional:
            raise AuditError(
                say(
                    "{table} has no column '{header}', which [[join]] names.", table=table.label, header=place
                )
            )
    header = without_needless_address(header, settings)
    below = header.rows_below(head)
    offered = [
        (claim.field, column_of(header, at, below))
        for at, claim in header.claims.items()
        if claim.field not in (*DESIGNATOR_FIELDS, "class_width") and claim.group != RECEIVER
    ]
    best = dict(sorted(offered, key=lambda o: (o[1].vagueness, o[1].rank, o[1].position), reverse=True))
    labels = {name: best.pop(name) for name in LABEL_FIELDS if name in best}
    if key := assignment_column(table, header, below, list(labels.values())):
        labels.setdefault("assignment_id", key)
    scan, _ = scan_of(table, head, header, [best], list(labels.values()), table.first_row)
    met = frozenset(c for c in _by_name(settings) if chosen_position(header.names, c) is not None)
    scan = replace(scan, is_rectangular=False)
    layout = Layout(header, (best,), {name: (c,) for name, c in labels.items()}, scan, met, header.notes)
    return replace(
        layout, first_rows=tuple(below), changes=settings.known_changes.get((table.file, table.sheet))
    )
