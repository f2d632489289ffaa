"""Finding the column that holds each row's own key."""

from collections.abc import Sequence

from spectrum_audit.ingest.table import Row, Table
from spectrum_audit.layout.columns import Column, is_run_of_numbers
from spectrum_audit.layout.content import filled_cells
from spectrum_audit.layout.header import Header
from spectrum_audit.layout.spelling import header_key, keys_of


def assignment_column(
    table: Table, header: Header, below: Sequence[Row], licence: Sequence[Column]
) -> Column | None:
    """The database's primary key; or else a column named for the assignment; or else a bare id."""
    if len(table.primary_key) == 1 and table.primary_key[0] in header.names:
        return Column(header.names.index(table.primary_key[0]), table.primary_key[0])
    keys = [header_key(name) for name in header.names]
    for kind in ("assignment_key", "bare_key"):
        for position in (at for at, key in enumerate(keys) if key in keys_of("headers", kind)):
            cells = filled_cells(below, position)
            is_bare = kind == "bare_key"
            is_licence = any(column.position == position for column in licence)
            # A key that repeats is another table's, such as that of a list of emission codes.
            if len(set(cells)) == len(cells) and not (is_bare and is_licence):
                is_counter = is_bare and is_run_of_numbers(cells)
                return Column(
                    position, header.names[position].strip(), is_counter=is_counter, is_bare_id=is_bare
                )
    return None
