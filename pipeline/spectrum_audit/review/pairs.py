"""Each table beside its own earlier self."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from spectrum_audit.results.result import Input, Result
from spectrum_audit.review.baseline import Baseline
from spectrum_audit.rules.changes import Change
from spectrum_schemas.fields import DESIGNATOR_FIELDS

TableKey = tuple[str, str | None]  # file and sheet


@dataclass(frozen=True)
class Pair:
    earlier: Input
    now: Input
    is_filtered_alike: bool

    @cached_property
    def change(self) -> Change:
        earlier, now = self.earlier, self.now
        had = earlier.lost_columns | earlier.columns
        if now.format is None:  # an empty file, which --allow-empty let through
            return Change({}, earlier.records, 0)
        if not now.columns:
            return Change({name: had[name] for name in DESIGNATOR_FIELDS if name in had}, 0, 0)
        usable = {name: header for name, header in now.columns.items() if name not in now.lacking_unit}
        # A column that is now read as another field is not lost, and neither is a designator in another form.
        lost = {
            name: header
            for name, header in had.items()
            if name not in (*usable, *DESIGNATOR_FIELDS, "class_width") and header not in usable.values()
            if name not in now.lacking_unit or name in earlier.units or name in earlier.lost_columns
        }
        if self.is_filtered_alike:
            return Change(lost, earlier.records, now.records + now.lent)
        return Change(lost, earlier.records + earlier.left_out, now.records + now.lent + now.left_out)


def whole_tables(inputs: Iterable[Input]) -> dict[TableKey, Input]:
    """With the sections of each put together."""
    tables: dict[TableKey, Input] = {}
    for item in inputs:
        if first := tables.get((item.file, item.sheet)):
            tables[item.file, item.sheet] = replace(
                first,
                records=first.records + item.records,
                left_out=first.left_out + item.left_out,
                columns=item.columns | first.columns,
                units=item.units | first.units,
                lacking_unit=item.lacking_unit | first.lacking_unit,
            )
        else:
            tables[item.file, item.sheet] = item
    return tables


def _full_name(item: Input) -> TableKey:
    return os.path.normpath(item.file), item.sheet


def _name_within_input(item: Input) -> TableKey:
    return item.file.removeprefix(item.path).lstrip("/"), item.sheet


def paired(baseline: Baseline, result: Result) -> list[Pair]:
    """By name; or by the name within the only input on each side; or as the only table on each side."""
    earlier, now = (list(whole_tables(inputs).values()) for inputs in (baseline.inputs, result.inputs))
    is_one_input = all(len({item.path for item in side}) == 1 for side in (earlier, now))
    name_of = _name_within_input if is_one_input else _full_name
    known = {name_of(item): item for item in earlier}
    couples = [
        (known[name], item) for item in (*now, *result.not_audited) if (name := name_of(item)) in known
    ]
    if not couples and len(earlier) == len(now) == 1:
        couples = [(earlier[0], now[0])]
    is_alike = sorted(baseline.where) == sorted(map(str, result.settings.where))
    return [Pair(*couple, is_alike) for couple in couples]


def of_tables(pairs: Iterable[Pair]) -> pl.Expr:
    """Whether a finding of the baseline is in one of these tables."""
    names = [f"{pair.earlier.file}\0{pair.earlier.sheet or ''}" for pair in pairs]
    return pl.concat_str("file", pl.col("sheet").fill_null(""), separator="\0").is_in(names)
