"""How a table writes its numbers, and reading a column of them accordingly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import isnan
from typing import NamedTuple

import polars as pl

from spectrum_audit.ingest.table import TYPED_NUMBER
from spectrum_audit.layout.columns import Column
from spectrum_audit.normalise.coding import read_coding
from spectrum_audit.normalise.distinct import places_in
from spectrum_audit.normalise.lists import parse_lists
from spectrum_audit.normalise.numbers import UNREADABLE, parse_numbers, trimmed, without_footnote_marks
from spectrum_audit.normalise.phrases import PEAK, PEAK_TO_PEAK, Phrase, read_phrase
from spectrum_audit.normalise.remarks import is_no_figure, without_remark
from spectrum_schemas.fields import FIELDS
from spectrum_schemas.units import Unit

_OTHER_RATE = {"baud": "bit_rate", "bit_rate": "baud"}
_AUDIO = ("min_mod_freq", "max_mod_freq")
_MEASURE_FACTORS = {("deviation", PEAK_TO_PEAK): 0.5, ("shift", PEAK): 2.0}
_SIGNED = r"^\s*(?:[-−]|\+(?:$|[^/-]))"  # but not +/-


class Figure(NamedTuple):
    """One of the values that a cell gives."""

    field: str  # not always its column's: "19200 bps" under Baud is a bit rate
    value: float
    is_end: bool = False  # of a range


FIGURES = pl.Schema({"field": pl.String, "value": pl.Float64, "is_end": pl.Boolean})


@dataclass(frozen=True)
class Conventions:
    """How a table is written, as its values have settled it."""

    decimal: str = "."

    def unit(self, name: str, column: Column) -> Unit | None:
        """The unit of the column's bare numbers, if that is known."""
        quantity = FIELDS[name].quantity
        default = None if FIELDS[name].needs_unit or quantity is None else quantity.base
        return column.unit or default

    def parse(self, name: str, column: Column, texts: pl.Series) -> pl.Series:
        """Read cells that are one number each. Any other gives NaN."""
        unit = self.unit(name, column)
        return parse_numbers(texts, FIELDS[name], unit.factor if unit else None, self.decimal).alias(name)

    def read_single(self, texts: pl.Series, name: str, column: Column) -> pl.Series:
        """As `parse`, and without the numbers that stand for no value."""
        if column.may_be_offset:  # only a repeater's offset has a direction
            texts = texts.set(texts.str.contains(_SIGNED).fill_null(False), None)
        values = self.parse(name, column, texts)
        if FIELDS[name].zero_is_empty and (values == 0).any():
            values = values.set(values == 0, None)
        return _as_fraction(values) if name == "roll_off" else values

    def read(self, texts: pl.Series, name: str, column: Column) -> pl.Series:
        """One value for each cell, not yet checked for range. Of several, it is the greatest."""
        values = self.read_single(texts, name, column)
        places = values.is_nan().arg_true()
        if places.is_empty():
            return values
        figures = self.read_figures(texts.gather(places), name, column).filter(field=name)
        greatest = figures.group_by("index").agg(pl.col("value").nan_max())
        return values.scatter(places, None).scatter(places.gather(greatest["index"]), greatest["value"])

    def read_figures(self, texts: pl.Series, name: str, column: Column) -> pl.DataFrame:
        """The `FIGURES` of cells that are not one plain number, each with its cell's `index`.

        A cell that gives no figure has no row, and one that cannot be read has a NaN.
        """
        plain = texts.to_frame("text").select(without_footnote_marks(trimmed(pl.col("text"))).fill_null(""))
        distinct = plain["text"].unique()
        by_text = zip(distinct, self._figures_of(distinct, name, column), strict=True)
        rows = [(text, *figure) for text, figures in by_text for figure in figures]
        known = pl.DataFrame(rows, {"text": pl.String, **FIGURES}, orient="row")
        return plain.with_row_index().join(known, on="text", maintain_order="left_right").drop("text")

    def read_lists(self, texts: pl.Series, column: Column) -> pl.DataFrame:
        """The `frequencies` and the `range_hz` of each cell; null where it is no list or range."""
        distinct = texts.drop_nulls().unique()
        lists = parse_lists(distinct, partial(self.parse, "frequency", column))
        return lists.gather(places_in(texts, distinct))

    def written(self, value: float, name: str, column: Column) -> str:
        """A cell that is read as so many hertz; if possible a bare number, which is the quickest to read."""
        if unit := self.unit(name, column):
            return repr(value / unit.factor).replace(".", self.decimal)
        return f"{value:.17f}{TYPED_NUMBER} Hz"

    def _figures_of(self, texts: pl.Series, name: str, column: Column) -> Iterator[list[Figure]]:
        """The figures of each text: as it stands, or else without a remark."""
        whole = list(self._figures_as_written(texts, name, column))
        unread = [text for text, figures in zip(texts, whole, strict=True) if _is_unread(figures)]
        leading = {text: found for text in unread if (found := without_remark(text, name))}
        mended: dict[str, list[Figure]] = {text: [] for text in unread if is_no_figure(text, name)}
        for field in {field for _, field in leading.values()}:
            own = {text: figure for text, (figure, named) in leading.items() if named == field}
            figures = self._figures_as_written(pl.Series(list(own.values())), field, column)
            mended = dict(zip(own, figures, strict=True)) | mended
        return (mended.get(text, figures) for text, figures in zip(texts, whole, strict=True))

    def _figures_as_written(self, texts: pl.Series, name: str, column: Column) -> Iterator[list[Figure]]:
        phrases = [_phrase_of(text, name) for text in texts]
        numbers = pl.Series(
            sorted({n for phrase in phrases if phrase for n in phrase.numbers}), dtype=pl.String
        )
        readings = {name: self.read_single(numbers, name, column)}
        if other := _OTHER_RATE.get(name):
            readings[other] = self.read_single(numbers, other, replace(column, unit=None))
        values = {field: dict(zip(numbers, found, strict=True)) for field, found in readings.items()}
        lists = self.read_lists(texts, column)["frequencies"].list.max() if name == "frequency" else None
        for place, phrase in enumerate(phrases):
            if lists is not None and lists[place] is not None:
                yield [Figure(name, lists[place])]
                continue
            choices = (_figures(phrase, field, values[field]) for field in values if phrase)
            yield next((figures for figures in choices if figures is not None), [Figure(name, UNREADABLE)])


def _is_unread(figures: Sequence[Figure]) -> bool:
    return any(isnan(figure.value) for figure in figures)


def _phrase_of(text: str, name: str) -> Phrase | None:
    if name == "fec_rate" and len(read_coding(text).rates) > 1:  # a list or a range of code rates is adaptive
        return Phrase(())
    phrase = read_phrase(text)
    # The stroke of a code rate parts no list, and lists of frequencies have a reader of their own.
    is_misread = phrase and name in ("fec_rate", "frequency") and len(phrase.numbers) > 1
    return None if is_misread else phrase


def _figures(phrase: Phrase, field: str, value_of: dict[str, float | None]) -> list[Figure] | None:
    """What a phrase means for this field, or None if it makes no sense there."""
    values = [value for number in phrase.numbers if (value := value_of[number]) is not None]
    if any(map(isnan, values)) or (phrase.is_range and not _is_rising(values)):
        return None
    if phrase.is_range and field in _AUDIO:
        lowest = values[0] if len(values) > 1 else 0.0  # "0-3000" has lost its zero
        return [Figure("min_mod_freq", lowest), Figure("max_mod_freq", values[-1])] if values else []
    factor = _MEASURE_FACTORS.get((field, phrase.measure or ""), 1.0)
    return [Figure(field, value * factor, phrase.is_range) for value in values]


def _is_rising(values: Sequence[float]) -> bool:
    return list(values) == sorted(values)


def _as_fraction(roll_offs: pl.Series) -> pl.Series:
    """Read a roll-off of 35 as 35%, and one of 0.35 under a header in per cent as 0.35.

    No filter has a roll-off above 1, or below 1%. A figure such as 1.35 or 2.5 may have been meant in
    several ways, and stays invalid.
    """
    value = pl.col(roll_offs.name)
    meant = (
        pl.when(value.is_between(5, 100))
        .then(value / 100)
        .when(value.is_between(0, 0.01, closed="none"))
        .then(value * 100)
        .otherwise(value)
    )
    return roll_offs.to_frame().select(meant).to_series()
