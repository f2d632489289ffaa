"""How a table is laid out, in one pass: its header, then its columns, then where its records are."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import Row, Scan, Table
from spectrum_audit.layout.assignments import assignment_column
from spectrum_audit.layout.by_content import header_by_content
from spectrum_audit.layout.by_name import header_by_name
from spectrum_audit.layout.by_profile import header_by_profile
from spectrum_audit.layout.claims import chosen_position
from spectrum_audit.layout.columns import Column, Group, Hint, column_of, each_column
from spectrum_audit.layout.content import designator_columns, filled_cells, has_number, holds_data, mostly
from spectrum_audit.layout.groups import group_columns
from spectrum_audit.layout.header import Header, in_other_units, with_title_units, without_needless_address
from spectrum_audit.layout.scan import scan_of
from spectrum_audit.layout.sheet_choices import for_table
from spectrum_audit.settings import ColumnChoice, Profile, Settings
from spectrum_audit.wording.notes import Urgent
from spectrum_audit.wording.sentences import quoted, say
from spectrum_schemas.fields import LABEL_FIELDS, NUMERIC_FIELDS

_MOST_LIKENED = 200  # columns
_FIRST_ROWS = 200


@dataclass(frozen=True)
class Layout:
    header: Header
    groups: tuple[Group, ...]
    labels: Mapping[str, tuple[Column, ...]]  # of each field's columns, the first that is filled counts
    scan: Scan
    choices_met: frozenset[ColumnChoice]
    notes: tuple[str, ...]
    licences_have_digits: bool = False  # so a word in their column is none
    first_rows: tuple[Row, ...] = ()  # a few of those under the header
    hints: tuple[Hint, ...] = ()
    changes: Mapping[int, Mapping[int, str]] | None = None  # texts to read instead, by position and row

    @property
    def profile(self) -> Profile | None:
        return self.header.profile

    @property
    def header_row(self) -> int:
        return max(self.header.rows[0].number, 1) if self.header.rows else 1

    @property
    def licence(self) -> tuple[Column, ...]:
        return self.labels.get("licence_id", ())

    def columns(self, *fields: str) -> list[Column]:
        """The columns of these fields in any group, or of all the groups' fields."""
        found = (c for group in self.groups for name, c in each_column(group) if not fields or name in fields)
        return list(dict.fromkeys(found))

    @property
    def fields(self) -> dict[str, tuple[str, Column]]:
        """Each field and its column, under its name in the reports.

        In a second group that is `deviation(2)`, and for a second column of one group `deviation(or 2)`.
        """
        found = {name: (name, columns[0]) for name, columns in self.labels.items() if columns}
        for number, group in enumerate(self.groups, 1):
            for name, column in group.items():
                first, *others = column.each
                is_first_group = self.columns(name)[0] == first
                found[name if is_first_group else f"{name}({number})"] = name, first
                for place, other in enumerate(others, 2):
                    found[f"{name}(or {place})" if is_first_group else f"{name}({number}, or {place})"] = (
                        name,
                        other,
                    )
        return found

    def with_wanted(self, positions: Iterable[int]) -> "Layout":
        """The same layout, with these columns read too."""
        added = set(positions)
        wanted = tuple(sorted({*self.scan.wanted, *added}))
        return replace(self, scan=replace(self.scan, wanted=wanted, watched=self.scan.watched - added))

    def with_numeric(self, columns: Iterable[Column]) -> "Layout":
        """The same layout, with these columns read as numbers too."""
        numeric = self.scan.numeric.union(column.position for column in columns)
        return replace(self, scan=replace(self.scan, numeric=numeric))

    def with_groups(self, groups: tuple[Group, ...], hints: Iterable[Hint]) -> "Layout":
        """The layout once its doubtful columns are settled, which reads those that are in use."""
        settled = replace(self, groups=groups, hints=tuple(hints))
        used = {column.position for column in settled.columns()}
        dropped = {column.position for column in self.columns()} - used - {self.scan.key}
        wanted = tuple(position for position in self.scan.wanted if position not in dropped)
        settled = replace(
            settled, scan=replace(self.scan, wanted=wanted, numeric=self.scan.numeric - dropped)
        )
        return settled.with_wanted(used).with_numeric(settled.columns(*NUMERIC_FIELDS))

    def is_used(self, position: int) -> bool:
        return position in self.scan.wanted and position not in self.scan.watched

    @property
    def unused_headers(self) -> list[str]:
        return [h.strip() for at, h in enumerate(self.header.names) if h.strip() and not self.is_used(at)]


def find_layout(table: Table, settings: Settings) -> tuple[Table, Layout] | None:
    """The reading of the table that shows a designator column, with its layout."""
    settings = for_table(settings, table)
    readings = [table, *table.other_readings()]
    # From the surest way of finding the header to the least sure.
    for find_header, reading in product((header_by_name, header_by_profile, header_by_content), readings):
        if reading.needs_named_header and find_header is not header_by_name:
            continue
        header = find_header(reading, reading.head, settings)
        # In a table of one column no character is a separator, and that reading comes last.
        is_usable = header and (len(header.names) > 1 or reading is readings[-1])
        if (
            header
            and is_usable
            and (layout := _layout(reading, reading.head, header, settings, reading.first_row))
        ):
            return reading, layout
        if find_header is header_by_content and len(designator_columns(reading.head)) > 1:
            break  # the user must choose; another separator would only run them together
    return None


def next_section(table: Table, earlier: Layout, row: int, settings: Settings) -> Layout:
    """The layout from a row on that has another header, another row of units, or a title with a unit."""
    settings = for_table(settings, table)
    head = table.rows_from(row)
    records = next((at for at, line in enumerate(head) if holds_data(line) or has_number(line)), len(head))
    for find_header in (header_by_name, header_by_content):
        header = find_header(table, head, settings)
        is_at_top = header and header.rows and header.rows[0] in head[:records]
        if header and is_at_top and (layout := _layout(table, head, header, settings, row, earlier.header)):
            return layout
    layout = _layout(table, head, in_other_units(earlier.header, head), settings, row)
    return layout or replace(earlier, scan=replace(earlier.scan, first_row=row + head[0].lines), notes=())


def _layout(
    table: Table,
    head: Sequence[Row],
    header: Header,
    settings: Settings,
    top: int,
    earlier: Header | None = None,
) -> Layout | None:
    """The layout under this header, if it gives a designator. `top` is the section's first row."""
    limits.check_columns(table.label, len(header.names))
    header = without_needless_address(header, settings)
    below = header.rows_below(head)
    if earlier and earlier.names == header.names:
        header = replace(header, title_units=earlier.title_units)
    header = with_title_units(
        header, [row for row in head if header.rows and row.number < header.rows[0].number]
    )
    groups, notes = group_columns(header, below, table.label)
    if not groups or not all(
        _has_unit(group["class_width"], below) for group in groups if "class_width" in group
    ):
        return None
    labels: dict[str, tuple[Column, ...]] = {
        name: (groups[0][name],) for name in LABEL_FIELDS if name in groups[0]
    }
    if not header.rows:
        ranked = sorted((c.rank, at) for at, c in header.claims.items() if c.field == "licence_id")
        labels["licence_id"] = tuple(column_of(header, at, below) for _, at in ranked)
    is_chosen = any(choice.field == "assignment_id" for choice in settings.columns)
    may_be_guessed = "assignment_id" not in labels and not is_chosen
    if may_be_guessed and (key := assignment_column(table, header, below, labels.get("licence_id", ()))):
        labels["assignment_id"] = (key,)
    groups = tuple({f: c for f, c in group.items() if f not in LABEL_FIELDS} for group in groups)
    scan, scan_notes = scan_of(table, head, header, groups, list(chain(*labels.values())), top)
    notes = [*scan_notes, *header.notes, *notes, *_unread_designators(header, below, scan)]
    if len(head) >= limits.HEAD_ROWS and not header.profile:
        scan = _with_empty_columns_watched(scan, header, below)
    met = frozenset(c for c in settings.columns if chosen_position(header.names, c) is not None)
    has_digits = all(
        mostly(list(filter(holds_data, below)), c.position, re.compile(r"\d").search)
        for c in labels.get("licence_id", ())[:1]
    )
    layout = Layout(header, groups, labels, scan, met, tuple(notes), has_digits, tuple(below[:_FIRST_ROWS]))
    return replace(layout, changes=settings.known_changes.get((table.file, table.sheet)))


def _has_unit(column: Column, below: Sequence[Row]) -> bool:
    in_cells = mostly(below, column.position, re.compile(r"[0-9] ?[^\W\d]").search)
    return bool(column.unit) or column.unit_position is not None or in_cells


def _unread_designators(header: Header, below: Sequence[Row], scan: Scan) -> Iterator[str]:
    for at in designator_columns(below):
        if at not in scan.wanted and at < len(header.names):
            yield unread_designators_note(header, at)


def unread_designators_note(header: Header, position: int) -> str:
    name = header.names[position].strip()
    return Urgent(
        say(
            "Column {name} holds designators too, and was not audited. To audit several, "
            "give --column designator=HEADER for each.",
            name=quoted(name) if name else position + 1,
        )
    )


def _with_empty_columns_watched(scan: Scan, header: Header, below: Sequence[Row]) -> Scan:
    """Also read the named columns that the first rows leave empty, since nothing shows what they hold."""
    unread = (
        at for at, name in enumerate(header.names[:_MOST_LIKENED]) if name.strip() and at not in scan.wanted
    )
    empty = frozenset(at for at in unread if not filled_cells(below, at))
    return replace(scan, wanted=tuple(sorted({*scan.wanted, *empty})), watched=empty)
