"""One designator, or one set of parameters, put through the same rules as a register."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from spectrum_audit.bandwidth.code import encode
from spectrum_audit.bandwidth.evaluate import FORMULA_NAME, IS_BINDING, IS_RATE, evaluate_all
from spectrum_audit.bandwidth.table import FORMULAS, missing_fields
from spectrum_audit.bandwidth.working import with_working
from spectrum_audit.errors import AuditError, unknown
from spectrum_audit.normalise.columns import Column
from spectrum_audit.normalise.names import common_names, read_header
from spectrum_audit.normalise.parameters import Conventions, read_parameters
from spectrum_audit.normalise.repairs import is_well_formed, tidy
from spectrum_audit.rules.assess import Assessment, Context, assess
from spectrum_audit.rules.designator_store import DesignatorStore
from spectrum_audit.rules.diagnosis import diagnose_class
from spectrum_audit.rules.grammar import designator_table
from spectrum_audit.rules.parameters import parameter_findings
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH
from spectrum_schemas.fields import DESIGNATOR_FIELDS, FIELDS
from spectrum_schemas.symbols import MANDATORY_SYMBOLS, SYMBOLS


@dataclass(frozen=True)
class Designator:
    """A well-formed designator. `meanings` has one entry for each symbol of its class."""

    text: str
    bandwidth_hz: float | None
    emission_class: str
    meanings: tuple[str, ...]


@dataclass(frozen=True)
class Bandwidth:
    """One result of a formula. `range_hz` is what else is plausible; with only a range, `hz` is None."""

    formula: str
    hz: float | None
    range_hz: tuple[float, float] | None
    designator: str | None
    working: str
    source: str


def assess_text(text: str) -> Assessment:
    column = Column(0, "designator")
    cases = pl.DataFrame({column.name: [text]}).with_row_index("case")
    return assess(cases, Context(({"designator": column},), Conventions(), DesignatorStore(0)))


def describe(text: str, bandwidth_hz: float | None) -> Designator:
    symbols = text if text == BARE_CARRIER else text[CODE_LENGTH:]
    meanings = tuple(symbol.meanings[character] for symbol, character in zip(SYMBOLS, symbols, strict=False))
    return Designator(text, bandwidth_hz, symbols, meanings)


def parse_designator(text: str) -> Designator:
    """Read one designator, tidying it if need be. Raises `AuditError` if it is not well formed."""
    emissions, findings = assess_text(text)
    if emissions.height > 1:
        raise AuditError(f"'{text}' lists {emissions.height} designators. Give one at a time.")
    if emissions["verdict"][0] == "invalid":
        message, suggestion = findings.select("message", "suggestion").row(0)
        raise AuditError(
            f"'{text}' is not a designator. {message}"
            + (f" Did you mean {suggestion}?" if suggestion else "")
        )
    return describe(tidy(emissions["designator"][0]), emissions["stated_hz"][0])


def _parameters(values: Iterable[tuple[str, object]]) -> pl.DataFrame:
    group, cells = {}, {}
    for position, (name, value) in enumerate(values):
        claim = read_header(name, common_names())
        if claim is None or claim.field in ("licence_id", *DESIGNATOR_FIELDS):
            raise AuditError(unknown("parameter", name, list(FIELDS)[len(DESIGNATOR_FIELDS) + 1 :]))
        if claim.field in group:
            raise AuditError(f"{claim.field} is given twice. Give it once.")
        group[claim.field] = Column(position, name, claim.unit)
        cells[group[claim.field].name] = [None if value is None else str(value)]
    cases = pl.DataFrame(
        cells or {"none": [None]}, dict.fromkeys(cells or ["none"], pl.String)
    ).with_row_index("case")
    parameters = read_parameters(cases, group, Conventions(), FORMULAS).with_columns(group=0)
    for faults in parameter_findings(parameters, cases, group, Conventions()):
        raise AuditError(faults["message"][0])
    return parameters


def calculate(emission_class: str, values: Iterable[tuple[str, object]]) -> list[Bandwidth]:
    """Every result that these parameters allow, those of the most specific formula first."""
    symbols = tidy(emission_class)
    if symbols != BARE_CARRIER and is_well_formed(symbols):
        symbols = symbols[CODE_LENGTH:]
    if problem := diagnose_class(symbols):
        raise AuditError(f"'{emission_class}' is not a class of emission such as F3E. {problem}")
    parameters = _parameters(values)
    emission = parameters.hstack(designator_table(pl.Series([symbols]), 0)).with_row_index()
    emission = emission.with_columns(symbols=pl.lit(symbols[:MANDATORY_SYMBOLS]))
    outcomes = evaluate_all(emission).drop("index", "stated_hz").sort("reading")
    if outcomes.is_empty():
        filled = [column.name for column in parameters if not column.has_nulls()]
        if lacking := missing_fields(symbols[:MANDATORY_SYMBOLS], filled, parameters["formula"][0]):
            names = [f"{name} ({FIELDS[name].symbol})" if FIELDS[name].symbol else name for name in lacking]
            raise AuditError(f"{symbols} also needs {', '.join(names)}. Give each as FIELD=VALUE.")
        raise AuditError(
            f"no formula covers {symbols} with these parameters. Name one as "
            f"formula=NAME: {', '.join(FORMULAS)}."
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
        raise AuditError("these parameters give a bandwidth of zero. Check the lowest modulating frequency.")
    return [
        Bandwidth(
            name, hertz, None if low is None else (low, high), designator, working, FORMULAS[name].source
        )
        for name, hertz, low, high, designator, working in rows.iter_rows()
    ]
