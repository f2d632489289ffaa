"""How a table writes its numbers: the decimal mark, and the units that its headers leave out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import polars as pl

from spectrum_audit.layout.columns import Column, Group, has_designator
from spectrum_audit.layout.find import Layout
from spectrum_audit.layout.rows import Rows
from spectrum_audit.normalise.decimal_marks import DecimalMarks
from spectrum_audit.normalise.frequencies import clear_winner, ordinary_shares
from spectrum_audit.normalise.widths import WidthColumn, is_bare_number
from spectrum_audit.radio.lookup import Radio
from spectrum_audit.wording.sentences import Urgent, say
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.units import FREQUENCY


class Settled(NamedTuple):
    """What a column has proved to hold: its field, and the column with its unit."""

    name: str
    column: Column
    notes: Sequence[str] = ()
    lacks_unit: bool = False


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


def settle_column(
    name: str,
    column: Column,
    group: Group,
    decimal: str,
    look_ahead: Callable[[], Iterable[pl.DataFrame]],
    radio: Radio,
) -> Settled:
    """Settle a column's field and unit by its values. `group` has the designator that it goes with."""
    notes: list[str] = []
    if name == "necessary_bandwidth" or (name == "channel_width" and not column.unit):
        width = WidthColumn(name, column, group)
        for records in look_ahead():
            width.count(records, decimal)
        if not width.lacks_unit:
            name = "channel_width" if width.is_channel_in_disguise else name
            return Settled(
                name,
                replace(column, unit=column.unit or width.inferred_unit, step=width.step(decimal)),
                list(width.notes()),
            )
        notes += width.notes()
    elif column.unit or not FIELDS[name].needs_unit or not any(_have_bare_numbers(column, look_ahead())):
        return Settled(name, column)
    elif name == "frequency":
        shares = ordinary_shares(column, group, list(product(decimal, FREQUENCY.units)), look_ahead(), radio)
        if (winner := clear_winner(list(shares.values()))) is not None:
            note = say(
                "'{header}' names no unit. It was read as {unit}, which makes most emissions ordinary "
                "for their frequencies; --column overrides that.",
                header=column.header,
                unit=FREQUENCY.units[winner].name,
            )
            return Settled(name, replace(column, unit=FREQUENCY.units[winner]), [note])
    note = Urgent(
        say(
            "'{header}' names no unit, so the checks that need it were skipped. Give one, as in {option}.",
            header=column.header,
            option=f'--column {name}_{"mhz" if name == "frequency" else "khz"}="{column.header}"',
        )
    )
    return Settled(name, column, [note, *notes], lacks_unit=True)


def _have_bare_numbers(column: Column, batches: Iterable[pl.DataFrame]) -> Iterator[bool]:
    return (records.select(is_bare_number(pl.col(column.name)).any()).item() for records in batches)
