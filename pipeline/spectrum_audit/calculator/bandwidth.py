"""The bandwidths that one set of parameters gives."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from spectrum_audit.bandwidth.code import encode
from spectrum_audit.bandwidth.evaluate import FORMULA_NAME, IS_BINDING, IS_RATE, evaluate_all
from spectrum_audit.bandwidth.table import FORMULAS, missing_fields
from spectrum_audit.bandwidth.working import with_working
from spectrum_audit.calculator.designator import assess_cells
from spectrum_audit.designator.diagnosis import diagnose_class
from spectrum_audit.designator.repairs import is_well_formed, tidy
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.ingest.table import cell_column
from spectrum_audit.layout.columns import Column
from spectrum_audit.layout.names import common_names, read_header
from spectrum_audit.normalise.designators import designator_table
from spectrum_audit.normalise.parameters import Conventions, read_parameters
from spectrum_audit.wording.sentences import joined, remarked, say, titled, translated
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS, LABEL_FIELDS
from spectrum_schemas.symbols import MANDATORY_SYMBOLS
from spectrum_schemas.units import is_unit


@dataclass(frozen=True)
class Bandwidth:
    """One result of a formula. `range_hz` is what else is plausible; with only a range, `hz` is None."""

    formula: str
    hz: float | None
    range_hz: tuple[float, float] | None
    designator: str | None
    working: str
    source: str


def _parameters(values: Iterable[tuple[str, object]]) -> pl.DataFrame:
    not_parameters = (*LABEL_FIELDS, *DESIGNATOR_FIELDS, "class_width")
    # The bare carrier agrees with any parameters, so a finding can only be about one of them.
    group, cells = {"designator": Column(0, "")}, {cell_column(0): BARE_CARRIER}
    for position, (name, value) in enumerate(values, 1):
        claim = read_header(name, common_names())
        if claim is None or claim.field in not_parameters:
            raise AuditError(unknown(say("parameter"), name, [f for f in FIELDS if f not in not_parameters]))
        if claim.field in group:
            raise AuditError(say("{field} is given twice. Give it once.", field=claim.field))
        group[claim.field] = Column(position, name, claim.unit)
        cells[group[claim.field].name] = "" if value is None else str(value)
    for problem in assess_cells(cells, group).findings["message"]:
        raise AuditError(problem)
    return read_parameters(pl.DataFrame([cells]).with_row_index("distinct_row"), group, Conventions())


def calculate(emission_class: str, values: Iterable[tuple[str, object]]) -> list[Bandwidth]:
    """Every result that these parameters allow, those of the most specific formula first."""
    symbols = tidy(emission_class)
    if symbols != BARE_CARRIER and is_well_formed(symbols):
        symbols = symbols[CODE_LENGTH:]
    if problem := diagnose_class(symbols):
        raise AuditError(
            say(
                "'{text}' is not a class of emission such as F3E. {cause}", text=emission_class, cause=problem
            )
        )
    parameters = _parameters(values)
    emission = parameters.hstack(designator_table(pl.Series([symbols]), 0)).with_row_index()
    emission = emission.with_columns(symbols=pl.lit(symbols[:MANDATORY_SYMBOLS]))
    outcomes = evaluate_all(emission).drop("index", "stated_hz").sort("reading")
    if outcomes.is_empty():
        filled = [column.name for column in parameters if not column.has_nulls()]
        if lacking := missing_fields(symbols[:MANDATORY_SYMBOLS], filled, parameters["formula"][0]):
            names = [
                remarked(titled(name), FIELDS[name].symbol) if FIELDS[name].symbol else titled(name)
                for name in lacking
            ]
            raise AuditError(
                say(
                    "{symbols} also needs {names}. Give each as FIELD=VALUE.",
                    symbols=symbols,
                    names=joined(names),
                )
            )
        raise AuditError(
            say(
                "no formula covers {symbols} with these parameters. Name one as formula=NAME: {names}.",
                symbols=symbols,
                names=joined(FORMULAS),
            )
        )
    worked = with_working(emission.join(outcomes, how="cross")).with_columns(formula=FORMULA_NAME)
    worked = worked.filter(pl.col("computed_hz").fill_null(1) > 0).unique(
        ["formula", "computed_hz"], keep="first", maintain_order=True
    )
    rows = worked.sort(
        ~IS_BINDING, pl.col("formula").cast(pl.Enum(list(reversed(FORMULAS)))), "reading"
    ).sort(IS_RATE, maintain_order=True)
    rows = rows.select(
        "formula",
        "computed_hz",
        "from_hz",
        "to_hz",
        encode(pl.col("computed_hz")).alias("code") + symbols,
        pl.col("working") + pl.col("remark"),
    )
    if rows.is_empty():
        raise AuditError(
            say("these parameters give a bandwidth of zero. Check the lowest modulating frequency.")
        )
    return [
        Bandwidth(
            name,
            hertz,
            None if low is None else (low, high),
            designator,
            working,
            translated(FORMULAS[name].source),
        )
        for name, hertz, low, high, designator, working in rows.iter_rows()
    ]


def named_values(arguments: Iterable[str]) -> list[tuple[str, str]]:
    """From `M=3kHz`, or from `M=3` and `kHz` as a shell splits them."""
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
