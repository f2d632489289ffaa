"""Each table beside its own earlier self."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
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
        before = earlier.expected_records or earlier.records
        if now.format is None:  # it is gone, or is an empty file that --allow-empty let through
            return Change({}, before, 0)
        if not now.columns:
            return Change({name: had[name] for name in DESIGNATOR_FIELDS if name in had}, 0, 0)
        # A baseline that does not say which columns were empty cannot show that one has been emptied.
        empty = (now.empty_columns or ()) if now.records and earlier.empty_columns is not None else ()
        usable = {n: header for n, header in now.columns.items() if n not in (*now.lacking_unit, *empty)}
        # A column that is now read as another field is not lost, and neither is a designator in another form.
        lost = {
            name: header
            for name, header in had.items()
            if name not in (*usable, *DESIGNATOR_FIELDS, "class_width") and header not in usable.values()
            if name not in now.lacking_unit or name in earlier.units or name in earlier.lost_columns
            if name not in (earlier.empty_columns or ()) or name in earlier.lost_columns or name not in empty
        }
        if self.is_filtered_alike:
            return Change(lost, before, now.records + now.lent, empty)
        return Change(lost, before + earlier.left_out, now.records + now.lent + now.left_out, empty)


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
                empty_columns=None if first.empty_columns is None else _empty_in_both(first, item),
            )
        else:
            tables[item.file, item.sheet] = item
    return tables


def _empty_in_both(*sections: Input) -> list[str]:
    filled = {name for item in sections for name in item.columns if name not in (item.empty_columns or ())}
    return sorted({name for item in sections for name in item.columns} - filled)


def _full_name(item: Input) -> TableKey:
    return os.path.normpath(item.file), item.sheet


def _name_within_input(item: Input) -> TableKey:
    return item.file.removeprefix(item.path).lstrip("/"), item.sheet


def _renamed_or_gone(
    earlier: Sequence[Input], now: Sequence[Input], path: str, present: Collection[TableKey]
) -> Iterator[tuple[Input, Input]]:
    """For the tables of one input that no name pairs."""
    missing = [
        (old, Input(path, file, sheet=old.sheet))
        for old in earlier
        if not {(file := path + old.file.removeprefix(old.path), old.sheet), (file, None)} & set(present)
    ]
    # Tables that were split or put together have lost nothing.
    is_regrouped = now and sum(new.records for new in now) >= sum(old.records for old, _ in missing)
    new_tables = list(now)
    for old, nothing in missing:
        alike = [new for new in new_tables if new.columns == old.columns]
        if alike and (len(missing) == len(now) or not is_regrouped):
            new_tables.remove(new := min(alike, key=lambda new: abs(new.records - old.records)))
            yield old, new
        elif not is_regrouped and (old.records or old.expected_records):
            yield old, nothing


def paired(baseline: Baseline, result: Result) -> list[Pair]:
    """By name; or by the name within the only input on each side; or as the only table on each side.

    A table that is gone from an input is paired with an empty one, unless it seems to have been renamed.
    """
    earlier, now = (list(whole_tables(inputs).values()) for inputs in (baseline.inputs, result.inputs))
    is_one_input = all(len({item.path for item in side}) == 1 for side in (earlier, now))
    name_of = _name_within_input if is_one_input else _full_name
    known = {name_of(item): item for item in earlier}
    couples = [
        (known[name], item) for item in (*now, *result.not_audited) if (name := name_of(item)) in known
    ]
    if not couples and len(earlier) == len(now) == 1:
        couples = [(earlier[0], now[0])]
    for path in dict.fromkeys(item.path for item in now):
        own = [old for old in earlier if is_one_input or os.path.normpath(old.path) == os.path.normpath(path)]
        couples += _renamed_or_gone(
            [old for old in own if all(old is not other for other, _ in couples)],
            [new for new in now if new.path == path and all(new is not other for _, other in couples)],
            path,
            result.present,
        )
    is_alike = sorted(baseline.where) == sorted(map(str, result.settings.where))
    return [Pair(*couple, is_alike) for couple in couples]


def of_tables(pairs: Iterable[Pair]) -> pl.Expr:
    """Whether a finding of the baseline is in one of these tables."""
    names = [f"{pair.earlier.file}\0{pair.earlier.sheet or ''}" for pair in pairs]
    return pl.concat_str("file", pl.col("sheet").fill_null(""), separator="\0").is_in(names)
