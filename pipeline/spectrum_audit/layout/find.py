"""How a table is laid out, in one pass: its header, then its columns, then where its records are."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import ReadPlan, Row, Table
from spectrum_audit.layout.by_content import header_by_content
from spectrum_audit.layout.by_name import header_by_name
from spectrum_audit.layout.by_profile import header_by_profile
from spectrum_audit.layout.claims import chosen_position
from spectrum_audit.layout.columns import Column, Group, group_columns
from spectrum_audit.layout.content import designator_columns, is_designator, usual_width
from spectrum_audit.layout.header import Header
from spectrum_audit.settings import ColumnChoice, Profile, Settings
from spectrum_audit.wording.counts import listed
from spectrum_schemas.fields import DESIGNATOR_FIELDS, NUMERIC_FIELDS


@dataclass(frozen=True)
class Layout:
    groups: tuple[Group, ...]
    licence: tuple[Column, ...]  # the first that is filled names the licence
    plan: ReadPlan
    headers: tuple[str, ...]
    profile: Profile | None
    choices_met: frozenset[ColumnChoice]
    notes: tuple[str, ...]

    def columns(self, *fields: str) -> list[Column]:
        """The columns of these fields in any group, or of all fields but the licence."""
        found = (c for group in self.groups for field, c in group.items() if not fields or field in fields)
        return list(dict.fromkeys(found))

    @property
    def unused_headers(self) -> list[str]:
        return [h.strip() for at, h in enumerate(self.headers) if h.strip() and at not in self.plan.wanted]


def find_layout(table: Table, settings: Settings) -> tuple[Table, Layout] | None:
    """The reading of the table that shows a designator column, with its layout."""
    readings = [table, *table.other_readings()]
    # From the surest way of finding the header to the least sure.
    for find_header, reading in product((header_by_name, header_by_profile, header_by_content), readings):
        header = find_header(reading, settings)
        # In a table of one column no character is a separator, and that reading comes last.
        if header and (len(header.names) > 1 or reading is readings[-1]):
            limits.check_columns(reading.label, len(header.names))
            if layout := _layout(reading, header, settings):
                return reading, layout
        if find_header is header_by_content and len(designator_columns(reading.head)) > 1:
            break  # the user must choose; another separator would only run them together
    return None


def _layout(table: Table, header: Header, settings: Settings) -> Layout | None:
    groups = group_columns(header.claims, header.names, header.profile, table.label)
    if not groups:
        return None
    licence = [groups[0]["licence_id"]] if "licence_id" in groups[0] else []
    if not header.rows:
        ranked = sorted((c.rank, at) for at, c in header.claims.items() if c.field == "licence_id")
        licence = [Column(position, f"column {position + 1}") for _, position in ranked]
    groups = tuple({f: c for f, c in group.items() if f != "licence_id"} for group in groups)
    used = {(field, column.position) for group in groups for field, column in group.items()}
    first_row, notes = _first_row(
        table.head, header, [at for field, at in used if field in DESIGNATOR_FIELDS]
    )
    plan = ReadPlan(
        first_row=first_row,
        width=_width(table, header),
        named_width=max(
            (at + 1 for at, n in enumerate(header.names) if n.strip()), default=len(header.names)
        ),
        wanted=tuple(sorted({at for _, at in used} | {column.position for column in licence})),
        numeric=frozenset(at for field, at in used if field in NUMERIC_FIELDS),
        quoted=header.profile.quoted if header.profile else True,
        open_ended=not header.rows,
        record_type=header.profile.record_type if header.profile else None,
    )
    met = frozenset(c for c in settings.columns if chosen_position(header.names, c) is not None)
    return Layout(
        groups, tuple(licence), plan, tuple(header.names), header.profile, met, (*notes, *header.notes)
    )


def _first_row(head: Sequence[Row], header: Header, designators: Sequence[int]) -> tuple[int, list[str]]:
    if not header.rows:
        return 1, []
    top, bottom = header.rows[0], header.rows[-1]
    above = [row for row in head if row.number < top.number]
    first_row = bottom.number + bottom.lines
    # Sorting a sheet can move its header down among the records.
    for row in above:
        is_as_wide = len(row.cells) == len(header.names) > 2
        if is_as_wide and any(is_designator(row.cells[at]) for at in designators):
            first_row = row.number
            break
    skipped = range(1, min(first_row, top.number))
    rows = f"{'rows' if len(skipped) > 1 else 'row'} {listed(skipped, 8)}"
    return first_row, [f"Above the header, and not records: {rows}."] if skipped else []


def _width(table: Table, header: Header) -> int:
    """The header's width, and any separators that end most rows though not the header."""
    named = len(header.names)
    records = header.rows_below(table.head)
    usual = usual_width(records)
    is_spare = not any("".join(row.cells[named:]).strip() for row in records if len(row.cells) == usual)
    is_widened = table.delimiter is not None and is_spare and named < usual <= limits.COLUMNS
    return usual if is_widened and len(records) > 2 else named
