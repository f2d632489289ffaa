"""A group's cells as parameters. A value that is filled but unusable becomes NaN, and stops what needs it."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.selection import is_family
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.choices import Alternatives, read_numbers, text_alternatives, with_choices
from spectrum_audit.normalise.coding import read_coding
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.descriptions import OWN_CHANNEL
from spectrum_audit.normalise.distinct import places_in
from spectrum_audit.normalise.modulation import MODULATION_COLUMNS
from spectrum_audit.normalise.numbers import UNREADABLE, trimmed, without_footnote_marks
from spectrum_audit.normalise.worded import (
    TEXT_FIELDS,
    as_quotations,
    bit_of,
    is_worded,
    not_outranked,
    read_modulations,
    worded_figures,
)
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.modulations import OFDM, SWEEP
from spectrum_schemas.vocabulary import NO_FIGURE, NO_VALUE, any_word, words

UNKNOWN_FORMULA = "?"
FREQUENCIES = "frequencies"  # all of them, where a cell has several

_WIDEST_LORA_HZ = 500e3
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
_OF_ITS_KIND = (
    "modulation",
    "family",
    "order",
    "plain_kind",
    "waveform",
    "first_symbol",
    "named_bit_rate",
    "is_digital_voice",
    "is_only_data",
)
_COLUMNS = pl.Schema(
    {
        **dict.fromkeys(
            (*NUMERIC_FIELDS, "synchronised", "stored_outer_rate", "range_hz", OWN_CHANNEL), pl.Float64()
        ),
        **dict.fromkeys(("formula", "system", "service", "modulation", "description", "words"), pl.String()),
        "worded_fields": pl.UInt64(),
        **MODULATION_COLUMNS,
        FREQUENCIES: pl.List(pl.Float64),
    }
)


def read_parameters(cells: pl.DataFrame, group: Group, conventions: Conventions) -> pl.DataFrame:
    """A column for each field that a rule may read. Words are in lower case.

    A row that gives a field several values is there once for each choice among them.
    """
    numbers, alternatives = read_numbers(cells, group, conventions)
    rows = cells.select("distinct_row").hstack([*numbers, *_words(cells, group)])
    if column := group.get("frequency"):
        rows = rows.hstack(_frequency_lists(cells[column.name], column, conventions))
    if column := group.get("fec_rate"):
        rows = rows.with_columns(_outer_rates(cells, column))
    if any(name in group for name in TEXT_FIELDS):
        rows, alternatives = _with_worded_figures(
            rows, alternatives, worded_figures(cells, group, conventions.decimal)
        )
    if (column := group.get("modulation")) and column.others:
        alternatives = {**alternatives, "modulation": text_alternatives(cells, column)}
    elif column:
        rows = rows.with_columns(cells[column.name].alias("modulation"))
    if column := group.get("description"):
        rows = rows.with_columns(description=_joined_texts(cells, column))
    parameters = with_choices(rows, alternatives)
    if "modulation" in group:
        modulations = read_modulations(parameters["modulation"], conventions.decimal, is_prose=False)
        parameters = parameters.with_columns(modulations)
    parameters = with_every_column(parameters)
    if "description" in group:
        parameters = _with_own_widths(_with_described_modulation(parameters, conventions.decimal))
    return with_derived_fields(parameters)


def _joined_texts(cells: pl.DataFrame, column: Column) -> pl.Series:
    texts = pl.concat_str([own.name for own in column.each], separator="; ", ignore_nulls=True)
    return cells.select(texts.replace("", None)).to_series()


def _with_worded_figures(
    rows: pl.DataFrame, alternatives: Alternatives, figures: pl.DataFrame
) -> tuple[pl.DataFrame, Alternatives]:
    """Add the figures of the texts to the values that the rows have to choose from."""
    if figures.is_empty():
        return rows, alternatives
    plain = {
        name: rows.drop_nulls(name)["distinct_row", name] for name in rows.columns if name in NUMERIC_FIELDS
    }
    own = {name: values["distinct_row"] for name, values in (*plain.items(), *alternatives.items())}
    taken = dict(not_outranked(figures, own))
    alternatives = dict(alternatives)
    for field, worded in taken.items():
        parts = [alternatives[field]] if field in alternatives else []
        if field in plain:
            parts.append(plain[field].rename({field: "value"}).with_columns(is_end=False))
        alternatives[field] = pl.concat([*parts, worded.drop("field", "words")], how="diagonal")
    quotations = as_quotations(pl.concat([figures.clear(), *taken.values()]))
    rows = rows.drop(taken, strict=False).join(
        quotations, on="distinct_row", how="left", maintain_order="left"
    )
    return rows, alternatives


def _with_own_widths(parameters: pl.DataFrame) -> pl.DataFrame:
    """Read a description's width in the light of the modulation's own column: OFDM and LoRa fill theirs."""
    width = pl.when(is_worded("channel_width")).then("channel_width")
    sweep = pl.when(is_family(SWEEP), pl.col("chirp_width").is_null(), width <= _WIDEST_LORA_HZ).then(width)
    return parameters.with_columns(
        pl.coalesce(OWN_CHANNEL, pl.when(is_family(OFDM)).then(width)),
        pl.coalesce("chirp_width", sweep),
        pl.col("worded_fields") + sweep.is_not_null().cast(pl.UInt64) * bit_of("chirp_width"),
    )


def _with_described_modulation(parameters: pl.DataFrame, decimal: str) -> pl.DataFrame:
    """Take from the description what the modulation's own column leaves open."""
    described = read_modulations(parameters["description"], decimal, is_prose=True)
    is_taken = parameters["modulation"].is_null() & (
        described["family"].is_not_null() | described["is_digital_voice"] | described["is_pulsed"]
    )
    of_kind = (pl.when(is_taken).then(described[name]).otherwise(name).alias(name) for name in _OF_ITS_KIND)
    return parameters.with_columns(
        *of_kind,
        *(pl.coalesce(name, described[name]) for name in ("code_rate", "outer_rate", "streams")),
        *(pl.col(name) | described[name] for name in ("is_adaptive", "is_wider", "is_pulsed")),
        worded_fields=pl.col("worded_fields").fill_null(0) + is_taken.cast(pl.UInt64) * bit_of("modulation"),
    )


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


def with_every_column(parameters: pl.DataFrame) -> pl.DataFrame:
    """Add, empty, the fields that the register lacks."""
    present = set(parameters.columns)
    return parameters.with_columns(
        pl.lit(None, dtype).alias(name) for name, dtype in _COLUMNS.items() if name not in present
    )


def with_derived_fields(parameters: pl.DataFrame) -> pl.DataFrame:
    """Derive the fields that another gives."""
    lowest = pl.col("min_mod_freq")
    return parameters.with_columns(
        pl.col("worded_fields").fill_null(0),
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
