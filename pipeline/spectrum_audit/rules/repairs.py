"""What the text of a malformed designator says by itself: where it goes wrong, and what it may have been."""

import polars as pl

from spectrum_audit.bandwidth.code import encode, with_interval
from spectrum_audit.designator.diagnosis import diagnose
from spectrum_audit.designator.phrases import tidied_phrase
from spectrum_audit.designator.repairs import Repair, repair, tidy
from spectrum_audit.rules.columns import IS_WELL_FORMED, STATED, TIDIED, WRITTEN
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH, DESIGNATOR

_READINGS = {
    "fault": pl.String,
    "diagnosis": pl.String,
    "hertz": pl.Float64,
    "meant_symbols": pl.String,
    "is_certain": pl.Boolean,
    "is_whole": pl.Boolean,
    "other_hertz": pl.Float64,
}
_ADDED = {
    "diagnosis": pl.String,
    "repaired": pl.String,
    "other_repair": pl.String,  # where the text has two readings
    "is_safe": pl.Boolean,  # `repaired` cannot change the meaning
    "before_remark": pl.String,  # the well-formed designator that a remark follows
}
_NO_REPAIR = Repair(None, "", False)


def with_repairs(emissions: pl.DataFrame) -> pl.DataFrame:
    """Add the columns of `_ADDED`, which are null for a designator that is well formed."""
    malformed = pl.when(~IS_WELL_FORMED).then(WRITTEN)
    if not emissions.select(malformed.count()).item():
        return emissions.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in _ADDED.items())
    # All that is said of a phrase is where its first four characters go wrong.
    is_phrase = tidied_phrase(malformed).is_not_null()
    emissions = emissions.with_columns(
        fault=pl.when(is_phrase).then(TIDIED.str.head(CODE_LENGTH)).otherwise(malformed)
    )
    repairs = _repairs_of(emissions["fault"].drop_nulls().unique())
    emissions = emissions.join(repairs, on="fault", how="left", maintain_order="left")
    before_remark = pl.col("cell").str.extract(rf"^\s*({DESIGNATOR})[\s,;]+(?:[(（\[]|\p{{L}}{{2}})")
    is_remark = (pl.col("place") == 1) & pl.col("cell").str.strip_chars().str.ends_with(malformed)
    return emissions.drop("fault").with_columns(
        before_remark=pl.when(is_remark & pl.col("repaired").is_null()).then(before_remark)
    )


def _repairs_of(faults: pl.Series) -> pl.DataFrame:
    rows = [(text, diagnose(tidy(text)), *(repair(text) or _NO_REPAIR)) for text in faults]
    hertz = pl.col("hertz")
    symbols = pl.col("meant_symbols")
    readings = pl.DataFrame(rows, _READINGS, orient="row").with_columns(code=encode(hertz))
    is_bare_carrier = hertz.is_null() & (symbols == BARE_CARRIER)
    repaired = pl.when(is_bare_carrier).then(symbols).otherwise(pl.col("code") + symbols)
    is_exact = STATED.is_close(hertz, rel_tol=1e-12).fill_null(True)
    return with_interval(readings, pl.col("code")).select(
        "fault",
        "diagnosis",
        repaired=repaired,
        other_repair=encode(pl.col("other_hertz")) + symbols,
        is_safe=pl.col("is_certain") & is_exact & repaired.is_not_null(),
    )
