"""A group's cells as parameters. A value that is filled but unusable becomes NaN, and stops what needs it."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.choices import read_numbers, text_offers, with_choices
from spectrum_audit.normalise.coding import read_coding
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.distinct import places_in
from spectrum_audit.normalise.modulation import MODULATION_COLUMNS, read_modulation
from spectrum_audit.normalise.numbers import UNREADABLE, trimmed, without_footnote_marks
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.vocabulary import NO_FIGURE, NO_VALUE, any_word, words

UNKNOWN_FORMULA = "?"
FREQUENCIES = "frequencies"  # all of them, where a cell has several

_TRUTH = dict.fromkeys(words("cells", "yes"), 1.0) | dict.fromkeys(words("cells", "no"), 0.0)
_WORD = (
    without_footnote_marks(trimmed(pl.col("text")))
    .str.normalize("NFKC")
    .str.to_lowercase()
    .str.strip_suffix(".")
)
_FORMULA_NAME = _WORD.str.replace_all("[ _/]+", "-")
_MEANINGS = {
    "synchronised": pl.when(_WORD.is_not_null()).then(
        _WORD.replace_strict(_TRUTH, default=UNREADABLE, return_dtype=pl.Float64)
    ),
    "formula": pl.when(~_FORMULA_NAME.is_in(list(FORMULAS)))
    .then(pl.lit(UNKNOWN_FORMULA))
    .otherwise(_FORMULA_NAME),
    "system": _WORD.str.head(200),
    "service": _WORD.str.head(200),
}
_COLUMNS = pl.Schema(
    {
        **dict.fromkeys((*NUMERIC_FIELDS, "synchronised", "stored_outer_rate", "range_hz"), pl.Float64()),
        **dict.fromkeys(("formula", "system", "service"), pl.String()),
        **MODULATION_COLUMNS,
        FREQUENCIES: pl.List(pl.Float64),
    }
)


def read_parameters(cells: pl.DataFrame, group: Group, conventions: Conventions) -> pl.DataFrame:
    """A column for each field that a rule may read. Words are in lower case.

    A row that gives a field several values is there once for each choice among them.
    """
    numbers, offers = read_numbers(cells, group, conventions)
    found = [*numbers, *_words(cells, group)]
    if column := group.get("frequency"):
        found += _frequency_lists(cells[column.name], column, conventions)
    if column := group.get("fec_rate"):
        found.append(_outer_rates(cells, column))
    if (column := group.get("modulation")) and column.others:
        offers = {**offers, "modulation": text_offers(cells, column)}
    elif column:
        found.append(cells[column.name].alias("modulation"))
    parameters = with_choices(cells.select("distinct_row").hstack(found), offers)
    if "modulation" in group:
        parameters = parameters.with_columns(read_modulation(parameters["modulation"]))
    return with_derived_fields(parameters)


def _words(cells: pl.DataFrame, group: Group) -> Iterator[pl.Series]:
    for name, meaning in _MEANINGS.items():
        if name in group:
            texts = cells[group[name].name]
            distinct = texts.drop_nulls().unique()
            meanings = distinct.to_frame("text").select(meaning.alias(name)).to_series()
            yield meanings.gather(places_in(texts, distinct))


def _frequency_lists(texts: pl.Series, column: Column, conventions: Conventions) -> list[pl.Series]:
    others = texts.set(texts.cast(pl.Float64, strict=False).is_not_null(), None)
    return conventions.read_lists(others, column).get_columns() if others.count() else []


def _outer_rates(cells: pl.DataFrame, column: Column) -> pl.Series:
    """The rate of the Reed-Solomon code that each row's code rates name."""
    texts = cells.select(pl.concat_str([own.name for own in column.each], separator=" ", ignore_nulls=True))
    distinct = texts.to_series().unique()
    rates = pl.Series("stored_outer_rate", [read_coding(text).outer_rate for text in distinct], pl.Float64)
    return rates.gather(places_in(texts.to_series(), distinct))


def with_derived_fields(parameters: pl.DataFrame) -> pl.DataFrame:
    """Add the fields that the register lacks, and derive those that another field gives."""
    present = set(parameters.columns)
    lacking = (pl.lit(None, dtype).alias(name) for name, dtype in _COLUMNS.items() if name not in present)
    lowest = pl.col("min_mod_freq")
    return parameters.with_columns(lacking).with_columns(
        deviation_is_shift=pl.col("deviation").is_null() & pl.col("shift").is_not_null(),
        deviation=pl.coalesce("deviation", pl.col("shift") / 2),
        states=pl.coalesce("states", "order"),
        bit_rate=pl.coalesce("bit_rate", "named_bit_rate"),
        deviation_is_implied=False,
        fec_rate=pl.coalesce("fec_rate", "code_rate"),
        outer_rate=pl.coalesce("stored_outer_rate", "outer_rate"),
        min_mod_freq=pl.when(lowest > pl.col("max_mod_freq")).then(UNREADABLE).otherwise(lowest),
    )


def is_filled(name: str, column: Column) -> pl.Expr:
    """Whether a row has a value for this field, in this column or in one of its others."""
    empty = [any_word(NO_VALUE)]
    if name in NUMERIC_FIELDS:
        empty.append(any_word(NO_FIGURE))
    if name in NUMERIC_FIELDS and FIELDS[name].zero_is_empty:
        empty.append("[0.,]+(?:e0)?")
    pattern = rf"(?i)^\s*(?:{'|'.join(empty)})\s*$"
    return pl.any_horizontal(~pl.col(own.name).str.contains(pattern).fill_null(True) for own in column.each)
