"""The scan that a reader is given, from the header and the first rows."""

import re
from collections.abc import Sequence
from itertools import takewhile

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.table import Row, Scan, Table
from spectrum_audit.layout.columns import Column, Group, each_column
from spectrum_audit.layout.content import holds_data, is_designator, usual_width
from spectrum_audit.layout.header import Header
from spectrum_audit.wording.counts import listed_rows
from spectrum_audit.wording.sentences import say_count
from spectrum_schemas.designator import CLASS, CODE, USUAL_START
from spectrum_schemas.fields import DESIGNATOR_FIELDS, NUMERIC_FIELDS


def scan_of(
    table: Table,
    head: Sequence[Row],
    header: Header,
    groups: Sequence[Group],
    labels: Sequence[Column],
    top: int,
) -> tuple[Scan, list[str]]:
    """The scan, and a note on the rows that it passes over."""
    used = [pair for group in groups for pair in each_column(group)]
    units = {column.unit_position for _, column in used if column.unit_position is not None}
    first_row = _first_row(head, header, [c.position for field, c in used if field in DESIGNATOR_FIELDS], top)
    width = _width(table, header, header.rows_below(head))
    profile = header.profile
    key, usual_key = _telltale(groups[0], labels)
    scan = Scan(
        first_row=first_row,
        width=width,
        named_width=max(
            (at + 1 for at, n in enumerate(header.names) if n.strip()), default=len(header.names)
        ),
        wanted=tuple(
            sorted({column.position for _, column in used} | {c.position for c in labels} | units | {key})
        ),
        numeric=frozenset(column.position for field, column in used if field in NUMERIC_FIELDS),
        quoted=profile.quoted if profile else True,
        open_ended=not header.rows,
        record_type=profile.record_type if profile else None,
        key=key,
        usual_key=usual_key,
        next_to_key=key + 1 if "designator" in groups[0] and _shows_shift(header, head, key) else None,
        is_rectangular=_is_rectangular(header.rows_below(head), width),
    )
    skipped = range(top, min(first_row, header.rows[0].number)) if header.rows else range(0)
    note = say_count(
        "Above the header, and not records: row {rows}.",
        "Above the header, and not records: rows {rows}.",
        len(skipped),
        rows=listed_rows(skipped, 8),
    )
    return scan, [note] if skipped else []


def _telltale(group: Group, labels: Sequence[Column]) -> tuple[int, str]:
    """A column, and a pattern that it fits in an ordinary record but not in a header or a title."""
    patterns = {"designator": USUAL_START, "bandwidth_code": f"^{CODE}$", "emission_class": f"^{CLASS}$"}
    patterns |= dict.fromkeys(NUMERIC_FIELDS, r"^\s*[-+±]?[0-9.,]")
    found = ((group[name].position, pattern) for name, pattern in patterns.items() if name in group)
    return next(found, (labels[0].position if labels else 0, "[0-9]"))


def _shows_shift(header: Header, head: Sequence[Row], key: int) -> bool:
    """Whether a designator in the next column can only have slipped there."""
    name = "".join(header.names[key + 1 : key + 2])
    claim = header.claims.get(key + 1)
    is_for_designators = re.search("(?i)emiss|designat|發射|发射", name) or (
        claim and claim.field in DESIGNATOR_FIELDS
    )
    pairs = (row.cells[key : key + 2] for row in header.rows_below(head) if len(row.cells) > key + 1)
    return (
        key + 1 < len(header.names)
        and not is_for_designators
        and not any(all(map(is_designator, p)) for p in pairs)
    )


def _first_row(head: Sequence[Row], header: Header, designators: Sequence[int], top: int) -> int:
    if not header.rows:
        return top
    # Sorting a sheet can move its header down among the records.
    for row in takewhile(lambda row: row.number < header.rows[0].number, head):
        if len(row.cells) == len(header.names) > 2 and any(
            is_designator(row.cells[at]) for at in designators
        ):
            return row.number
    return header.rows[-1].number + header.rows[-1].lines


def _width(table: Table, header: Header, records: Sequence[Row]) -> int:
    """The header's width, and any separators that end most rows though not the header."""
    named = len(header.names)
    usual = usual_width(records)
    is_spare = not any("".join(row.cells[named:]).strip() for row in records if len(row.cells) == usual)
    is_widened = table.delimiter is not None and is_spare and named < usual <= limits.COLUMNS
    return usual if is_widened and len(records) > 2 else named


def _is_rectangular(records: Sequence[Row], width: int) -> bool:
    """Whether the file writes out every cell of a row, so that a short line is a piece of one."""
    lengths = [len(row.cells) for row in records if holds_data(row)]
    return width > 2 and lengths.count(width) > len(lengths) / 2
