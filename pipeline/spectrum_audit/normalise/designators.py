"""Designator cells as emissions. Registers repeat themselves, so this works on distinct cells."""

import polars as pl

from spectrum_audit.bandwidth.code import code_number, encode, with_interval
from spectrum_audit.designator.lists import split_cell
from spectrum_audit.designator.phrases import tidied_phrase
from spectrum_audit.designator.repairs import tidy
from spectrum_audit.layout.columns import Group
from spectrum_audit.normalise.distinct import places_in
from spectrum_audit.normalise.numbers import trimmed, without_footnote_marks
from spectrum_audit.normalise.validity import Check, fits_grammar, passes
from spectrum_schemas.designator import BARE_CARRIER, CLASS, CODE_LENGTH
from spectrum_schemas.symbols import CLASSES, MANDATORY_SYMBOLS
from spectrum_schemas.vocabulary import NO_FIGURE

_CLASSES = pl.Enum(CLASSES)


def designator_cell(group: Group, width: pl.Expr | None = None) -> pl.Expr:
    """The group's designator cell, joined first if it is stored in two columns. Never null.

    `width` is the value of `class_width`, where the group has that in place of a code.
    """
    if "designator" in group:
        return pl.col(group["designator"].name).fill_null("")
    symbols = trimmed(pl.col(group["emission_class"].name))
    if "bandwidth_code" in group:
        return pl.concat_str(trimmed(pl.col(group["bandwidth_code"].name)), symbols, ignore_nulls=True)
    return pl.concat_str(
        pl.lit(None) if width is None else pl.when(symbols.is_not_null()).then(encode(width)),
        symbols,
        ignore_nulls=True,
    )


def _split(cells: pl.Series, check: Check) -> pl.DataFrame:
    """One row for each emission in these distinct cells.

    `written` is null for an empty cell, `designator` is its tidy form, and `place` counts within the cell.
    """
    written = pl.col("written")
    whole = cells.to_frame("cell").with_columns(
        place=pl.lit(0, pl.UInt32), written=without_footnote_marks(trimmed(pl.col("cell")))
    )
    is_undecided = written.str.to_lowercase().is_in(NO_FIGURE)
    whole = whole.with_columns(written=pl.when(~is_undecided).then(written))
    is_one_word = written.is_null() | written.str.contains("^[A-Za-z0-9.-]+$")
    single = (
        pl.when(is_one_word)
        .then(written.str.to_uppercase())
        .otherwise(tidied_phrase(pl.when(~is_one_word).then(written)))
    )
    whole = whole.with_columns(designator=single)
    is_single = written.is_null() | pl.col("designator").is_not_null()
    table = whole.filter(is_single)
    if table.height < whole.height:
        pieces = [
            (cell, place, piece, tidy(piece))
            for cell, text in whole.filter(~is_single).select("cell", "written").iter_rows()
            for place, piece in enumerate(split_cell(text))
        ]
        table = pl.concat([table, pl.DataFrame(pieces, table.schema, orient="row")])
    return table.with_columns(is_well_formed=written.is_not_null() & check(table["designator"]))


def designator_table(cells: pl.Series, tolerance: float, check: Check = passes) -> pl.DataFrame:
    """The emissions of these distinct cells, with each one's bandwidth and class.

    `symbols` is the three mandatory ones and `full_class` all of them. A class that lacks only its
    bandwidth has them too, so that the bandwidth can be suggested.
    """
    table = _split(cells, check)
    designator = pl.col("designator")
    is_well_formed = pl.col("is_well_formed")
    has_code = is_well_formed & (designator != BARE_CARRIER)
    is_bare_class = ~is_well_formed & designator.str.contains(f"^{CLASS}$")
    full_class = (
        pl.when(has_code).then(designator.str.slice(CODE_LENGTH)).when(is_bare_class).then(designator)
    )
    table = table.with_columns(full_class=full_class, symbols=full_class.str.head(MANDATORY_SYMBOLS))
    table = with_interval(table, pl.when(has_code).then(designator), tolerance)
    return table.with_columns(
        code_number=code_number(pl.col("stated_hz")),
        class_number=pl.col("symbols").cast(_CLASSES).to_physical(),
    )


def with_designators(emissions: pl.DataFrame, designators: pl.Series, tolerance: float) -> pl.DataFrame:
    """The emissions as they would be with these designators, one each."""
    table = designator_table(designators.unique(), tolerance, fits_grammar).filter(place=0)
    described = table.drop("cell", "place").gather(places_in(designators, table["cell"]))
    return emissions.with_columns(described)


def with_emissions(rows: pl.DataFrame, tolerance: float = 0, check: Check = passes) -> pl.DataFrame:
    """Each row, in order, once for each emission in its `cell`."""
    cells = rows["cell"].unique()
    emissions = designator_table(cells, tolerance, check)
    return rows.join(emissions, on="cell", maintain_order="left_right")
