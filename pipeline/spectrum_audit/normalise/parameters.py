"""A group's cells as parameters. A value that is filled but unusable becomes NaN, and stops what needs it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.distinct import places_in
from spectrum_audit.normalise.modulation import read_modulation
from spectrum_audit.normalise.numbers import UNREADABLE, parse_numbers, trimmed
from spectrum_audit.normalise.ranges import checked
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.units import Unit

_YES = "yes y true t 1 1.0 ja oui si sí sim sync synchronised synchronized synchronous 是 同步"
_NO = "no n false f 0 0.0 nein non não async unsynchronised unsynchronized asynchronous 否 非同步"
_TRUTH = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
UNKNOWN_FORMULA = "?"


@dataclass(frozen=True)
class Conventions:
    """How a table writes numbers, as its values have settled it."""

    decimal: str = "."
    units: Mapping[int, Unit] = field(default_factory=dict)  # by position, for columns that name none
    # Shown each number that is not plain, since those may overturn the decimal mark.
    on_written: Callable[[pl.Series], None] | None = field(default=None, compare=False)

    def unit(self, name: str, column: Column) -> Unit | None:
        quantity = FIELDS[name].quantity
        default = None if FIELDS[name].needs_unit or quantity is None else quantity.base
        return column.unit or self.units.get(column.position) or default

    def read(self, texts: pl.Series, name: str, column: Column) -> pl.Series:
        """A numeric field's values, not yet checked for range."""
        declared, unit = FIELDS[name], self.unit(name, column)
        assert declared.quantity
        factor = unit.factor if unit else None
        values = parse_numbers(texts, declared.quantity, factor, self.decimal, self.on_written).alias(name)
        if declared.zero_is_empty and (values == 0).any():
            return values.set(values == 0, None)
        return values

    def read_valid(self, texts: pl.Series, name: str, column: Column) -> pl.Series:
        """As `read`, with NaN for what is out of range."""
        return next(checked([self.read(texts, name, column)]))


def _by_distinct(texts: pl.Series, meaning: pl.Expr) -> pl.Series:
    distinct = texts.drop_nulls().unique()
    meanings = distinct.to_frame("text").select(meaning).to_series()
    return meanings.gather(places_in(texts, distinct))


def read_parameters(cells: pl.DataFrame, group: Group, conventions: Conventions) -> pl.DataFrame:
    """A column for each field that a rule may read. Words are in lower case."""
    numbers = [
        conventions.read(cells[column.name], name, column)
        for name, column in group.items()
        if name in NUMERIC_FIELDS
    ]
    found = list(checked(numbers))
    word = trimmed(pl.col("text")).str.normalize("NFKC").str.to_lowercase().str.strip_suffix(".")
    if "synchronised" in group:
        truth = word.replace_strict(_TRUTH, default=UNREADABLE, return_dtype=pl.Float64)
        meaning: pl.Expr = pl.when(word.is_not_null()).then(truth)
        found.append(_by_distinct(cells[group["synchronised"].name], meaning).alias("synchronised"))
    if "formula" in group:
        spelt = word.str.replace_all("[ _/]+", "-")
        meaning = pl.when(~spelt.is_in(list(FORMULAS))).then(pl.lit(UNKNOWN_FORMULA)).otherwise(spelt)
        found.append(_by_distinct(cells[group["formula"].name], meaning).alias("formula"))
    if "modulation" in group:
        found += read_modulation(cells[group["modulation"].name]).get_columns()
    for name in {"system", "service"}.intersection(group):
        found.append(_by_distinct(cells[group[name].name], word.str.head(200)).alias(name))
    return complete(cells.select("distinct_row").hstack(found))


def complete(parameters: pl.DataFrame) -> pl.DataFrame:
    """Add the fields that the register lacks, and derive those that another field gives."""
    dtypes: dict[str, type[pl.DataType]] = dict.fromkeys(
        (*NUMERIC_FIELDS, "synchronised", "order", "code_rate"), pl.Float64
    )
    dtypes |= dict.fromkeys(("formula", "family", "system", "service"), pl.String)
    present = set(parameters.columns)
    lowest, highest = pl.col("min_mod_freq"), pl.col("max_mod_freq")
    return parameters.with_columns(
        pl.lit(None, dtype).alias(name) for name, dtype in dtypes.items() if name not in present
    ).with_columns(
        deviation_is_shift=pl.col("deviation").is_null() & pl.col("shift").is_not_null(),
        deviation=pl.coalesce("deviation", pl.col("shift") / 2),
        states=pl.coalesce("states", "order"),
        fec_rate=pl.coalesce("fec_rate", "code_rate"),
        min_mod_freq=pl.when(lowest > highest).then(UNREADABLE).otherwise(lowest),
    )
