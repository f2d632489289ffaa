"""What the texts of a group's rows give: the modulation, and the figures that no column of their own has."""

from collections.abc import Iterator, Mapping

import polars as pl

from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.normalise.descriptions import LONGEST_TEXT, OWN_CHANNEL, read_description
from spectrum_audit.normalise.distinct import places_in
from spectrum_audit.normalise.modulation import MODULATION_COLUMNS
from spectrum_audit.normalise.numbers import trimmed
from spectrum_schemas.designator import FOOTNOTE_MARK
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS

TEXT_FIELDS = ("modulation", "description")
_MAY_BE_WORDED = (*NUMERIC_FIELDS, OWN_CHANNEL, "modulation")
_FIGURES = {
    "text": pl.String,
    "field": pl.String,
    "value": pl.Float64,
    "is_end": pl.Boolean,
    "words": pl.String,
}
_TEXT = pl.col("text")


def bit_of(field: str) -> int:
    """A set of fields is one number, with a bit for each."""
    return 1 << _MAY_BE_WORDED.index(field)


def is_worded(field: str) -> pl.Expr:
    """Whether an emission's value of this field was read from a text."""
    return (pl.col("worded_fields") & pl.lit(bit_of(field), pl.UInt64)) > 0


def _plain(texts: pl.Series) -> pl.Series:
    plain = trimmed(_TEXT).str.replace_all(FOOTNOTE_MARK, "${1}${2}").str.head(LONGEST_TEXT + 1)
    return texts.to_frame("text").select(plain).to_series()


def read_modulations(texts: pl.Series, decimal: str, *, is_prose: bool) -> pl.DataFrame:
    """The `MODULATION_COLUMNS` of each text, and that text as `modulation`."""
    distinct = texts.drop_nulls().unique()
    plain = _plain(distinct)
    rows = [read_description(text or "", decimal, is_prose=is_prose).modulation for text in plain]
    read = pl.DataFrame(rows, MODULATION_COLUMNS, orient="row").with_columns(modulation=plain)
    return read.gather(places_in(texts, distinct))


def worded_figures(cells: pl.DataFrame, group: Group, decimal: str) -> pl.DataFrame:
    """A row for each figure in the group's texts, with its `distinct_row` and its cell's `position`."""
    columns = [(name, column) for name in TEXT_FIELDS if name in group for column in group[name].each]
    return pl.concat(
        _figures_in(cells, column, decimal, is_prose=name == "description") for name, column in columns
    )


def _figures_in(cells: pl.DataFrame, column: Column, decimal: str, *, is_prose: bool) -> pl.DataFrame:
    distinct = cells[column.name].drop_nulls().unique()
    distinct = distinct.filter(distinct.str.contains(r"\d"))
    rows = [
        (text, *figure)
        for text, plain in zip(distinct, _plain(distinct), strict=True)
        for figure in read_description(plain or "", decimal, is_prose=is_prose).figures
        if _is_valid(figure.field, figure.value)
    ]
    texts = cells.select("distinct_row", text=column.name, position=pl.lit(column.position, pl.UInt32))
    figures = pl.DataFrame(rows, _FIGURES, orient="row")
    return texts.join(figures, on="text", maintain_order="left_right").drop("text")


def _is_valid(field: str, value: float) -> bool:
    """An impossible figure is passed over, since the text may have been misread."""
    return field not in FIELDS or FIELDS[field].valid.low <= value <= FIELDS[field].valid.high


def not_outranked(figures: pl.DataFrame, own: Mapping[str, pl.Series]) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each field's figures, but for those of the rows that have it in a column. `own` gives those rows."""
    for (field,), part in figures.partition_by("field", as_dict=True).items():
        rivals = ("deviation", "shift") if field in ("deviation", "shift") else (field,)
        outranked = [pl.col("distinct_row").is_in(own[name].implode()) for name in rivals if name in own]
        if (kept := part.filter(~pl.any_horizontal(False, *outranked))).height:
            yield field, kept


def as_quotations(figures: pl.DataFrame) -> pl.DataFrame:
    """For each row, the `worded_fields` that these figures give, and the `words` that they were read from."""
    bits = {name: bit_of(name) for name in _MAY_BE_WORDED}
    return figures.group_by("distinct_row").agg(
        worded_fields=pl.col("field").replace_strict(bits, return_dtype=pl.UInt64).bitwise_or(),
        words=pl.col("words").unique(maintain_order=True).str.join(", "),
    )
