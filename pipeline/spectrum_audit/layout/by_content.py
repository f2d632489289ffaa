"""Where no name is known: the one column that holds designators, and the header above it if any."""

import re
from dataclasses import replace

from spectrum_audit.designator.repairs import repair
from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.content import designator_columns, filled_cells, has_number, holds_data
from spectrum_audit.layout.header import Header, read_names, with_units_row
from spectrum_audit.layout.names import EXACT, Claim
from spectrum_audit.settings import Settings
from spectrum_audit.wording.sentences import say


def _may_be_header(row: Row, position: int, width: int) -> bool:
    """When in doubt a row is a record: a header has words throughout, and no digit over the designators."""
    name = "".join(filled_cells([row], position))
    is_word = re.fullmatch(r"[^0-9]+", name) and not repair(name)
    return bool(is_word) and not has_number(row) and 2 * len(row.cells) > width


def header_by_content(table: Table, settings: Settings) -> Header | None:
    chosen = [int(c.header) - 1 for c in settings.columns if c.field == "designator" and c.header.isdecimal()]
    head = table.head
    if len(found := chosen or designator_columns(head)) != 1:
        return None
    first = next((index for index, row in enumerate(head) if holds_data(row)), len(head))
    position, width = found[0], max((len(row.cells) for row in head[first : first + 1]), default=0)
    above = [
        read_names(row.cells, [row], settings) for row in head[:first] if _may_be_header(row, position, width)
    ]
    header = (
        max(above, key=lambda h: h.merit)
        if above
        else read_names([""] * max(width, position + 1), [], settings)
    )
    if not chosen:
        name = f"'{header.names[position].strip()}'" if above else position + 1
        note = say("Column {name} was taken for the designator, going by its values.", name=name)
        header = replace(header, claims=header.claims | {position: Claim("designator", EXACT)}, notes=(note,))
    if above:
        return with_units_row(header, head)
    note = say("No header was found. Name other columns by number, as in --column licence_id=1.")
    return replace(header, notes=(*header.notes, note))
