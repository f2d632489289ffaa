from spectrum_audit.rules.columns import HAS_WORD_AFTER, IS_WELL_FORMED, TIDIED, WRITTEN
from spectrum_audit.rules.declaration import GRAMMAR_SOURCE, EmissionRule, Example
from spectrum_audit.wording.messages import message

RULE = EmissionRule(
    name="designator-untidy",
    severity="note",
    order=30,
    summary="Right but for lower case, inner spaces or full-width characters",
    why="The meaning is clear and the emission is checked as usual, but a search for it will miss this "
    "row. Padding around a designator is not reported.",
    action="Run `audit fix`.",
    source=GRAMMAR_SOURCE,
    is_for_licensee=False,
    example=Example(header="licence_id,designator", bad="A1,16k0 f3e", good="A1,16K0F3E"),
    fires=IS_WELL_FORMED & (WRITTEN != TIDIED),
    message=message(
        "If what follows the third symbol is part of the class, write it as {designator}. "
        "If it is a remark, move it."
    ).when(HAS_WORD_AFTER)
    | message("Write it as {designator}: upper case, with no spaces or full-width characters."),
    details={"suggestion": TIDIED, "safe": ~HAS_WORD_AFTER},
)
