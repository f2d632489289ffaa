"""A group's cells as parameters. A value that is filled but unusable becomes NaN, and stops what needs it."""

from dataclasses import dataclass
from functools import partial

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.ingest.table import TYPED_NUMBER
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.coding import read_coding
from spectrum_audit.normalise.distinct import places_in
from spectrum_audit.normalise.lists import parse_lists
from spectrum_audit.normalise.modulation import MODULATION_COLUMNS, read_modulation
from spectrum_audit.normalise.numbers import UNREADABLE, parse_numbers, trimmed, without_footnote_marks
from spectrum_audit.normalise.ranges import checked
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.units import Unit
from spectrum_schemas.vocabulary import NO_VALUE, any_word, words

_TRUTH = dict.fromkeys(words("cells", "yes"), 1.0) | dict.fromkeys(words("cells", "no"), 0.0)
_NO_VALUE = any_word(NO_VALUE)
UNKNOWN_FORMULA = "?"
FREQUENCIES = "frequencies"  # all of them, where a cell has several


@dataclass(frozen=True)
class Conventions:
    """How a table is written, as its values have settled it."""

    decimal: str = "."

    def unit(self, name: str, column: Column) -> Unit | None:
        quantity = FIELDS[name].quantity
        default = None if FIELDS[name].needs_unit or quantity is None else quantity.base
        return column.unit or default

    def read(self, texts: pl.Series, name: str, column: Column) -> pl.Series:
        """A numeric field's values, not yet checked for range. A list is represented by its greatest."""
        declared, values = FIELDS[name], self.parse(name, column, texts)
        if name == "frequency" and not (at := values.is_nan().arg_true()).is_empty():
            lists = self.read_lists(texts.gather(at), name, column)
            values.scatter(at, lists.list.max().zip_with(lists.is_not_null(), values.gather(at)))
        if declared.zero_is_empty and (values == 0).any():
            return values.set(values == 0, None)
        return values

    def read_lists(self, texts: pl.Series, name: str, column: Column) -> pl.Series:
        """Null where a text is no list or range."""
        distinct = texts.drop_nulls().unique()
        return parse_lists(distinct, partial(self.parse, name, column)).gather(places_in(texts, distinct))

    def written(self, value: float, name: str, column: Column) -> str:
        """A cell that is read as so many hertz; if possible a bare number, which is the quickest to read."""
        if unit := self.unit(name, column):
            return repr(value / unit.factor).replace(".", self.decimal)
        return f"{value:.17f}{TYPED_NUMBER} Hz"

    def parse(self, name: str, column: Column, texts: pl.Series) -> pl.Series:
        """NaN for whatever is not one number."""
        factor = unit.factor if (unit := self.unit(name, column)) else None
        return parse_numbers(texts, FIELDS[name], factor, self.decimal).alias(name)


def _by_distinct(texts: pl.Series, meaning: pl.Expr) -> pl.Series:
    distinct = texts.drop_nulls().unique()
    meanings = distinct.to_frame("text").select(meaning).to_series()
    return meanings.gather(places_in(texts, distinct))


def _outer_rates(texts: pl.Series) -> pl.Series:
    """The rate of the Reed-Solomon code that each cell of code rates names."""
    distinct = texts.drop_nulls().unique()
    rates = pl.Series("stored_outer_rate", [read_coding(text).outer_rate for text in distinct], pl.Float64)
    return rates.gather(places_in(texts, distinct))


def read_parameters(cells: pl.DataFrame, group: Group, conventions: Conventions) -> pl.DataFrame:
    """A column for each field that a rule may read. Words are in lower case."""
    numbers = [
        conventions.read(cells[column.name], name, column)
        for name, column in group.items()
        if name in NUMERIC_FIELDS
    ]
    found = list(checked(numbers))
    if column := group.get("frequency"):
        texts = cells[column.name]
        others = texts.set(texts.cast(pl.Float64, strict=False).is_not_null(), None)
        if others.null_count() < len(others):
            found.append(conventions.read_lists(others, "frequency", column).alias(FREQUENCIES))
    word = (
        without_footnote_marks(trimmed(pl.col("text")))
        .str.normalize("NFKC")
        .str.to_lowercase()
        .str.strip_suffix(".")
    )
    if "synchronised" in group:
        truth = word.replace_strict(_TRUTH, default=UNREADABLE, return_dtype=pl.Float64)
        meaning: pl.Expr = pl.when(word.is_not_null()).then(truth)
        found.append(_by_distinct(cells[group["synchronised"].name], meaning).alias("synchronised"))
    if "formula" in group:
        spelt = word.str.replace_all("[ _/]+", "-")
        meaning = pl.when(~spelt.is_in(list(FORMULAS))).then(pl.lit(UNKNOWN_FORMULA)).otherwise(spelt)
        found.append(_by_distinct(cells[group["formula"].name], meaning).alias("formula"))
    if "fec_rate" in group:
        found.append(_outer_rates(cells[group["fec_rate"].name]))
    if "modulation" in group:
        found += read_modulation(cells[group["modulation"].name]).get_columns()
    for name in {"system", "service"}.intersection(group):
        found.append(_by_distinct(cells[group[name].name], word.str.head(200)).alias(name))
    return complete(cells.select("distinct_row").hstack(found))


def complete(parameters: pl.DataFrame) -> pl.DataFrame:
    """Add the fields that the register lacks, and derive those that another field gives."""
    dtypes: dict[str, type[pl.DataType] | pl.DataType] = dict.fromkeys(
        (*NUMERIC_FIELDS, "synchronised", "stored_outer_rate"), pl.Float64
    )
    dtypes |= dict.fromkeys(("formula", "system", "service"), pl.String)
    dtypes |= MODULATION_COLUMNS
    dtypes[FREQUENCIES] = pl.List(pl.Float64)
    present = set(parameters.columns)
    lowest, highest = pl.col("min_mod_freq"), pl.col("max_mod_freq")
    return parameters.with_columns(
        pl.lit(None, dtype).alias(name) for name, dtype in dtypes.items() if name not in present
    ).with_columns(
        deviation_is_shift=pl.col("deviation").is_null() & pl.col("shift").is_not_null(),
        deviation=pl.coalesce("deviation", pl.col("shift") / 2),
        states=pl.coalesce("states", "order"),
        fec_rate=pl.coalesce("fec_rate", "code_rate"),
        outer_rate=pl.coalesce("stored_outer_rate", "outer_rate"),
        min_mod_freq=pl.when(lowest > highest).then(UNREADABLE).otherwise(lowest),
    )


def is_filled(name: str, column: Column) -> pl.Expr:
    zero = r"|[0.,]+(?:e0)?" * bool(name in NUMERIC_FIELDS and FIELDS[name].zero_is_empty)
    return ~pl.col(column.name).str.contains(rf"(?i)^\s*(?:{_NO_VALUE}{zero})\s*$").fill_null(True)
