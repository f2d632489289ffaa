import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, PLAUSIBLE, VERIFIED
from spectrum_audit.bandwidth.formula import ANNEX_TABLE
from spectrum_audit.rules.columns import AGREEMENT
from spectrum_audit.rules.comparisons import FORMULA_FIELDS, IS_BY_FORMULA
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.working_message import MISMATCH_DETAILS, WORKING_MESSAGE, with_formula_working

_IS_CONTRADICTED = (AGREEMENT == CONTRADICTED) & IS_BY_FORMULA

RULE = EmissionRule(
    name="bandwidth-mismatch",
    severity="error",
    order=60,
    summary="The recomputed bandwidth does not agree with the designator",
    why="Either the designator or a stored parameter is wrong or out of date. This is a matter for review"
    " and not proof of a breach, since the standard also allows a measured bandwidth.",
    action="Review the designator and the parameters, starting from the likely cause.",
    source=ANNEX_TABLE,
    example=Example(
        header="licence_id,designator,M,D", bad="A1,16K0F3E,3000,2500", good="A1,11K0F3E,3000,2500"
    ),
    reads=("designator", *FORMULA_FIELDS),
    fires=_IS_CONTRADICTED & pl.col("is_nearest_to_formula"),
    verdicts={
        "mismatch": _IS_CONTRADICTED,
        "verified": AGREEMENT == VERIFIED,
        "plausible": (AGREEMENT == PLAUSIBLE) & IS_BY_FORMULA,
    },
    evidence="formula",
    prepare=with_formula_working,
    message=WORKING_MESSAGE,
    details=MISMATCH_DETAILS,
)
