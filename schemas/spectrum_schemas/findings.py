"""The tables that an audit produces: their columns, in order, and what each means."""

from typing import Any

import polars as pl

from spectrum_schemas.validation import pa


def _column(description: str, *, nullable: bool = True) -> Any:
    return pa.Field(description=description, nullable=nullable)


class Findings(pa.DataFrameModel):
    """One fault a row."""

    rule: str = _column("The rule that fired", nullable=False)
    severity: str = _column("`error`, `warning` or `note`", nullable=False)
    file: str = _column("The input as given; `archive.zip/member.csv` inside an archive", nullable=False)
    sheet: str = _column("The sheet, or a database's table")
    row: int = _column("The spreadsheet's row, or the line on which the record starts", nullable=False)
    column: str = _column("The header of the column at fault")
    licence_id: str = _column("The licence, exactly as stored")
    value: str = _column("The text at fault, cut short after 200 characters")
    message: str = _column("What is wrong, with the working", nullable=False)
    suggestion: str = _column("A well-formed designator to use instead")
    safe: bool = _column("Whether the suggestion cannot change the meaning")
    cause: str = _column("The likely cause of a mismatch")
    stated_hz: float = _column("The designator's bandwidth")
    computed_hz: float = _column("The recomputed bandwidth, or the stored one that it was compared with")
    formula: str = _column("The formula used")
    fingerprint: str = _column("Identifies the fault from one run to the next", nullable=False)
    cell: str = _column("The cell at fault, in a workbook: `F12`")
    designator: str = _column("The designator of the emission concerned")
    status: str = _column("With a baseline: `new`, `known` or `resolved`. With waivers, also `waived`")
    licensee: str = _column("Who holds the licence")
    frequency_hz: float = _column("The assignment's frequency; of several, the highest")
    assignment_id: str = _column("The row's own key, where there is one")
    correction: str = _column("What is proposed in place of `value`, be that a designator or a parameter")


class Emissions(pa.DataFrameModel):
    """One emission a row."""

    file: str = _column("As in the findings", nullable=False)
    row: int = _column("As in the findings", nullable=False)
    licence_id: str = _column("As in the findings")
    designator: str = _column("The designator as stored")
    verdict: str = _column("One of the five verdicts", nullable=False)
    stated_hz: float = _column("The designator's bandwidth")
    computed_hz: float = _column("The recomputed bandwidth")
    formula: str = _column("The formula used")
    missing: str = _column(
        "If unchecked, the fields that would allow a check; `modulation` if its text was not understood, "
        "and `fewer_settings` if the row lists too many to try"
    )
    sheet: str = _column("As in the findings")
    evidence: str = _column(
        "What the verdict rests on: `formula`, `stored-width`, `channel`, `rate`, `span`, `system` or "
        "`modulation`"
    )


# They follow even the columns that options add, so that no column of an earlier release has moved.
LAST_FINDING_COLUMNS = ("frequency_hz", "assignment_id", "correction")


def dtypes(model: type[pa.DataFrameModel]) -> pl.Schema:
    return pl.Schema({name: column.dtype.type for name, column in model.to_schema().columns.items()})
