"""The likely cause of each fault."""

import polars as pl

from spectrum_audit.bandwidth.code import agrees, code_number, overlaps
from spectrum_audit.bandwidth.evaluate import IS_RATE, evaluate_all, of_variant
from spectrum_audit.bandwidth.table import FORMULAS, VARIANTS
from spectrum_audit.radio.slips import UNIT_SLIPS
from spectrum_audit.rules.columns import CHANNEL, CODE_NUMBER, COMPUTED, STATED, STORED
from spectrum_audit.rules.correcting.candidates import Change

_FORMULA = pl.col("lead_formula")
_DESIGNATOR_CHANGE = pl.col("designator_change")
_KEYED = [formula.name for formula in FORMULAS.values() if formula.is_keyed]
_K_USED = pl.coalesce("k", of_variant([variant.typical_k for _, variant in VARIANTS], pl.Float64))
_LEAST_K = of_variant([float(formula.least_k) for formula, _ in VARIANTS], pl.Float64)
_NEAR_TWO = 0.01  # two codes are each rounded


def _named(cause: str, condition: pl.Expr) -> pl.Expr:
    return pl.when(condition).then(pl.lit(cause))


def _slip(decades: pl.Expr) -> pl.Expr:
    is_unit_slip = decades.is_in(UNIT_SLIPS)
    return pl.coalesce(_named("unit-slip", is_unit_slip), _named("decimal-slip", ~is_unit_slip))


# A mistake that its formula declares, such as leaving out the roll-off.
KNOWN_MISTAKE = pl.coalesce(
    _named(cause, (formula.name == _FORMULA) & is_made)
    for formula in FORMULAS.values()
    for cause, is_made in formula.mistakes.items()
)


def _of_parameter() -> pl.Expr:
    is_by_two = pl.col("parameter_change") == Change.HALVED_OR_DOUBLED
    return pl.coalesce(
        _named("shift-as-deviation", is_by_two & _FORMULA.is_in(_KEYED)),
        _named("factor-of-two", is_by_two),
        _slip(pl.col("parameter_decades")),
    )


def _of_designator() -> pl.Expr:
    """The cause that the best designator shows, or else the width that the row gives."""
    meant = pl.col("meant_hz")
    is_by_two = pl.any_horizontal((meant / STATED).is_close(two, rel_tol=_NEAR_TWO) for two in (2, 0.5))
    return pl.coalesce(
        _slip(pl.col("designator_decades")),
        _named("digits-swapped", _DESIGNATOR_CHANGE == Change.SWAP),
        KNOWN_MISTAKE,
        _named("channel-as-bandwidth", agrees(CHANNEL) & (meant < STATED)),
        _named("last-digit", (code_number(meant) - CODE_NUMBER).abs() == 1),
        _named("factor-of-two", is_by_two),
    )


def with_causes(faulty: pl.DataFrame) -> pl.DataFrame:
    """Add the `likely_cause` to emissions that have their choices beside them."""
    meant = pl.coalesce(STATED * pl.col("designator_factor"), pl.when(~IS_RATE).then(COMPUTED), STORED)
    cause = pl.coalesce(
        pl.when(~pl.col("takes_parameter")).then(_of_designator()),
        pl.when(pl.col("takes_parameter") | ~pl.col("takes_designator")).then(_of_parameter()),
    )
    faulty = faulty.with_columns(meant_hz=meant)
    faulty = faulty.with_columns(likely_cause=pl.when("doubts_width").then(cause))
    is_open = pl.col("likely_cause").is_null() & _FORMULA.is_not_null() & ~IS_RATE & _K_USED.is_not_null()
    places = faulty.select(is_open & ~pl.col("takes_parameter")).to_series().arg_true()
    if places.is_empty():
        return faulty
    fitting = places.gather(_fitting_with_another_k(faulty.gather(places)))
    return faulty.with_columns(faulty["likely_cause"].scatter(fitting, "k-factor"))


def _fitting_with_another_k(mismatches: pl.DataFrame) -> pl.Series:
    """The places of the designators that a K from half to twice the one used would give."""
    numbered = mismatches.with_row_index()
    least = numbered.with_columns(k=pl.max_horizontal(_K_USED / 2, _LEAST_K))
    most = numbered.with_columns(k=_K_USED * 2)
    outcomes = pl.concat(evaluate_all(emissions) for emissions in (least, most))
    own = outcomes.join(numbered["index", "variant", "agrees_from", "agrees_below"], on=["index", "variant"])
    spans = own.group_by("index").agg(fits=overlaps(COMPUTED.min(), COMPUTED.max()).any())
    return spans.filter("fits")["index"]
