import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.bandwidth.working import width
from spectrum_audit.ingest.table import without_typed_mark
from spectrum_audit.layout.columns import Column, each_column
from spectrum_audit.normalise.choices import source_column
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.parameters import UNKNOWN_FORMULA
from spectrum_audit.normalise.ranges import range_in_words
from spectrum_audit.rules.columns import WELL_FORMED
from spectrum_audit.rules.declaration import THE_REGISTER, EmissionRule, Example
from spectrum_audit.rules.finding import clipped
from spectrum_audit.rules.invalid import CHECKED_FIELDS, is_invalid
from spectrum_audit.wording.fields import field_in_words
from spectrum_audit.wording.messages import message
from spectrum_schemas.fields import FIELDS, LARGEST, SMALLEST

_TEXT = pl.col("text")
_NUMBER = pl.col("number")
_FIELD = pl.col("field")


# A cell of another column may give these.
_GIVEN_BY_OTHERS = ("baud", "bit_rate", "min_mod_freq", "max_mod_freq")


def _tests(context: Context) -> dict[str, pl.Expr]:
    """For each of the table's fields that can be invalid, whether it is."""
    tests = {name: is_invalid(name) for name in CHECKED_FIELDS}
    tests["deviation"] &= ~pl.col("deviation_is_shift") & ~pl.col("deviation_is_implied")
    tests["formula"] = pl.col("formula") == UNKNOWN_FORMULA
    return {name: test for name, test in tests.items() if name in context.fields or name in _GIVEN_BY_OTHERS}


def _one_row_a_cell(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """A row for each invalid cell, with its text and with what its field allows."""
    parts = []
    for number, group in enumerate(context.groups):
        for name, test in _tests(context).items():
            faulty = emissions.filter(test, group=number)
            if faulty.is_empty():
                continue
            for own, column in each_column(group):
                if (cells := faulty.filter(_comes_from(faulty, name, own, column))).height:
                    parts.append(_describe_cells(cells, name, column, context))
    return pl.concat(parts, how="diagonal").with_columns(cell=clipped(_TEXT, 40))


def _comes_from(faulty: pl.DataFrame, name: str, own: str, column: Column) -> pl.Expr:
    """Whether a field's value came from this column, whose own field is `own`."""
    if source_column(name) in faulty.columns:
        return (pl.col(source_column(name)) == column.position).fill_null(name == own)
    return pl.lit(name == own)


def _describe_cells(faulty: pl.DataFrame, name: str, column: Column, context: Context) -> pl.DataFrame:
    texts = faulty[column.name]
    declared = FIELDS[name]
    value = context.conventions.read(texts, name, column) if declared.quantity else None
    return faulty.select(
        "distinct_row",
        "group",
        "max_mod_freq",
        "frequency",
        well_formed=WELL_FORMED,
        field=pl.lit(name),
        position=pl.lit(column.position, pl.UInt32),
        name=pl.lit(field_in_words(name)),
        text=without_typed_mark(pl.lit(texts)).str.strip_chars(),
        number=pl.lit(value, pl.Float64),
        units=pl.lit(str(declared.quantity or "") or None, pl.String),
        valid=pl.lit(range_in_words(declared.valid)),
    )


_MESSAGE = (
    message(
        "The {name} '{cell}' is not the name of a formula. Choose from: {names}.", names=", ".join(FORMULAS)
    ).when(_FIELD == "formula")
    | message("The {name} '{cell}' is not yes or no.").when(_FIELD == "synchronised")
    | message(
        "The {name} '{cell}' is a formula with no saved result. Open the workbook, recalculate and save it."
    ).when(_TEXT.str.starts_with("="))
    | message("The {name} '{cell}' is a spreadsheet error.").when(
        _TEXT.str.contains("^(?:#[A-Z/0_]+[!?]?|Err:[0-9]+)$")
    )
    | message(
        "The {name} '{cell}' is a date. A spreadsheet may have converted the number that was typed."
    ).when(_TEXT.str.contains("^[0-9]{4}-[0-9]{2}-[0-9]{2}"))
    | (message("The {name} '{cell}' is not a number.") + message("It may have a unit: {units}.")).when(
        _NUMBER.is_nan()
    )
    | message("The {name} '{cell}' is too large to be real.").when(_NUMBER.abs() > LARGEST)
    | message("The {name} '{cell}' is too small to be real.").when(_NUMBER.is_between(0, SMALLEST, "right"))
    | message(
        "The {name} '{cell}' is above the highest modulating frequency, {highest}.",
        highest=width(pl.col("max_mod_freq")),
    ).when((_FIELD == "min_mod_freq") & (pl.col("max_mod_freq") < _NUMBER))
    | message("The {name} '{cell}' is impossible: it must be {valid}.")
)

RULE = EmissionRule(
    name="parameter-invalid",
    severity="error",
    order=50,
    summary="A filled parameter is unreadable or impossible",
    why="Text, a spreadsheet error, a formula with no saved result or a value out of range stops the "
    "checks that need it. Zero counts as empty, except in the dB fields and min_mod_freq.",
    action="Correct the cell, or empty it.",
    source=THE_REGISTER,
    is_for_licensee=False,
    example=Example(
        header="licence_id,designator,M,D", bad="A1,16K0F3E,3000,#REF!", good="A1,16K0F3E,3000,5000"
    ),
    reads=(*CHECKED_FIELDS, "formula"),
    fires=lambda context: list(_tests(context).values()),
    verdicts={"invalid": None},
    edges=lambda _: (),
    prepare=_one_row_a_cell,
    is_about_cell=True,
    message=_MESSAGE,
    details={
        "field": _FIELD,
        "identity": _FIELD + " " + clipped(_TEXT),
        "place": pl.lit(0),
        "position": pl.col("position"),
    },
)
