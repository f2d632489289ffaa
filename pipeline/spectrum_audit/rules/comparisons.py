"""Comparing each designator with its formula and its stored width, which several rules depend on."""

from collections.abc import Iterable
from functools import cache

import polars as pl

from spectrum_audit.bandwidth.code import NOISE, agrees, code_number, digits_of, with_digits_swapped
from spectrum_audit.bandwidth.evaluate import (
    CONTRADICTED,
    IS_BOUND,
    IS_RATE,
    IS_SUGGESTED,
    PLAUSIBLE,
    distance,
    evaluate,
    of_variant,
)
from spectrum_audit.bandwidth.formula import WIDEST_CHANNEL_HZ, Formula, absent
from spectrum_audit.bandwidth.selection import is_waveform
from spectrum_audit.bandwidth.table import FORMULAS, SELECTING_FIELDS, VARIANTS
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.normalise.worded import bit_of
from spectrum_audit.radio.entries import StandardEmission
from spectrum_audit.radio.lookup import has_class
from spectrum_audit.rules.columns import AGREEMENT, CODE_NUMBER, COMPUTED, STATED, STORED, TIDIED
from spectrum_audit.rules.shared_cells import shared_failures
from spectrum_schemas.designator import CODE_LENGTH
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS
from spectrum_schemas.modulations import PAGING
from spectrum_schemas.symbols import CLASSES, MANDATORY_SYMBOLS


def _bits_read_by(formula: Formula) -> int:
    names = {name for name in formula.fields if name in NUMERIC_FIELDS}
    names |= {"shift"} if "deviation" in names else set()
    names |= {"modulation"} if "family" in formula.columns else set()
    return sum(map(bit_of, names))


FORMULA_FIELDS = tuple(
    name for name in FIELDS if any(name in f.fields for f in FORMULAS.values()) or name in SELECTING_FIELDS
)
IS_ROUNDED = (STATED / COMPUTED - 1).abs() <= 0.1 + NOISE  # as far as a prescribed designator may be
# Each outcome of a formula is the business of one rule: by a rate, by a bound, or by the formula proper.
IS_BY_BOUND = pl.col("is_only_bound")
IS_BY_FORMULA = ~IS_RATE & ~IS_BY_BOUND
_OUTCOME = pl.col("agreement", "variant", "computed_hz")
_IS_ANALOGUE = of_variant([not formula.is_digital for formula, _ in VARIANTS], pl.Boolean)
_READS_DEVIATION = of_variant(["deviation" in formula.fields for formula, _ in VARIANTS], pl.Boolean)
_RESTS_ON_RATIO = _READS_DEVIATION & pl.col("deviation_is_implied")
_RESTS_ON_WORDS = (
    of_variant([_bits_read_by(f) for f, _ in VARIANTS], pl.UInt64) & pl.col("worded_fields")
) > 0
_MAY_BE_CHANNEL = of_variant([variant.may_be_channel for _, variant in VARIANTS], pl.Boolean)


def is_standard(entries: Iterable[StandardEmission]) -> pl.Expr:
    """Whether the designator is one of these entries', whatever its optional symbols."""
    return TIDIED.str.head(CODE_LENGTH + MANDATORY_SYMBOLS).is_in(_designators(tuple(entries)))


@cache
def _designators(entries: tuple[StandardEmission, ...]) -> list[str]:
    def classes(entry: StandardEmission) -> Iterable[str]:
        is_plain = all(len(symbols) == MANDATORY_SYMBOLS and symbols.isupper() for symbols in entry.classes)
        if is_plain:
            return entry.classes
        return (symbols for symbols in CLASSES if has_class(entry.classes, symbols))

    return [code + symbols for entry in entries for symbols in classes(entry) for code in entry.codes]


def _with_standards_allowed(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Make a standard designator plausible where it is rounded, or is a narrow channel.

    2K80J3E goes with audio that computes to 2K70, and 16K0G1D with a beacon's 400 bit/s.
    """
    is_rounded = _IS_ANALOGUE & IS_ROUNDED
    may_be_channel = _MAY_BE_CHANNEL | is_waveform(PAGING)
    is_channel = may_be_channel & (pl.coalesce("to_hz", COMPUTED) < STATED) & (STATED <= WIDEST_CHANNEL_HZ)
    may_be_allowed = (AGREEMENT == CONTRADICTED) & absent("k") & (is_rounded | is_channel)
    places = emissions.select(may_be_allowed).to_series().arg_true()
    if places.is_empty():
        return emissions
    is_prescribed = is_standard(entry for entry in context.radio.standard_emissions if entry.is_prescribed)
    places = places.filter(emissions[["designator"]].gather(places).select(is_prescribed).to_series())
    return emissions.with_columns(emissions["agreement"].scatter(places, PLAUSIBLE))


def _is_figure_swapped(emissions: pl.DataFrame) -> pl.Series:
    first, second = with_digits_swapped(STATED, CODE_NUMBER)
    widths = emissions.with_columns(first=first, second=second, figure=code_number(COMPUTED))
    is_swapped = pl.any_horizontal(code_number(pl.col("first", "second")) == pl.col("figure"))
    return widths.select(is_swapped & (digits_of(CODE_NUMBER) % 10 > 0)).to_series()


def _with_swaps_doubted(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Doubt a plausible designator that is the formula's figure with two digits swapped, as 265K is for 256K.

    One that ends in a zero, or is standard, may be a round figure that was chosen.
    """
    is_plausible = (AGREEMENT == PLAUSIBLE) & pl.col("formula_hz").is_not_null()
    places = emissions.select(is_plausible).to_series().arg_true()
    if places.is_empty():
        return emissions
    plausible = emissions["stated_hz", "code_number", "computed_hz"].gather(places)
    places = places.filter(_is_figure_swapped(plausible))
    if places.is_empty():
        return emissions
    is_chosen = emissions[["designator"]].gather(places).select(is_standard(context.radio.standard_emissions))
    places = places.filter(~is_chosen.to_series())
    is_doubted = pl.repeat(False, emissions.height, eager=True).scatter(places, True)
    return emissions.with_columns(
        emissions["agreement"].scatter(places, CONTRADICTED),
        is_only_bound=IS_BY_BOUND | (~IS_RATE & is_doubted),
    )


def with_formula(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Compare each designator with the formula that its row's parameters select."""
    emissions = emissions.hstack(evaluate(emissions))
    # `F3E` alone states no bandwidth, so its result feeds the suggestion and gives no verdict.
    emissions = emissions.with_columns(
        pl.when(STATED.is_not_null()).then(_OUTCOME).name.keep(),
        formula_hz=pl.when(IS_SUGGESTED & ~pl.col("has_choices")).then(COMPUTED),
        is_only_bound=IS_BOUND | (~IS_RATE & (_RESTS_ON_RATIO | _RESTS_ON_WORDS)),
    )
    fits_a_range = (AGREEMENT == CONTRADICTED) & pl.col("lies_in_range")
    emissions = emissions.with_columns(
        agreement=pl.when(fits_a_range).then(pl.lit(PLAUSIBLE, pl.UInt8)).otherwise(AGREEMENT)
    )
    emissions = _with_swaps_doubted(_with_standards_allowed(emissions, context), context)
    failures = shared_failures(
        emissions, context, fields=FORMULA_FIELDS, fails=AGREEMENT == CONTRADICTED, gap=distance() + IS_RATE
    )
    return emissions.with_columns(
        pl.when(~failures.fits_another).then(_OUTCOME).name.keep(),
        formula_hz=pl.when(~failures.fits_another).then("formula_hz"),
        is_nearest_to_formula=failures.is_nearest,
        parameters_fit_another=failures.fits_another,
    )


def stored_width_agrees(context: Context) -> pl.Expr:
    """Whether the stored width agrees with the designator, to the last digit to which it is written."""
    columns = [group.get("necessary_bandwidth") for group in context.groups]
    steps = pl.Series([column.step if column else 0.0 for column in columns])
    half_step = pl.lit(steps).gather(pl.col("group")) / 2 * (1 + NOISE)
    return agrees(STORED) | ((STORED - STATED).abs() <= half_step)


def with_stored_width(emissions: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Compare each designator with its row's stored width."""
    emissions = emissions.with_columns(stored_agrees=stored_width_agrees(context))
    failures = shared_failures(
        emissions,
        context,
        fields=["necessary_bandwidth"],
        fails=~pl.col("stored_agrees"),
        gap=(STORED / STATED).log().abs(),
    )
    return emissions.with_columns(
        stored_agrees=pl.when(~failures.fits_another).then("stored_agrees"),
        is_nearest_to_width=failures.is_nearest,
        width_fits_another=failures.fits_another,
    )
