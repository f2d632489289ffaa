"""Judging a faulty row again with each candidate in it."""

from collections.abc import Iterable, Mapping

import polars as pl

from spectrum_audit.bandwidth.code import agrees
from spectrum_audit.bandwidth.digital import MOST_BITS_A_SECOND
from spectrum_audit.bandwidth.evaluate import CONTRADICTED, PLAUSIBLE, VERIFIED
from spectrum_audit.normalise.designators import with_designators
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.implied import with_implied
from spectrum_audit.normalise.worded import is_worded
from spectrum_audit.rules.columns import AGREEMENT, CHANNEL, COMPUTED, STATED, STORED, fills_channel, is_class
from spectrum_audit.rules.correcting.candidates import (
    CANDIDATES,
    CHANGE,
    CHANGES_PARAMETER,
    EVERY_FREQUENCY,
    MODULATING_FREQUENCIES,
    SCALABLE_FIELDS,
    Change,
)
from spectrum_audit.rules.correcting.causes import KNOWN_MISTAKE
from spectrum_audit.rules.correcting.ordinary import (
    CUSTOMARY_WIDTH,
    filled_fields,
    has_odd_figure,
    has_only_odd_frequencies,
    is_odd,
    is_read_by_formula,
)
from spectrum_audit.rules.declaration import TableRule
from spectrum_audit.rules.judge import Judge
from spectrum_audit.rules.precedence import RANKED, rank
from spectrum_audit.rules.registry import rules_of
from spectrum_audit.rules.usual import JUDGEMENT, with_judgements

_FIELD = pl.col("field")
_IS_AS_IT_IS = CHANGE == Change.NONE
_FIRED = pl.col("fired")
_FROM_FAULTY = ["lead", "lead_formula", "found", "twin_decades", "other_end_hz", "width_follows"]
_NEAR_MISS = 0.02
_WIDEST_SOUND = pl.when(is_class("[FG]")).then(300e3).otherwise(30e3)


def bit_of(rule: str) -> int:
    """A set of rules is one number, with a bit for each."""
    return 1 << rank(rule)


def as_bits(conditions: Mapping[str, pl.Expr]) -> pl.Expr:
    """The set of the rules whose conditions hold."""
    bits = (holds.fill_null(False).cast(pl.UInt32) * bit_of(rule) for rule, holds in conditions.items())
    return pl.sum_horizontal(pl.lit(0, pl.UInt32), *bits)


def as_it_is(value: pl.Expr) -> pl.Expr:
    """For each candidate, this value of its row as that stands. It is the first of the row's candidates."""
    return value.first().over("at")


def holding_candidates(
    candidates: pl.DataFrame, faulty: pl.DataFrame, read: pl.DataFrame, judge: Judge, context: Context
) -> pl.DataFrame:
    """The candidates that clear their lead's finding and raise no new one, each after its row as it is.

    `read` has the same emissions as `faulty`, before they were judged. See `_with_merits` for the columns.
    """
    rows = _with_changes(candidates, faulty, read, context)
    # Each is a row of its own, so that no other designator of its cell is taken to have its parameters.
    judged = judge.judge(rows.with_columns(distinct_row=pl.int_range(pl.len(), dtype=pl.UInt32)))
    judged = judged.with_columns(is_twin=_is_twin()).with_columns(fired=_fired(judged.columns))
    lead = pl.col("lead").replace_strict({rule: bit_of(rule) for rule in RANKED}, return_dtype=pl.UInt32)
    raised = _FIRED & ~(as_it_is(_FIRED) | pl.col("found"))
    holds = (raised == 0) & ((_FIRED & lead) == 0)
    return _with_merits(judged.filter(holds | _IS_AS_IT_IS), context)


def _with_changes(
    candidates: pl.DataFrame, faulty: pl.DataFrame, read: pl.DataFrame, context: Context
) -> pl.DataFrame:
    """Each candidate beside its emission as changed. One that leaves a parameter odd explains nothing."""
    fields = filled_fields(faulty)
    places = candidates["at"]
    rows = read.gather(places).hstack(faulty[_FROM_FAULTY].gather(places)).hstack(candidates)
    rows = rows.with_columns(was_odd=_is_odd_field(fields, has_only_odd_frequencies(fields)))
    rows = rows.with_columns(_changed(name) for name in fields)
    stays_odd = _is_odd_field(fields, has_odd_figure(fields))
    rows = rows.filter(~stays_odd, pl.col("was_odd") | _FIELD.ne_missing(EVERY_FREQUENCY))
    rows = with_designators(rows, rows["tried"], context.settings.tolerance)
    follows = pl.col("width_follows") & (CHANGE == Change.FIGURE)
    return with_implied(
        rows.with_columns(necessary_bandwidth=pl.when(follows).then(STATED).otherwise(STORED))
    )


def _is_odd_field(fields: Iterable[str], of_every_frequency: pl.Expr) -> pl.Expr:
    """Whether the field that a candidate changes is odd."""
    tests = ((name == _FIELD) & is_odd(name) for name in fields)
    return pl.any_horizontal((_FIELD == EVERY_FREQUENCY) & of_every_frequency, *tests).fill_null(False)


def _changed(name: str) -> pl.Expr:
    is_changed = _FIELD.eq(name)
    if name in MODULATING_FREQUENCIES:
        is_changed |= (_FIELD == EVERY_FREQUENCY) & is_read_by_formula(name)
    return pl.col(name) * pl.when(is_changed).then("factor").otherwise(1.0)


def _is_twin() -> pl.Expr:
    return ((CHANGE == Change.SCALE) & (pl.col("decades") == pl.col("twin_decades"))).fill_null(False)


def _fired(columns: Iterable[str]) -> pl.Expr:
    """The rules that fire on a candidate. Those over a whole table cannot count again, and so are asked."""
    conditions = {rule: pl.col(rule) for rule in RANKED if rule in columns}
    conditions |= {rule.name: rule.doubts for rule in rules_of(TableRule) if rule.name in RANKED}
    return as_bits(conditions)


def _with_merits(tried: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Keep of each candidate what speaks for it."""
    tried = with_judgements(tried.drop(JUDGEMENT), STATED.is_not_null(), context)
    # A span with no upper bound has room for several scales, so only the lowest counts.
    is_open = pl.col("to_hz").is_infinite()
    is_near = ~is_open | (10 * pl.col("from_hz") > STATED)
    in_span = (AGREEMENT == PLAUSIBLE) | (AGREEMENT.is_null() & pl.col("from_hz").is_not_null())
    is_plain_sound = is_class(".[38]E") & STATED.is_between(2e3, _WIDEST_SOUND)
    code_rate = pl.col("bit_rate") / MOST_BITS_A_SECOND
    merits = {
        "was_odd": pl.col("was_odd"),
        "is_twin": pl.col("is_twin"),
        "is_verified": AGREEMENT == VERIFIED,
        "is_customary": agrees(CUSTOMARY_WIDTH),
        "is_worded": pl.any_horizontal((name == _FIELD) & is_worded(name) for name in SCALABLE_FIELDS),
        "is_contradicted": AGREEMENT == CONTRADICTED,
        "is_near_miss": (AGREEMENT == CONTRADICTED) & COMPUTED.is_close(STATED, rel_tol=_NEAR_MISS),
        "is_known_mistake": KNOWN_MISTAKE.is_not_null(),
        "has_formula": pl.col("variant").is_not_null(),
        "is_in_span": in_span & is_near.fill_null(True),
        "is_span_open": is_open,
        "rates_conflict": pl.col("rates_conflict"),
        "rates_agree": (code_rate / pl.col("fec_rate")).is_between(0.9, 1.02),
        "equals_stored": pl.col("stored_agrees"),
        "equals_channel": agrees(CHANNEL),
        "equals_other_end": agrees(pl.col("other_end_hz")),
        "fills_channel": fills_channel(STATED),
        "has_channel": CHANNEL.is_not_null(),
        "fills_range": (STATED / pl.col("range_hz")).is_between(0.4, 1.1),
        "fits_system": pl.col("fits_system"),
        "is_standard": pl.col("is_standard"),
        "is_standard_width": pl.col("is_standard_width"),
        "is_unusual": pl.col("is_unusual") | ((STATED * 10 <= CHANNEL) & ~pl.col("is_standard")),
        "is_usual": pl.coalesce(~pl.col("is_unusual"), is_plain_sound),
    }
    return tried.select(
        *CANDIDATES,
        "lead_formula",
        "fired",
        is_parameter=CHANGES_PARAMETER,
        **{name: merit.fill_null(False) for name, merit in merits.items()},
    )
