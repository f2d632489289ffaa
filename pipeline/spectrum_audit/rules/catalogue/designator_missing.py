import polars as pl

from spectrum_audit.normalise.numbers import trimmed
from spectrum_audit.rules.columns import WRITTEN
from spectrum_audit.rules.declaration import GRAMMAR_SOURCE, EmissionRule, Example
from spectrum_audit.wording.messages import message
from spectrum_schemas.vocabulary import NO_FIGURE

_TEXT = trimmed(pl.col("cell"))
_PLACEHOLDER = pl.when(_TEXT.str.to_lowercase().is_in(NO_FIGURE)).then(_TEXT)

RULE = EmissionRule(
    name="designator-missing",
    severity="error",
    order=10,
    summary="The designator cell is empty, or says only TBD or the like",
    why="Without a designator nothing says how much spectrum the emission takes, and nothing can be checked.",
    action="Fill in the designator from the licence file.",
    source=GRAMMAR_SOURCE,
    is_about_blank_row=True,
    example=Example(header="licence_id,designator", bad="A1,", good="A1,16K0F3E"),
    fires=WRITTEN.is_null(),
    verdicts={"invalid": None},
    message=message("The cell says '{text}', and gives no designator.", text=_PLACEHOLDER)
    | message("The designator is empty."),
    details={"value": _PLACEHOLDER},
)
