"""Rows that give a field several values, in one cell or in several columns. Each choice becomes a row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from spectrum_audit.layout.columns import Column, Group, each_column
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.numbers import trimmed
from spectrum_audit.normalise.ranges import with_invalid_as_nan
from spectrum_schemas.fields import NUMERIC_FIELDS

MOST_CHOICES = 256  # for one row
_MOST_ADDED_ROWS = 20_000  # at a time, which bounds the memory
_ROW = pl.col("distinct_row")
_VALUE = pl.col("value")

# By field, a row for each value: its `distinct_row`, its cell's `position`, and `is_end` of a range.
Alternatives = Mapping[str, pl.DataFrame]


class TooManyAtOnceError(Exception):
    """These rows have so many choices that they must be read in this many parts."""

    def __init__(self, parts: int) -> None:
        self.parts = parts


def source_column(field: str) -> str:
    """The name of the column that has the position of the cell from which a field's value came."""
    return f"position of {field}"


def read_numbers(
    cells: pl.DataFrame, group: Group, conventions: Conventions
) -> tuple[list[pl.Series], Alternatives]:
    """The fields that have at most one plain number a row, and the values of all the others."""
    plain: dict[str, tuple[Column, pl.Series]] = {}
    listed: dict[str, list[pl.DataFrame]] = defaultdict(list)
    for name, column in each_column(group):
        if name not in NUMERIC_FIELDS:
            continue
        values = conventions.read_single(cells[column.name], name, column)
        if not group[name].others and not values.is_nan().any():
            plain[name] = column, values
            continue
        for field, given in _alternatives_in(cells, name, column, values, conventions):
            listed[field].append(given)
    # A column of its own comes before what another column's cells say of a field.
    for field in plain.keys() & listed.keys():
        listed[field].insert(0, _as_alternatives(cells, *plain.pop(field)))
    alternatives = {field: _check(field, parts) for field, parts in listed.items()}
    return with_invalid_as_nan([values for _, values in plain.values()]), alternatives


def text_alternatives(cells: pl.DataFrame, column: Column) -> pl.DataFrame:
    """The filled cells of a text field's columns."""
    return pl.concat(
        _as_alternatives(cells, own, cells.select(trimmed(pl.col(own.name))).to_series())
        for own in column.each
    )


def with_choices(parameters: pl.DataFrame, alternatives: Alternatives) -> pl.DataFrame:
    """Repeat each row for every way to choose among its values.

    `is_first_choice` says that each value is from the first column that is filled, and `has_range` that
    one is the end of a range.
    """
    distinct = {
        field: given.unique(["distinct_row", "value"], keep="first", maintain_order=True)
        for field, given in alternatives.items()
    }
    rows = parameters.with_columns(is_first_choice=True, has_range=False, has_too_many_choices=False)
    if any(given["distinct_row"].is_duplicated().any() for given in distinct.values()):
        rows, distinct = _within_limits(rows, distinct)
    for field, given in distinct.items():
        choices = given.select(
            "distinct_row",
            "is_end",
            _VALUE.alias(field),
            pl.col("position").alias(source_column(field)),
            is_first=pl.col("position") == pl.col("position").first().over(_ROW),
        )
        rows = rows.join(choices, on="distinct_row", how="left", maintain_order="left_right")
        rows = rows.with_columns(
            pl.col("is_first_choice") & pl.col("is_first").fill_null(True),
            pl.col("has_range") | pl.col("is_end").fill_null(False),
        ).drop("is_first", "is_end")
    return _without_figures_past_limit(rows)


def _within_limits(
    rows: pl.DataFrame, alternatives: Alternatives
) -> tuple[pl.DataFrame, dict[str, pl.DataFrame]]:
    """Mark the rows that have too many choices, and leave them only one."""
    counts = pl.concat(given.group_by(_ROW).len() for given in alternatives.values())
    choices = counts.group_by(_ROW).agg(pl.col("len").cast(pl.Float64).product())
    added = (choices.filter(pl.col("len") <= MOST_CHOICES)["len"] - 1).sum()
    if added > _MOST_ADDED_ROWS:
        raise TooManyAtOnceError(int(added) // _MOST_ADDED_ROWS + 1)
    is_past_limit = _ROW.is_in(choices.filter(pl.col("len") > MOST_CHOICES)["distinct_row"].implode())
    kept = {
        field: given.filter(~is_past_limit | _ROW.is_first_distinct())
        for field, given in alternatives.items()
    }
    return rows.with_columns(has_too_many_choices=is_past_limit), kept


def _without_figures_past_limit(rows: pl.DataFrame) -> pl.DataFrame:
    """Leave the figures of such rows unused: a part could give a false error. An invalid one stays."""
    if not rows["has_too_many_choices"].any():
        return rows
    names = [name for name in rows.columns if name in NUMERIC_FIELDS and name != "frequency"]
    return rows.with_columns(
        pl.when(~pl.col("has_too_many_choices") | pl.col(name).is_nan()).then(name).alias(name)
        for name in names
    )


def _as_alternatives(cells: pl.DataFrame, column: Column, values: pl.Series) -> pl.DataFrame:
    given = pl.DataFrame({"distinct_row": cells["distinct_row"], "value": values}).drop_nulls()
    return given.with_columns(is_end=False, position=pl.lit(column.position, pl.UInt32))


def _alternatives_in(
    cells: pl.DataFrame, name: str, column: Column, values: pl.Series, conventions: Conventions
) -> Iterator[tuple[str, pl.DataFrame]]:
    """What one column gives for each field. `values` has NaN where a cell is not one plain number."""
    yield name, _as_alternatives(cells, column, values.fill_nan(None))
    places = values.is_nan().arg_true()
    if places.is_empty():
        return
    figures = conventions.read_figures(cells[column.name].gather(places), name, column)
    rows = cells["distinct_row"].gather(places.gather(figures["index"]))
    figures = figures.with_columns(rows, position=pl.lit(column.position, pl.UInt32))
    for (field,), own in figures.partition_by("field", as_dict=True).items():
        yield field, own["distinct_row", "value", "is_end", "position"]


def _check(field: str, parts: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Put a field's values together. Where one is invalid it stands alone, so that it is reported."""
    given = pl.concat(parts)
    (values,) = with_invalid_as_nan([given["value"].alias(field)])
    given = given.with_columns(value=values)
    if not values.is_nan().any():
        return given
    return given.filter(_VALUE.is_nan() | ~_VALUE.is_nan().any().over(_ROW))
