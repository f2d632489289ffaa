"""The bandwidths that one set of parameters gives."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from spectrum_audit.bandwidth.code import encode
from spectrum_audit.bandwidth.evaluate import (
    CAN_CONFIRM,
    FORMULA_NAME,
    IS_BINDING,
    IS_RATE,
    OWN_SOURCE,
    Kind,
    evaluate_all,
)
from spectrum_audit.bandwidth.missing import NOT_UNDERSTOOD, missing_fields
from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.bandwidth.working import with_working
from spectrum_audit.calculator.designator import assess_cells
from spectrum_audit.designator.diagnosis import diagnose_class
from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.ingest.table import cell_column
from spectrum_audit.layout.columns import Column, Group
from spectrum_audit.layout.names import common_names, read_header
from spectrum_audit.normalise.conventions import Conventions
from spectrum_audit.normalise.designators import designator_table
from spectrum_audit.normalise.implied import with_implied
from spectrum_audit.normalise.parameters import read_parameters
from spectrum_audit.wording.sentences import joined, remarked, say, titled, translated
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS, LABEL_FIELDS
from spectrum_schemas.symbols import MANDATORY_SYMBOLS
from spectrum_schemas.units import is_unit


@dataclass(frozen=True)
class Bandwidth:
    """One result of a formula. `range_hz` is what else is plausible; with only a range, `hz` is None.

    The range ends at infinity where the emission may be spread, or adaptive.
    """

    formula: str
    hz: float | None
    range_hz: tuple[float, float] | None
    designator: str | None
    working: str
    source: str


Values = Iterable[tuple[str, object]]  # each parameter's name and value

_NOT_PARAMETERS = (*LABEL_FIELDS, *DESIGNATOR_FIELDS, "class_width")


def _as_row(designator: str, values: Values) -> tuple[dict[str, str], Group]:
    """The cells and the columns of a register that has only this row."""
    group = {"designator": Column(0, "")}
    cells = {cell_column(0): designator}
    for position, (name, value) in enumerate(values, 1):
        claim = read_header(name, common_names())
        if claim is None or claim.field in _NOT_PARAMETERS:
            raise AuditError(unknown(say("parameter"), name, [f for f in FIELDS if f not in _NOT_PARAMETERS]))
        if claim.field in group:
            raise AuditError(say("{field} is given twice. Give it once.", field=claim.field))
        group[claim.field] = Column(position, name, claim.unit)
        cells[cell_column(position)] = "" if value is None else str(value)
    return cells, group


def _parameters(values: Values) -> pl.DataFrame:
    cells, group = _as_row(BARE_CARRIER, values)
    for problem in assess_cells(cells, group).findings.filter(rule="parameter-invalid")["message"]:
        raise AuditError(problem)
    return read_parameters(pl.DataFrame([cells]).with_row_index("distinct_row"), group, Conventions())


def _class_in(text: str) -> str:
    """The symbols of a class, or of a whole designator."""
    symbols = tidy(text)
    if symbols != BARE_CARRIER and is_well_formed(symbols):
        symbols = symbols[CODE_LENGTH:]
    if problem := diagnose_class(symbols):
        raise AuditError(
            say("'{text}' is not a class of emission such as F3E. {cause}", text=text, cause=problem)
        )
    return symbols


def _why_no_result(symbols: str, parameters: pl.DataFrame) -> str:
    filled = frozenset(column.name for column in parameters if not column.has_nulls())
    kind = Kind(symbols[:MANDATORY_SYMBOLS], parameters["formula"][0], parameters["family"][0], filled)
    lacking = missing_fields(kind)
    if NOT_UNDERSTOOD in lacking:
        return say(
            "the modulation '{text}' was not understood. Write it as in 64QAM, QPSK 3/4 or 4FSK.",
            text=parameters["modulation"][0],
        )
    if not lacking:
        return say(
            "no formula covers {symbols} with these parameters. Name one as formula=NAME: {names}.",
            symbols=symbols,
            names=joined(FORMULAS),
        )
    names = [remarked(titled(n), FIELDS[n].symbol) if FIELDS[n].symbol else titled(n) for n in lacking]
    return say(
        "{symbols} also needs {names}. Give each as FIELD=VALUE.", symbols=symbols, names=joined(names)
    )


def _in_order_of_preference(worked: pl.DataFrame) -> pl.DataFrame:
    """Put first the figure that an audit would suggest, and leave out what only repeats another result."""
    is_only_span = IS_RATE & pl.col("computed_hz").is_null()
    specific_first = pl.col("formula").cast(pl.Enum(list(reversed(FORMULAS))))
    ordered = worked.sort(is_only_span, ~IS_BINDING, specific_first, "variant", "index")
    result = pl.struct("formula", figure=pl.coalesce("computed_hz", -pl.col("from_hz")))
    return ordered.filter(result.is_first_distinct())


def calculate(emission_class: str, values: Values) -> list[Bandwidth]:
    """Every result that these parameters allow, those of the most specific formula first."""
    symbols = _class_in(emission_class)
    parameters = _parameters(values)
    emission = parameters.join(designator_table(pl.Series([symbols]), 0), how="cross").with_row_index()
    emission = emission.with_columns(symbols=pl.lit(symbols[:MANDATORY_SYMBOLS]), channel_is_spacing=False)
    emission = with_implied(emission)
    outcomes = evaluate_all(emission).drop("stated_hz").filter(CAN_CONFIRM)
    if outcomes.is_empty():
        raise AuditError(_why_no_result(symbols, parameters))
    worked = with_working(emission.join(outcomes, on="index")).with_columns(
        formula=FORMULA_NAME, source=OWN_SOURCE
    )
    worked = worked.filter(pl.col("computed_hz").fill_null(1) > 0)
    if worked.is_empty():
        raise AuditError(
            say("these parameters give a bandwidth of zero. Check the lowest modulating frequency.")
        )
    rows = _in_order_of_preference(worked).with_columns(designator=encode(pl.col("computed_hz")) + symbols)
    return [
        Bandwidth(
            formula=row["formula"],
            hz=row["computed_hz"],
            range_hz=None if row["from_hz"] is None else (row["from_hz"], row["to_hz"]),
            designator=row["designator"],
            working=row["working"] + row["remark"],
            source=translated(row["source"] or FORMULAS[row["formula"]].source),
        )
        for row in rows.to_dicts()
    ]


def doubts_about(designator: str, values: Values) -> list[tuple[str, str]]:
    """The rule and the message of each finding that an audit would have on this designator."""
    findings = assess_cells(*_as_row(designator, values)).findings
    return list(findings["rule", "message"].iter_rows())


def named_values(arguments: Iterable[str]) -> list[tuple[str, str]]:
    """Read each name and value from `M=3kHz`, or from `M=3` and `kHz` as a shell splits them."""
    pairs: list[tuple[str, str]] = []
    for argument in arguments:
        name, sign, value = argument.partition("=")
        if sign:
            pairs.append((name, value))
        elif pairs and (is_unit(argument) or argument in ("m", "km", "dB") or not pairs[-1][1]):
            pairs[-1] = pairs[-1][0], f"{pairs[-1][1]} {argument}"
        else:
            raise AuditError(say("'{text}' must be FIELD=VALUE, as in M=3kHz.", text=argument))
    return pairs
