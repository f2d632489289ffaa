"""Choosing among the candidates that hold: a designator, a parameter, or none.

No correction is better than a wrong one. docs/rules.md gives the reasoning with examples.
"""

import polars as pl

from spectrum_audit.bandwidth.table import FORMULAS
from spectrum_audit.radio.slips import FAR_POINT_SLIPS, UNIT_SLIPS
from spectrum_audit.rules.correcting.candidates import CHANGE, Change
from spectrum_audit.rules.correcting.trying import as_it_is

_FIELD = pl.col("field")
_IS_UNIT_SLIP = pl.col("decades").is_in(UNIT_SLIPS).fill_null(False)
_IS_FAR_SLIP = pl.col("decades").is_in(FAR_POINT_SLIPS).fill_null(False)
_IS_VERIFIED = pl.col("is_verified")
_IS_STANDARD = pl.col("is_standard")
_FILLS_CHANNEL = pl.col("fills_channel")
_HAS_FORMULA = pl.col("has_formula")
_FITS_FORMULA = _IS_VERIFIED | pl.col("is_in_span")
_SUPPORT = pl.col("support")
_GROUND = pl.col("ground")
# A width that is written out in full outweighs its code.
_WIDTHS_IN_FULL = ("necessary_bandwidth", "channel_width", "chirp_width")
_FILED_BY_CHANNEL = [formula.name for formula in FORMULAS.values() if formula.is_filed_by_channel]


def _count(*conditions: pl.Expr) -> pl.Expr:
    return pl.sum_horizontal(condition.cast(pl.Int8) for condition in conditions)


# How far a designator is borne out by the rest of its row, and then by being standard too.
_ROW_SUPPORT = _count(
    _FILLS_CHANNEL,
    pl.col("equals_other_end"),
    pl.col("fits_system"),
    pl.col("is_twin"),
    pl.col("rates_agree"),
) - _count(pl.col("is_unusual"))
_ALL_SUPPORT = _ROW_SUPPORT + _count(_IS_STANDARD)


def _first_that_holds(*grounds: pl.Expr) -> pl.Expr:
    return pl.coalesce(pl.when(ground).then(number) for number, ground in enumerate(grounds))


def _ground_of_designator() -> pl.Expr:
    """The number of the best reason to offer a designator, or null if there is none."""
    is_scale = CHANGE == Change.SCALE
    is_swap = CHANGE == Change.SWAP
    is_reading = CHANGE == Change.REPAIR
    equals_width = pl.col("equals_stored") | pl.col("equals_channel") | pl.col("equals_other_end")
    is_exact = _IS_VERIFIED | pl.col("is_customary") | equals_width
    suits_formula = _FITS_FORMULA | ~_HAS_FORMULA
    is_likely_scale = is_scale & ~_IS_FAR_SLIP & suits_formula
    fits_closed_span = _FITS_FORMULA & ~pl.col("is_span_open")
    fits_row = fits_closed_span | _FILLS_CHANNEL | pl.col("fills_range")
    fits_row |= pl.col("fits_system") & ~pl.col("has_channel")
    # Exceeding a channel does not show which of the two is wrong, unless the rate sides with the channel.
    has_rate_for_channel = as_it_is(pl.col("is_contradicted")) & pl.col("lead_formula").is_in(
        _FILED_BY_CHANNEL
    )
    is_usual = pl.col("is_usual") & ~pl.col("is_unusual") & (_IS_UNIT_SLIP | ~pl.col("has_channel"))
    is_no_less_borne_out = _count(_IS_VERIFIED) + _SUPPORT >= as_it_is(_count(_IS_VERIFIED) + _SUPPORT)
    return _first_that_holds(
        (is_scale | is_swap | is_reading) & is_exact,
        (is_likely_scale | is_reading) & _IS_STANDARD,
        # Another system's width is likelier to be in the wrong row than to have slipped by two places.
        is_scale & suits_formula & _IS_STANDARD & ~pl.col("fits_system"),
        is_scale & pl.col("is_twin"),
        is_likely_scale & _IS_UNIT_SLIP & _FITS_FORMULA,
        (CHANGE == Change.FIGURE) & (as_it_is(_ROW_SUPPORT) <= _SUPPORT),
        CHANGE.is_in([Change.CLASS, Change.STORED]) & is_no_less_borne_out,
        is_swap & _IS_STANDARD & suits_formula,
        CHANGE == Change.OTHER_END,
        (CHANGE == Change.CHANNEL) & has_rate_for_channel & _FITS_FORMULA,
        (is_likely_scale | is_reading) & fits_row & ~pl.col("is_unusual"),
        is_likely_scale & is_usual & (_IS_UNIT_SLIP | pl.col("is_standard_width")),
        is_reading & is_usual,
        is_reading,
    )


def _is_exact_parameter() -> pl.Expr:
    """Whether the changed parameter gives the very designator, or the very rate."""
    return (
        pl.when(_FIELD == "necessary_bandwidth")
        .then(CHANGE == Change.RESCALED)
        .when(_FIELD == "channel_width")
        .then(_FILLS_CHANNEL)
        .when(as_it_is(_IS_VERIFIED))
        # Two rates contradict each other, and one that is made from the other agrees with it anyway.
        .then(pl.col("rates_agree") & (CHANGE == Change.RESCALED))
        .otherwise(_IS_VERIFIED | pl.col("is_customary"))
    )


_WAS_ODD_AND_EXACT, _WAS_ODD, _EXACT, _THOUSAND, _COPIED, _POSSIBLE = range(6)


def _ground_of_parameter() -> pl.Expr:
    """The number of the best reason to doubt a parameter, in the order of the names above."""
    is_exact = _is_exact_parameter()
    fits_rest = _FITS_FORMULA | ~_HAS_FORMULA | as_it_is(pl.col("rates_conflict"))
    # Any designator fits a channel that is made large enough.
    is_slip = (CHANGE == Change.RESCALED) & fits_rest & (_FIELD != "channel_width")
    # A slip in any minor term would close a small gap by chance.
    is_far = ~as_it_is(pl.col("is_near_miss"))
    return _first_that_holds(
        pl.col("was_odd") & is_exact,
        pl.col("was_odd") & is_slip & ~_IS_FAR_SLIP,
        is_exact & is_far,
        is_slip & _IS_UNIT_SLIP & is_far,
        CHANGE == Change.COPIED,
        (is_slip & ~_IS_FAR_SLIP & is_far) | (CHANGE == Change.BY_BIT_RATE),
    )


def _best(candidates: pl.DataFrame, identity: str, prefix: str) -> pl.DataFrame:
    """For each emission, the best candidate, and the `rival` that is another and just as good."""
    merit = ["findings_left", "ground", "is_no_unit_slip"]
    ranked = candidates.sort("at", *merit, maintain_order=True)
    is_as_good = pl.all_horizontal(pl.col(name) == pl.col(name).first() for name in merit)
    is_another = pl.col(identity) != pl.col(identity).first()
    best = ranked.group_by("at").agg(
        pl.col("change", "tried", "field", "factor", "decades", "fired", "ground", "support").first(),
        pl.col("is_by_span", "is_worded", "is_standard").first(),
        rival=pl.col(identity).filter(is_as_good & is_another).first(),
    )
    return best.rename(lambda name: name if name == "at" else prefix + name)


def choices_among(holding: pl.DataFrame) -> pl.DataFrame:
    """For each emission, its best designator and parameter, and which of them `takes_…` the blame.

    Their columns start with `designator_` and `parameter_`. `still_fired` is the set of rules that are not
    explained by the same fault.
    """
    # The width that a candidate was taken from is no witness for it.
    holding = holding.with_columns(support=_ALL_SUPPORT - _count(CHANGE == Change.CHANNEL))
    holding = holding.with_columns(
        ground=pl.when("is_parameter").then(_ground_of_parameter()).otherwise(_ground_of_designator()),
        findings_left=pl.col("fired").bitwise_count_ones(),
        is_no_unit_slip=~_IS_UNIT_SLIP,
        is_by_span=pl.col("is_in_span") & ~pl.col("equals_stored"),
    )
    changed = holding.filter(CHANGE != Change.NONE)
    grounded = changed.drop_nulls("ground")
    fewest_left = changed.sort("findings_left", maintain_order=True).group_by("at").agg(pl.first("fired"))
    choices = holding.filter(CHANGE == Change.NONE).select("at", "is_known_mistake")
    for found in (
        _best(grounded.filter(~pl.col("is_parameter")), "tried", "designator_"),
        _best(grounded.filter("is_parameter"), "field", "parameter_"),
        fewest_left,
    ):
        choices = choices.join(found, on="at", how="left")
    choices = choices.with_columns(**_blame())
    return choices.with_columns(
        still_fired=pl.when("takes_designator")
        .then("designator_fired")
        .when("takes_parameter")
        .then("parameter_fired")
        .otherwise("fired")
    ).drop("fired")


def _blame() -> dict[str, pl.Expr]:
    """Weigh the best designator against the best parameter. An ordinary value is innocent."""
    ground = pl.col("parameter_ground")
    has_designator = pl.col("designator_ground").is_not_null()
    was_odd = ground <= _WAS_ODD
    is_evident = ground <= _THOUSAND
    kept_support = pl.col("parameter_support")  # of the row's own designator, with the parameter mended
    new_support = pl.col("designator_support")
    left_by_parameter = pl.col("parameter_fired").bitwise_count_ones()
    left_by_designator = pl.col("designator_fired").bitwise_count_ones()
    parameter_wins = (
        pl.when(~has_designator)
        .then(ground <= _COPIED)
        .when(left_by_parameter != left_by_designator)
        .then(is_evident & (left_by_parameter < left_by_designator))
        .when(was_odd)
        .then(kept_support >= new_support)
        .otherwise(is_evident & (kept_support > new_support) & (new_support <= 0))
    )
    # A mistake that is often made with this formula explains the designator as well as the parameter would.
    parameter_wins &= was_odd | ~pl.col("is_known_mistake")
    designator_wins = (
        pl.when(ground.is_null() | (ground == _COPIED))
        .then(True)
        .when(left_by_parameter != left_by_designator)
        .then(left_by_designator < left_by_parameter)
        .when(kept_support != new_support)
        .then(new_support > kept_support)
        .otherwise(~was_odd & _designator_wins_a_tie())
    )
    return {
        "takes_parameter": (parameter_wins & pl.col("parameter_rival").is_null()).fill_null(False),
        "takes_designator": has_designator & designator_wins & pl.col("designator_rival").is_null(),
    }


def _designator_wins_a_tie() -> pl.Expr:
    """Whether the designator is the likelier fault, though nothing else in the row sides with either cell.

    Mostly it is not: a slip of the point in the one cell looks just like the reverse slip in the other.
    """
    only_hits_span = (pl.col("parameter_ground") >= _THOUSAND) & ~pl.col("designator_is_by_span")
    # Radios are set to 2.5 or 5 kHz, so halving or doubling a deviation gives a standard designator anyway.
    is_other_setting = (pl.col("parameter_change") == Change.HALVED_OR_DOUBLED) & pl.col(
        "designator_is_standard"
    )
    # A figure in a text stands beside its own unit, and slips less easily.
    is_in_text = pl.col("parameter_is_worded") & (pl.col("designator_change") == Change.SCALE)
    return only_hits_span | is_other_setting | is_in_text | pl.col("parameter_field").is_in(_WIDTHS_IN_FULL)
