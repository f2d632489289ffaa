"""The rule `parameter-invalid`."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.bandwidth.working import width
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.normalise.columns import Group
from spectrum_audit.normalise.parameters import UNKNOWN_FORMULA, Conventions
from spectrum_audit.rules.catalogue import PARAMETER_INVALID
from spectrum_audit.rules.finding import clipped, findings
from spectrum_schemas.fields import FIELDS, LARGEST, NUMERIC_FIELDS, SMALLEST

_TEXT, _NUMBER = pl.col("text"), pl.col("number")


def invalid_fields(group: Group) -> dict[str, pl.Expr]:
    """For each of the group's fields that can be invalid, whether it is."""
    tests = {name: pl.col(name).is_nan() for name in group if name in (*NUMERIC_FIELDS, "synchronised")}
    if "deviation" in tests:
        tests["deviation"] &= ~pl.col("deviation_is_shift")
    if "formula" in group:
        tests["formula"] = pl.col("formula") == UNKNOWN_FORMULA
    return tests


def _problem(name: str) -> pl.Expr:
    if name == "formula":
        return pl.lit(f"is not the name of a formula. Choose from: {', '.join(FORMULAS)}.")
    if name == "synchronised":
        return pl.lit("is not yes or no.")
    declared = FIELDS[name]
    units = f" It may have a unit: {declared.quantity}." if str(declared.quantity) else ""
    is_above_highest = (pl.col("max_mod_freq") < _NUMBER) & (name == "min_mod_freq")
    return (
        pl.when(_TEXT.str.starts_with("="))
        .then(pl.lit("is a formula with no saved result. Open the workbook, recalculate and save it."))
        .when(_TEXT.str.contains("^(?:#[A-Z/0_]+[!?]?|Err:[0-9]+)$"))
        .then(pl.lit("is a spreadsheet error."))
        .when(_TEXT.str.contains("^[0-9]{4}-[0-9]{2}-[0-9]{2}"))
        .then(pl.lit("is a date. A spreadsheet may have converted the number that was typed."))
        .when(_NUMBER.is_nan())
        .then(pl.lit(f"is not a number.{units}"))
        .when(_NUMBER.abs() > LARGEST)
        .then(pl.lit("is too large to be real."))
        .when(_NUMBER.is_between(0, SMALLEST, closed="right"))
        .then(pl.lit("is too small to be real."))
        .when(is_above_highest)
        .then(pl.format("is above the highest modulating frequency, {}.", width(pl.col("max_mod_freq"))))
        .otherwise(pl.lit(f"is impossible: it must be {declared.valid}."))
    )


def parameter_findings(
    parameters: pl.DataFrame, cells: pl.DataFrame, group: Group, conventions: Conventions
) -> Iterator[pl.DataFrame]:
    """`parameters` and `cells` are the same cases."""
    for name, is_invalid in invalid_fields(group).items():
        mask = parameters.select(is_invalid).to_series()
        if not mask.any():
            continue
        column = group[name]
        texts = cells[column.name].filter(mask)
        faulty = parameters.select("case", "group", "max_mod_freq").filter(mask).with_columns(text=texts)
        if name in NUMERIC_FIELDS:
            faulty = faulty.with_columns(number=conventions.read(texts, name, column))
        yield findings(
            faulty.with_columns(without_typed_mark(_TEXT).str.strip_chars()),
            PARAMETER_INVALID,
            pl.format(f"{name} '{{}}' {{}}", clipped(_TEXT, 40), _problem(name)),
            field=pl.lit(name),
            value=_TEXT,
            evidence=f"{name} " + clipped(_TEXT),
            place=pl.lit(0),
            stated_hz=pl.lit(None),
            designator=pl.lit(None),
        )
