import polars as pl

from spectrum_audit.rules.columns import IS_WELL_FORMED, TIDIED, WRITTEN
from spectrum_audit.rules.declaration import GRAMMAR_SOURCE, EmissionRule, Example
from spectrum_audit.wording.messages import from_column, message
from spectrum_schemas.designator import CODE, CODE_LENGTH, DESIGNATOR
from spectrum_schemas.symbols import MANDATORY_SYMBOLS

# A country's own law may define only the three symbols, and neither the bandwidth code nor the optional ones.
_HAS_SOUND_CODE = TIDIED.str.contains(f"^(?:{CODE})")
_HAS_SOUND_START = TIDIED.str.head(CODE_LENGTH + MANDATORY_SYMBOLS).str.contains(f"^(?:{DESIGNATOR})$")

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
    message=message(
        "A remark seems to follow {before_remark}: move it to another column. As a designator, it is faulty."
    )
    + (
        message("It has a character that a designator cannot have. A designator is written like 16K0F3E.")
        .when(TIDIED.str.contains("[^ -~]"))
        .for_licensee()
        | from_column("diagnosis")
    ),
    details={
        # These change only the spelling, so they hold whatever the rest of the row says.
        "suggestion": pl.coalesce("before_remark", pl.when("is_safe").then("repaired")),
        "value": pl.when(pl.col("before_remark").is_null())
        .then(WRITTEN)
        .otherwise(pl.col("cell").str.strip_chars()),
        "basis": pl.when(_HAS_SOUND_START | ~_HAS_SOUND_CODE).then(pl.lit(GRAMMAR_SOURCE)),
        "safe": pl.col("is_safe"),
    },
)
