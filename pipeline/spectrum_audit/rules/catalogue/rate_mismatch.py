import polars as pl

from spectrum_audit.bandwidth.evaluate import CONTRADICTED, IS_RATE, PLAUSIBLE
from spectrum_audit.bandwidth.formula import ANNEX_TABLE, absent
from spectrum_audit.bandwidth.working import figure
from spectrum_audit.rules.columns import AGREEMENT, STATED, STATED_CODE
from spectrum_audit.rules.comparisons import FORMULA_FIELDS
from spectrum_audit.rules.declaration import EmissionRule, Example
from spectrum_audit.rules.trials import MISMATCH_DETAILS, with_causes
from spectrum_audit.wording.messages import filled, from_column, message

_IS_CONTRADICTED = (AGREEMENT == CONTRADICTED) & IS_RATE
_RATE = pl.col("from_hz")
_TERMS = {name: figure(pl.col(name)) for name in ("bit_rate", "states", "fec_rate")}
_DERIVATION = pl.coalesce(
    filled("R/fec_rate/log2(S) = {bit_rate}/{fec_rate}/log2({states}) = ", _TERMS),
    filled("R/log2(S) = {bit_rate}/log2({states}) = ", _TERMS),
)

RULE = EmissionRule(
    name="rate-mismatch",
    severity="warning",
    order=90,
    summary="The symbol rate does not fit the designator's bandwidth",
    why="A PSK or QAM signal's symbol rate lies between a quarter of its bandwidth and the whole of it. "
    "Nothing closer is demanded, because a stored bit rate often leaves out the error correction.",
    action="Check the bit rate, its unit and the modulation.",
    source=ANNEX_TABLE,
    example=Example(
        header="licence_id,designator,bit_rate_mbps,modulation",
        bad="A1,30M0D7W,1230,64QAM",
        good="A1,30M0D7W,155,64QAM",
    ),
    reads=("designator", *FORMULA_FIELDS),
    fires=_IS_CONTRADICTED & pl.col("is_nearest_to_formula"),
    verdicts={"mismatch": _IS_CONTRADICTED, "plausible": (AGREEMENT == PLAUSIBLE) & IS_RATE},
    evidence="rate",
    strength=40,
    prepare=with_causes,
    message=message(
        "The symbol rate is {rate} Bd, which is {ratio} times the bandwidth of {stated}; "
        "from 0.25 to 1 would fit.",
        rate=pl.when(absent("baud")).then(_DERIVATION).fill_null("") + figure(_RATE.round_sig_figs(7)),
        ratio=figure((_RATE / STATED).round_sig_figs(4)),
        stated=STATED_CODE,
    )
    + from_column("hint"),
    details=MISMATCH_DETAILS,
)
