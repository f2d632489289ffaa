"""A table beside its own earlier self, and how it has changed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from spectrum_audit.results.result import Input
from spectrum_audit.rules.changes import Change
from spectrum_schemas.fields import DESIGNATOR_FIELDS

TableKey = tuple[str, str | None]  # file and sheet

# A designator may be stored in another form, and no check rests on an assignment's id or an address.
_NEVER_LOST = (*DESIGNATOR_FIELDS, "class_width", "assignment_id", "address")


def table_key(item: Input) -> TableKey:
    return item.file, item.sheet


@dataclass(frozen=True)
class Pair:
    earlier: Input
    now: Input
    is_filtered_alike: bool  # both runs had the same --where

    @cached_property
    def change(self) -> Change:
        """The columns and the records that the table has lost."""
        earlier = self.earlier
        now = self.now
        before = earlier.expected_records or earlier.records
        if now.format is None:  # it is gone, or is an empty file that --allow-empty let through
            return Change({}, before, 0)
        if not now.columns:  # it is there, but no designator was found in it
            return Change({name: self._had[name] for name in DESIGNATOR_FIELDS if name in self._had}, 0, 0)
        lost = {name: header for name, header in self._had.items() if self._is_lost(name, header)}
        records = now.records + now.lent
        if self.is_filtered_alike:
            return Change(lost, before, records, self._empty)
        return Change(lost, before + earlier.left_out, records + now.left_out, self._empty)

    @cached_property
    def _had(self) -> dict[str, str]:
        """Each field's header in the baseline, or before that if it was lost already."""
        return self.earlier.lost_columns | self.earlier.columns

    @cached_property
    def _empty(self) -> list[str]:
        """The fields that have no value now. A baseline that does not list its own can show none emptied."""
        can_tell = self.now.records and self.earlier.empty_columns is not None
        return (self.now.empty_columns or []) if can_tell else []

    def _is_lost(self, name: str, header: str) -> bool:
        unusable = (*self.now.lacking_unit, *self._empty)
        usable = {field: own for field, own in self.now.columns.items() if field not in unusable}
        is_read_as_another = header in usable.values()
        if name in usable or name in _NEVER_LOST or is_read_as_another:
            return False
        if name in self.earlier.lost_columns:
            return True
        never_had_unit = name in self.now.lacking_unit and name not in self.earlier.units
        was_always_empty = name in self._empty and name in (self.earlier.empty_columns or ())
        return not never_had_unit and not was_always_empty


def whole_tables(inputs: Iterable[Input]) -> dict[TableKey, Input]:
    """Each table with its sections put together."""
    tables: dict[TableKey, Input] = {}
    for item in inputs:
        first = tables.get(table_key(item))
        tables[table_key(item)] = _put_together(first, item) if first else item
    return tables


def _put_together(first: Input, second: Input) -> Input:
    return replace(
        first,
        records=first.records + second.records,
        orphans=first.orphans + second.orphans,
        orphan_ids=first.orphan_ids + second.orphan_ids,
        left_out=first.left_out + second.left_out,
        columns=second.columns | first.columns,
        units=second.units | first.units,
        lacking_unit=second.lacking_unit | first.lacking_unit,
        empty_columns=None if first.empty_columns is None else _empty_in_both(first, second),
        licences=first.licences + second.licences,
    )


def _empty_in_both(*sections: Input) -> list[str]:
    filled = {name for item in sections for name in item.columns if name not in (item.empty_columns or ())}
    return sorted({name for item in sections for name in item.columns} - filled)


def is_in_tables(tables: Iterable[Input]) -> pl.Expr:
    """Whether a finding is in one of these tables."""
    names = [f"{item.file}\0{item.sheet or ''}" for item in tables]
    return pl.concat_str("file", pl.col("sheet").fill_null(""), separator="\0").is_in(names)


def of_tables(pairs: Iterable[Pair]) -> pl.Expr:
    """Whether a finding of the baseline is in one of these tables."""
    return is_in_tables(pair.earlier for pair in pairs)
