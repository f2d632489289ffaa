from spectrum_audit.rules.columns import WRITTEN
from spectrum_audit.rules.declaration import GRAMMAR_SOURCE, EmissionRule, Example
from spectrum_audit.wording.messages import message

RULE = EmissionRule(
    name="designator-missing",
    severity="error",
    order=10,
    summary="The designator cell is empty",
    why="Without a designator nothing says how much spectrum the emission takes, and nothing can be checked.",
    action="Fill in the designator from the licence file.",
    source=GRAMMAR_SOURCE,
    example=Example(header="licence_id,designator", bad="A1,", good="A1,16K0F3E"),
    fires=WRITTEN.is_null(),
    verdicts={"invalid": None},
    message=message("The designator is empty."),
)
