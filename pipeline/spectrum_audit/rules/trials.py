"""The likely cause of a mismatch, found by undoing each usual slip and evaluating again."""

from collections.abc import Iterator

import polars as pl

from spectrum_audit.bandwidth.arithmetic import terms_in
from spectrum_audit.bandwidth.code import agrees, encode, overlaps
from spectrum_audit.bandwidth.evaluate import (
    FORMULA_NAME,
    IS_BINDING,
    IS_RATE,
    OWN_SOURCE,
    PLAUSIBLE,
    VERIFIED,
    evaluate_all,
    of_variant,
)
from spectrum_audit.bandwidth.formula import absent, given
from spectrum_audit.bandwidth.table import FORMULAS, VARIANTS
from spectrum_audit.bandwidth.working import figure, with_working
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.rules.causes import CAUSE_HINT, CAUSES, SLIPS, later_cause
from spectrum_audit.rules.columns import AGREEMENT, COMPUTED, STATED, with_bandwidth
from spectrum_audit.rules.finding import with_numbers
from spectrum_audit.wording.messages import Message, message, named
from spectrum_schemas import units
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS

_EVERY_FREQUENCY = "every frequency"  # all of them typed in kHz, say
_SPEECH_HZ = (2e3, 20e3)  # a narrower idea of the usual M, for x3E
_SLOWEST_MODEM = 300  # a slower rate of PSK or QAM has probably lost its prefix
_NEAR_MISS = 1.1  # a slip in any minor term would cover so small a gap by chance
_CHUNK_ROWS = 5_000  # each becomes some forty trials
_SCALABLE = [n for n in NUMERIC_FIELDS if FIELDS[n].quantity not in (units.COUNT, units.LEVEL)]
_FIELD = pl.col("field")
_FACTOR = pl.col("factor")
_CAUSE = pl.col("cause")


def _trials() -> Iterator[tuple[str, str, str, float]]:
    for formula in FORMULAS.values():
        fields = [name for name in formula.fields if name in _SCALABLE]
        for cause, factors in SLIPS.items():
            together = [_EVERY_FREQUENCY] if cause == "unit-slip" else []
            for field in ("designator", *fields, *together):
                yield from ((formula.name, cause, field, factor) for factor in factors)
        if formula.is_keyed:
            yield from ((formula.name, "shift-as-deviation", "deviation", factor) for factor in (0.5, 2.0))
        yield from ((formula.name, "k-factor", "k", factor) for factor in (0.5, 2.0))


_TRIALS = pl.DataFrame(
    list(_trials()),
    {
        "kind": pl.Enum(list(FORMULAS)),
        "cause": pl.Enum(list(CAUSES)),
        "field": pl.Enum([*_SCALABLE, "designator", _EVERY_FREQUENCY]),
        "factor": pl.Float64,
    },
    orient="row",
)
_K_USED = pl.when(
    of_variant(["K" in terms_in(variant.arithmetic or "") for _, variant in VARIANTS], pl.Boolean)
).then(pl.coalesce("k", of_variant([variant.typical_k for _, variant in VARIANTS], pl.Float64)))


def _is_usual(name: str, value: pl.Expr) -> pl.Expr:
    usual = value.is_between(*FIELDS[name].usual)
    if name == "max_mod_freq":
        return pl.when(pl.col("is_speech")).then(value.is_between(*_SPEECH_HZ)).otherwise(usual)
    if name in ("baud", "bit_rate"):
        return usual & ((pl.col("kind") != "psk-qam") | (value >= _SLOWEST_MODEM))
    return usual


def _is_tried(name: str) -> pl.Expr:
    is_frequency = FIELDS[name].quantity is units.FREQUENCY
    return _FIELD.eq(name) | _FIELD.eq(_EVERY_FREQUENCY) if is_frequency else _FIELD.eq(name)


def _sensible_trials(mismatches: pl.DataFrame, fields: list[str]) -> pl.DataFrame:
    """The slips that could apply to the mismatch in row `at`."""
    # Only its own formula's fields bear on a mismatch, whichever others are tried beside it.
    own = (
        pl.when(pl.col("formula").is_in([f.name for f in FORMULAS.values() if name in f.fields]))
        .then(name)
        .alias(name)
        for name in fields
    )
    trials = (
        mismatches.select(
            *own,
            "deviation_is_shift",
            at=pl.int_range(pl.len(), dtype=pl.UInt32),
            kind=pl.col("formula").cast(_TRIALS.schema["kind"]),
            k_used=_K_USED,
            is_near=(COMPUTED / STATED).is_between(1 / _NEAR_MISS, _NEAR_MISS).fill_null(False),
            is_speech=pl.col("symbols").str.ends_with("3E"),
        )
        .lazy()
        .join(
            _TRIALS.filter(_FIELD.is_in([*fields, "designator", "k", _EVERY_FREQUENCY])).lazy(),
            on="kind",
            maintain_order="left_right",
        )
    )
    old_values = (pl.when(_FIELD.eq(name)).then(name) for name in fields)
    was_odd = (_is_tried(name) & ~_is_usual(name, pl.col(name)) for name in fields)
    stays_odd = (_is_tried(n) & ~(pl.col(n) * _FACTOR).is_between(*FIELDS[n].usual) for n in fields)
    trials = trials.with_columns(
        old_value=pl.coalesce(pl.lit(None, pl.Float64), *old_values),
        was_odd=pl.any_horizontal(pl.lit(False), *was_odd).fill_null(False),
        stays_odd=pl.any_horizontal(pl.lit(False), *stays_odd).fill_null(False),
    )
    # A slip that makes a term vanish explains nothing, so the corrected value must be a usual one.
    is_sensible = (
        pl.when(_CAUSE == "k-factor")
        .then(pl.col("k_used").is_not_null())
        .when(_CAUSE == "shift-as-deviation")
        .then((_FACTOR > 1) == pl.col("deviation_is_shift"))
        .when(_FIELD == _EVERY_FREQUENCY)
        .then(pl.col("was_odd") & ~pl.col("stays_odd"))
        .when(_FIELD == "designator")
        .then(True)
        .otherwise(
            pl.col("old_value").is_not_null()
            & ~pl.col("stays_odd")
            & (pl.col("was_odd") | ~pl.col("is_near"))
        )
    )
    kept = ("at", "cause", "field", "factor", "k_used", "old_value", "was_odd")
    return trials.filter(is_sensible).select(kept).collect(engine="in-memory")


def _undone(mismatches: pl.DataFrame) -> pl.DataFrame:
    """Each mismatch once for every slip that could apply, with that slip undone."""
    used = {name for formula in mismatches["formula"].unique() for name in FORMULAS[formula].columns}
    fields = [n for n in _SCALABLE if n in used and mismatches[n].null_count() < mismatches.height]
    trials = _sensible_trials(mismatches, fields)
    kept = {
        *used,
        "k",
        "mismatch",
        "formula",
        "family",
        "symbols",
        "stated_hz",
        "agrees_from",
        "agrees_below",
    }
    originals = mismatches.select(
        *kept,
        first_variant="variant",
        has_roll_off=given("roll_off"),
        has_no_figure=IS_RATE & COMPUTED.is_null(),
    ).gather(trials["at"])
    other_k = pl.col("k_used") * _FACTOR
    other_k = (
        pl.when(pl.col("formula").is_in(["fm", "fm-fdm"]))
        .then(other_k.clip(lower_bound=1))
        .otherwise(other_k)
    )

    def scaled(names: pl.Expr, is_tried: pl.Expr) -> pl.Expr:
        return names * pl.when(is_tried).then(_FACTOR).otherwise(1.0)

    return (
        originals.hstack(trials)
        .with_columns(
            *(scaled(pl.col(name), _is_tried(name)) for name in fields),
            scaled(pl.col("agrees_from", "agrees_below"), _FIELD == "designator"),
        )
        .with_columns(k=pl.when(_CAUSE == "k-factor").then(other_k).otherwise("k"))
        .with_row_index()
    )


def _with_slips(mismatches: pl.DataFrame) -> pl.DataFrame:
    """Add the first slip that explains each mismatch, and the range that another K would give."""
    trials = _undone(mismatches)
    outcomes = evaluate_all(trials, is_bounded=True)
    about = [
        "mismatch",
        "cause",
        "field",
        "factor",
        "old_value",
        "was_odd",
        "has_no_figure",
        "first_variant",
        "has_roll_off",
    ]
    outcomes = outcomes.hstack(trials[about].gather(outcomes["index"]))
    is_designator = _FIELD == "designator"
    # A range is hit by chance too easily, unless the slip is evident or a range is all that there is.
    is_range = COMPUTED.is_null() | (IS_RATE & ~pl.col("has_roll_off"))
    is_first_choice = IS_BINDING | (pl.col("variant") == pl.col("first_variant"))
    is_evident = (is_range & is_first_choice) | pl.col("was_odd") | (is_designator & (_CAUSE == "unit-slip"))
    explains = (AGREEMENT == VERIFIED) | ((AGREEMENT == PLAUSIBLE) & is_evident)
    # An odd value is the first suspect. A bare bit rate's unit is mistaken more often than a designator's.
    innocence = (
        pl.when("was_odd").then(0).when(~is_designator).then(2).when("has_no_figure").then(3).otherwise(1)
    )
    slips = (
        outcomes.filter(explains, _CAUSE != "k-factor")
        .sort(_CAUSE, innocence, AGREEMENT != VERIFIED, "index")
        .unique("mismatch", keep="first")
        .select("mismatch", _FIELD.cast(pl.String), "factor", "old_value", slip=_CAUSE.cast(pl.String))
    )
    k_ranges = (
        outcomes.filter(_CAUSE == "k-factor", pl.col("variant") == pl.col("first_variant"))
        .group_by("mismatch")
        .agg(k_low_hz=COMPUTED.min(), k_high_hz=COMPUTED.max())
    )
    for found in (slips, k_ranges):
        mismatches = mismatches.join(found, on="mismatch", how="left", maintain_order="left")
    return mismatches


# Speech on a 12.5 kHz channel, under a designator that suits a channel of 20 or 25 kHz.
_IS_NARROWBANDED = (
    (pl.col("formula") == "fm")
    & pl.col("deviation").is_between(2000, 2500)
    & STATED.is_between(14e3, 20e3)
    & (COMPUTED <= 12.5e3)
)
_USES_ROLL_OFF = of_variant(["α" in (variant.arithmetic or "") for _, variant in VARIANTS], pl.Boolean)
_USES_CODE_RATE = of_variant(["r" in variant.terms for _, variant in VARIANTS], pl.Boolean) | (
    (pl.col("formula") == "psk-qam") & absent("baud")
)
_WITHOUT_INNER_CODE = COMPUTED * pl.col("fec_rate")
_WITHOUT_CODING = _WITHOUT_INNER_CODE * pl.col("outer_rate")
_OMISSION = (
    pl.when(_USES_ROLL_OFF & agrees(COMPUTED / (1 + pl.col("roll_off"))))
    .then(pl.lit("roll-off-omitted"))
    .when(_USES_CODE_RATE & (agrees(_WITHOUT_INNER_CODE) | agrees(_WITHOUT_CODING)))
    .then(pl.lit("code-rate-omitted"))
)
_OLD = pl.col("old_value")
_SLIP: dict[str, pl.Expr | Message] = {
    "field": named(_FIELD, FIELDS),
    "old": figure(_OLD) + pl.col("unit"),
    "new": figure(_OLD * _FACTOR) + pl.col("unit"),
}
_HINT = (
    message("The designator would fit as {code}.", code=encode(STATED * _FACTOR)).when(_FIELD == "designator")
    | message(
        "The stored frequencies would fit if multiplied by {factor}: check their unit.",
        factor=figure(_FACTOR),
    ).when(_FIELD == _EVERY_FREQUENCY)
    | message(
        "{field} is {old}, and would fit as {new}: the shift is twice the peak deviation.", **_SLIP
    ).when(_CAUSE == "shift-as-deviation")
    | message("{field} is {old}, and would fit as {new}.", **_SLIP)
    | CAUSE_HINT
)
MISMATCH_DETAILS = {
    **{name: pl.col(name) for name in ("field", "suggestion", "cause", "computed_hz", "formula")},
    "basis": OWN_SOURCE,
    "factor": pl.when(_FIELD != "designator").then(_FACTOR),
    "identity": with_numbers(pl.coalesce(COMPUTED, "from_hz")),
}


def with_causes(mismatches: pl.DataFrame, _: Context) -> pl.DataFrame:
    """Add the `working`, the `cause`, the `field` at fault, a `suggestion`, and a `hint` for the message."""
    worked = with_working(mismatches).with_columns(formula=FORMULA_NAME).with_row_index("mismatch")
    tried = pl.concat(_with_slips(chunk) for chunk in worked.iter_slices(_CHUNK_ROWS))
    # An omission explains the very figure, so it outranks any slip that happens to fit.
    tried = tried.with_columns(omission=_OMISSION)
    tried = tried.with_columns(
        pl.when(absent("omission")).then(pl.col("slip", "field", "factor")).name.keep()
    )
    other_k_fits = overlaps(pl.col("k_low_hz"), pl.col("k_high_hz"))
    otherwise = pl.coalesce(
        later_cause(COMPUTED),
        pl.when(_IS_NARROWBANDED).then(pl.lit("narrowbanding")).when(other_k_fits).then(pl.lit("k-factor")),
    )
    is_shift = (_FIELD == "deviation") & pl.col("deviation_is_shift")
    unit_names = {name: f" {q.base.name}".rstrip() for name in _SCALABLE if (q := FIELDS[name].quantity)}
    tried = tried.with_columns(
        cause=pl.coalesce("omission", "slip", pl.when(~IS_RATE).then(otherwise), pl.lit("unexplained")),
        old_value=_OLD * pl.when(is_shift).then(2).otherwise(1),
        field=pl.when(is_shift).then(pl.lit("shift")).otherwise(_FIELD),
        unit=_FIELD.replace_strict(unit_names, default=""),
    )
    meant = pl.when(_FIELD == "designator").then(STATED * _FACTOR).when(_FIELD.is_null()).then(COMPUTED)
    return tried.with_columns(
        hint=_HINT.build(),
        suggestion=with_bandwidth(meant),
        field=pl.when(_FIELD.is_in(_SCALABLE)).then(_FIELD).otherwise(pl.lit("designator")),
    )
