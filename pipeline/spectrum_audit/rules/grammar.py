"""The rules that need only the designator."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.code import encode, with_interval
from spectrum_audit.bandwidth.working import width
from spectrum_audit.normalise.designators import read_designators
from spectrum_audit.normalise.repairs import Repair, repair
from spectrum_audit.rules import catalogue
from spectrum_audit.rules.diagnosis import diagnose
from spectrum_audit.rules.finding import findings
from spectrum_schemas.designator import BARE_CARRIER, CLASS, CODE_LENGTH
from spectrum_schemas.symbols import MANDATORY_SYMBOLS

NARROWEST_SPEECH_HZ = 300

_WRITTEN, _DESIGNATOR, _SYMBOLS = pl.col("written"), pl.col("designator"), pl.col("symbols")
_IS_WELL_FORMED = pl.col("is_well_formed")
_UNMODULATED_YET_SIGNAL = _SYMBOLS.str.contains("^[NP][^0X]")
_NO_SIGNAL_YET_INFORMATION = _SYMBOLS.str.contains("^.0[^NX]")
IS_NARROW_SPEECH = _SYMBOLS.str.contains("^.[38]E") & (pl.col("stated_hz") < NARROWEST_SPEECH_HZ)
_FAULTS = {
    "written": pl.String,
    "diagnosis": pl.String,
    "hertz": pl.Float64,
    "meant_symbols": pl.String,
    "is_certain": pl.Boolean,
}
_NO_REPAIR = Repair(None, "", False)


def designator_table(cells: pl.Series, tolerance: float) -> pl.DataFrame:
    """The emissions of these distinct cells, with each one's bandwidth and class.

    `symbols` is the three mandatory ones and `full_class` all of them. A class that lacks only its
    bandwidth has them too, so that the bandwidth can be suggested.
    """
    table = read_designators(cells)
    has_code = _IS_WELL_FORMED & (_DESIGNATOR != BARE_CARRIER)
    is_bare_class = ~_IS_WELL_FORMED & _DESIGNATOR.str.contains(f"^{CLASS}$")
    full_class = (
        pl.when(has_code).then(_DESIGNATOR.str.slice(CODE_LENGTH)).when(is_bare_class).then(_DESIGNATOR)
    )
    table = table.with_columns(full_class=full_class, symbols=full_class.str.head(MANDATORY_SYMBOLS))
    table = with_interval(table, pl.when(has_code).then(_DESIGNATOR), tolerance)
    is_faulty = ~_IS_WELL_FORMED | (_WRITTEN != _DESIGNATOR) | IS_NARROW_SPEECH
    is_faulty |= _UNMODULATED_YET_SIGNAL | _NO_SIGNAL_YET_INFORMATION
    return table.with_columns(has_grammar_finding=is_faulty.fill_null(False))


def diagnoses(malformed: pl.DataFrame) -> pl.DataFrame:
    """Add `diagnosis`, and the `suggestion` that the text alone gives, with whether it is `safe`."""
    distinct = malformed.select("written", "designator").unique()
    faults = pl.DataFrame(
        [(text, diagnose(tidy), *(repair(text) or _NO_REPAIR)[:3]) for text, tidy in distinct.iter_rows()],
        _FAULTS,
        orient="row",
    )
    meant = pl.col("meant_symbols")
    faults = faults.with_columns(code=encode(pl.col("hertz")))
    faults = with_interval(faults, pl.col("code")).with_columns(
        suggestion=pl.when(pl.col("hertz").is_null() & (meant == BARE_CARRIER))
        .then(meant)
        .otherwise(pl.col("code") + meant)
    )
    is_exact = pl.col("stated_hz").is_close(pl.col("hertz"), rel_tol=1e-12).fill_null(True)
    safe = pl.when(pl.col("suggestion").is_not_null()).then(pl.col("is_certain") & is_exact)
    faults = faults.select("written", "diagnosis", "suggestion", safe=safe)
    return malformed.join(faults, on="written", maintain_order="left")


def grammar_findings(emissions: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """`emissions` also has `known_hz`: the bandwidth that the row's other columns give."""
    faulty = emissions.filter("has_grammar_finding")
    if faulty.is_empty():
        return
    yield findings(
        faulty.filter(_WRITTEN.is_null()), catalogue.DESIGNATOR_MISSING, pl.lit("The designator is empty.")
    )
    if not (malformed := faulty.filter(~_IS_WELL_FORMED, _WRITTEN.is_not_null())).is_empty():
        completed = encode(pl.col("known_hz")) + pl.col("full_class")
        yield findings(
            diagnoses(malformed),
            catalogue.DESIGNATOR_MALFORMED,
            pl.col("diagnosis"),
            suggestion=pl.coalesce("suggestion", completed),
            safe=pl.coalesce("safe", pl.when(completed.is_not_null()).then(False)),
        )
    well_formed = faulty.filter(_IS_WELL_FORMED)
    yield findings(
        well_formed.filter(_WRITTEN != _DESIGNATOR),
        catalogue.DESIGNATOR_UNTIDY,
        pl.format("Write it as {}: upper case, with no spaces or full-width characters.", _DESIGNATOR),
        suggestion=_DESIGNATOR,
        safe=pl.lit(True),
    )
    first, second, third = (_SYMBOLS.str.slice(index, 1) for index in range(MANDATORY_SYMBOLS))
    yield findings(
        well_formed.filter(_UNMODULATED_YET_SIGNAL | _NO_SIGNAL_YET_INFORMATION),
        catalogue.CLASS_INCONSISTENT,
        pl.when(_UNMODULATED_YET_SIGNAL)
        .then(
            pl.format("{} means no modulation, so the second symbol must be 0 or X, not {}.", first, second)
        )
        .otherwise(
            pl.format("0 means no modulating signal, so the third symbol must be N or X, not {}.", third)
        ),
    )
    if not (speech := well_formed.filter(IS_NARROW_SPEECH)).is_empty():
        # H may have been typed for K, if that gives a width which such speech could have.
        widest = pl.when(_SYMBOLS.str.contains("^[FG]")).then(300).otherwise(30)
        in_kilohertz = pl.when(pl.col("stated_hz").is_between(2, widest)).then(pl.col("stated_hz") * 1000)
        yield findings(
            speech,
            catalogue.BANDWIDTH_IMPLAUSIBLE,
            pl.format(
                f"{{}} is too narrow for analogue telephony, which needs at least {NARROWEST_SPEECH_HZ} Hz.",
                width(pl.col("stated_hz")),
            ),
            suggestion=encode(pl.coalesce("known_hz", in_kilohertz)) + pl.col("full_class"),
        )
