import polars as pl

from spectrum_audit.bandwidth.code import encode, with_interval
from spectrum_audit.designator.diagnosis import diagnose
from spectrum_audit.designator.phrases import tidied_phrase
from spectrum_audit.designator.repairs import Repair, repair, tidy
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.columns import IS_WELL_FORMED, KNOWN, STATED, TIDIED, WRITTEN, with_bandwidth
from spectrum_audit.rules.declaration import GRAMMAR_SOURCE, EmissionRule, Example
from spectrum_audit.wording.messages import from_column, message
from spectrum_schemas.designator import BARE_CARRIER, CODE_LENGTH, DESIGNATOR
from spectrum_schemas.symbols import MANDATORY_SYMBOLS

_FAULTS = {
    "fault": pl.String,
    "diagnosis": pl.String,
    "hertz": pl.Float64,
    "meant_symbols": pl.String,
    "is_certain": pl.Boolean,
}
# Its fault is then in the optional symbols, which a country's own law may not define.
_HAS_SOUND_START = TIDIED.str.head(CODE_LENGTH + MANDATORY_SYMBOLS).str.contains(f"^(?:{DESIGNATOR})$")
_NO_REPAIR = Repair(None, "", False)


def _with_repairs(malformed: pl.DataFrame, _: Context) -> pl.DataFrame:
    """Add `diagnosis`, and the `repaired` designator that the text alone gives, with whether it is `safe`."""
    # All that is said of a phrase is where its first four characters go wrong.
    is_phrase = tidied_phrase(WRITTEN).is_not_null()
    malformed = malformed.with_columns(
        fault=pl.when(is_phrase).then(TIDIED.str.head(CODE_LENGTH)).otherwise(WRITTEN)
    )
    rows = [
        (text, diagnose(tidy(text)), *(repair(text) or _NO_REPAIR)[:3])
        for text in malformed["fault"].unique()
    ]
    hertz = pl.col("hertz")
    meant = pl.col("meant_symbols")
    faults = pl.DataFrame(rows, _FAULTS, orient="row").with_columns(code=encode(hertz))
    faults = with_interval(faults, pl.col("code")).with_columns(
        repaired=pl.when(hertz.is_null() & (meant == BARE_CARRIER))
        .then(meant)
        .otherwise(pl.col("code") + meant)
    )
    is_exact = STATED.is_close(hertz, rel_tol=1e-12).fill_null(True)
    faults = faults.select("fault", "diagnosis", "repaired", safe=pl.col("is_certain") & is_exact)
    before_remark = pl.col("cell").str.extract(rf"^\s*({DESIGNATOR})[\s,;]+(?:[(（\[]|\p{{L}}{{2}})")
    is_remark = (pl.col("place") == 1) & pl.col("cell").str.strip_chars().str.ends_with(WRITTEN)
    return malformed.join(faults, on="fault", maintain_order="left").with_columns(
        before_remark=pl.when(is_remark & pl.col("repaired").is_null()).then(before_remark)
    )


RULE = EmissionRule(
    name="designator-malformed",
    severity="error",
    order=20,
    summary="The designator breaks the grammar",
    why="A designator is four characters of bandwidth, three symbols, and up to two optional ones. Other "
    "systems reject or misread anything else. The message names the position and what is allowed "
    "there.",
    action="Run `audit fix` for the safe corrections, and review the other suggestions.",
    source=GRAMMAR_SOURCE,
    example=Example(header="licence_id,designator", bad="A1,16KOF3E", good="A1,16K0F3E"),
    fires=~IS_WELL_FORMED & WRITTEN.is_not_null(),
    verdicts={"invalid": None},
    prepare=_with_repairs,
    message=message(
        "A remark seems to follow {before_remark}: move it to another column. As a designator, it is faulty."
    )
    + from_column("diagnosis"),
    details={
        "suggestion": pl.coalesce("before_remark", "repaired", with_bandwidth(KNOWN)),
        "value": pl.when(pl.col("before_remark").is_null())
        .then(WRITTEN)
        .otherwise(pl.col("cell").str.strip_chars()),
        "basis": pl.when(_HAS_SOUND_START).then(pl.lit(GRAMMAR_SOURCE)),
        "safe": pl.col("safe") & pl.col("repaired").is_not_null(),
    },
)
