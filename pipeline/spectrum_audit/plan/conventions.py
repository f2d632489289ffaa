"""Which decimal mark a table has."""

from itertools import product

from spectrum_audit.layout.columns import has_designator
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.rows import Rows
from spectrum_audit.normalise.decimal_marks import DecimalMarks
from spectrum_audit.normalise.frequencies import clear_winner, ordinary_shares
from spectrum_audit.radio.lookup import Radio
from spectrum_schemas.fields import NUMERIC_FIELDS
from spectrum_schemas.units import FREQUENCY


def decimal_marks(layout: Layout, rows: Rows, chosen: str | None, radio: Radio) -> DecimalMarks:
    """Read as many rows as it takes to know the table's decimal mark."""
    marks = DecimalMarks(chosen)
    numeric = layout.columns(*NUMERIC_FIELDS)
    for records in rows.look_ahead() if numeric else ():
        marks.see([records[column.name] for column in numeric])
        if marks.is_settled:
            break
    group = layout.groups[0]
    if marks.is_open and (column := group.get("frequency")) and has_designator(group):
        units = [column.unit] if column.unit else FREQUENCY.units
        shares = ordinary_shares(column, group, list(product(".,", units)), rows.look_ahead(), radio)
        winner = clear_winner([max(shares[mark, unit] for unit in units) for mark in ".,"])
        marks.by_frequencies = None if winner is None else ".,"[winner]
    return marks
