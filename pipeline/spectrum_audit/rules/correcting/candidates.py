"""The changes that might mend a faulty emission."""

from collections.abc import Iterable, Iterator
from enum import IntEnum

import polars as pl

from spectrum_audit.bandwidth.code import encode, with_digits_swapped
from spectrum_audit.bandwidth.digital import MOST_BITS_A_SECOND
from spectrum_audit.normalise.emissions import Context
from spectrum_audit.radio.slips import SLIPS, UNIT_SLIPS, factor_of
from spectrum_audit.rules.columns import (
    CHANNEL,
    CLASS_SYMBOLS,
    CODE_NUMBER,
    IS_WELL_FORMED,
    STATED,
    STATED_CODE,
    STORED,
    TIDIED,
    is_class,
)
from spectrum_audit.rules.modulations import IS_CHIRPED
from spectrum_audit.rules.precedence import WIDTH_RULES
from spectrum_audit.rules.registry import RULES
from spectrum_schemas import units
from spectrum_schemas.fields import FIELDS, NUMERIC_FIELDS


class Change(IntEnum):
    """The kinds of candidate. Those from `RESCALED` on change a parameter, and the others the designator."""

    NONE = 0  # the row as it is, to compare the others with
    REPAIR = 1  # a reading of a malformed text
    CLASS = 2
    SCALE = 3  # the same digits at another scale
    SWAP = 4
    FIGURE = 5  # the formula's
    STORED = 6
    OTHER_END = 7
    CHANNEL = 8
    RESCALED = 9
    HALVED_OR_DOUBLED = 10  # a shift for a deviation, or the reverse
    BY_BIT_RATE = 11  # the symbol rate becomes what the bit rate and its coding give
    COPIED = 12  # the stored width becomes the designator's


CHANGE = pl.col("change")
CHANGES_PARAMETER = CHANGE >= Change.RESCALED
EVERY_FREQUENCY = "every frequency"  # in place of a field: all of them were typed in kHz, say
SCALABLE_FIELDS = tuple(
    name
    for name in NUMERIC_FIELDS
    if FIELDS[name].quantity not in (units.COUNT, units.LEVEL) and name not in ("frequency", "shift")
)
MODULATING_FREQUENCIES = tuple(
    name
    for name in SCALABLE_FIELDS
    if FIELDS[name].quantity is units.FREQUENCY and name in RULES[WIDTH_RULES[0]].reads
)
# `at` is the emission's place among the faulty ones. `factor` multiplies the `field`, or else the width.
CANDIDATES = pl.Schema(
    {
        "at": pl.UInt32,
        "change": pl.UInt8,
        "tried": pl.String,  # the designator
        "field": pl.String,
        "factor": pl.Float64,
        "decades": pl.Int64,
    }
)
_DRAFTS = pl.Schema({**CANDIDATES, "hertz": pl.Float64()})
_LEAD = pl.col("lead")
_DOUBTS_WIDTH = _LEAD.is_in(WIDTH_RULES)
_FULL_CLASS = pl.col("full_class")
_FACTOR = pl.col("factor")
_SLIPS = pl.DataFrame({"decades": SLIPS, "factor": [factor_of(decades) for decades in SLIPS]})
_FARTHEST_FROM_FIGURE = 12  # times; no formula's other variants or spans lie further from its figure


def candidates_for(faulty: pl.DataFrame, context: Context) -> pl.DataFrame:
    """The `CANDIDATES` of judged emissions, each of which has its `lead`: the strongest rule that fires."""
    parts = [pl.DataFrame(schema=_DRAFTS), _candidates(faulty, Change.NONE, tried=TIDIED)]
    if (malformed := faulty.filter(~IS_WELL_FORMED)).height:
        parts += _of_malformed(malformed)
    if (misclassed := faulty.drop_nulls("class_contradicts")).height:
        parts.append(_candidates(misclassed, Change.CLASS, tried=_mended_class()))
    if (doubted := faulty.filter(_DOUBTS_WIDTH)).height:
        parts += _with_same_digits(doubted)
        parts += _with_other_widths(doubted)
        parts += _of_parameters(doubted, _filled(faulty, SCALABLE_FIELDS), context)
    found = pl.concat(parts, how="diagonal").drop_nulls("tried")
    return _with_widths_spelt(found).sort("at", maintain_order=True)


def _filled(emissions: pl.DataFrame, names: Iterable[str]) -> list[str]:
    return [name for name in names if emissions[name].count()]


def _candidates(rows: pl.DataFrame, change: Change, **columns: pl.Expr) -> pl.DataFrame:
    given = {name: value.cast(_DRAFTS[name]) for name, value in columns.items()}
    return rows.select("at", change=pl.lit(change.value, pl.UInt8), **given)


def _of_width(rows: pl.DataFrame, change: Change, hertz: pl.Expr, **columns: pl.Expr) -> pl.DataFrame:
    """Candidates that give the designator another width. Until that is spelt, `tried` is only the class."""
    found = _candidates(rows, change, tried=_FULL_CLASS, hertz=hertz, factor=hertz / STATED, **columns)
    return found.drop_nulls("hertz")


def _with_widths_spelt(drafts: pl.DataFrame) -> pl.DataFrame:
    """Put each new width's code before its class. One that no code can express is no candidate."""
    hertz = pl.col("hertz")
    code = pl.when(hertz.is_null()).then(pl.lit("")).otherwise(encode(hertz))
    return drafts.with_columns(tried=code + pl.col("tried")).drop_nulls("tried").drop("hertz")


def _of_malformed(malformed: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """The readings of the text; or for a class alone, the width that the row gives."""
    yield _candidates(malformed, Change.REPAIR, tried=pl.col("repaired"))
    yield _candidates(malformed, Change.REPAIR, tried=pl.col("other_repair"))
    without_width = malformed.filter(pl.col("repaired").is_null())
    yield _of_width(without_width, Change.FIGURE, pl.col("formula_hz"))
    yield _of_width(without_width, Change.STORED, STORED)


def _mended_class() -> pl.Expr:
    """The designator with the first symbol that its modulation calls for."""
    is_chirp = IS_CHIRPED & is_class("P")
    is_pulsed = pl.col("pulse_width").is_not_null() | pl.col("is_pulsed")
    first = pl.when(is_chirp).then(pl.when(is_pulsed).then(pl.lit("Q"))).otherwise("first_symbol")
    # A chirp is a modulating signal, so P0N becomes Q3N.
    signal = CLASS_SYMBOLS.str.slice(1, 1)
    second = pl.when(is_chirp).then(signal.replace("0", "3")).otherwise(signal)
    return STATED_CODE + first + second + _FULL_CLASS.str.slice(2)


def _with_same_digits(doubted: pl.DataFrame) -> Iterator[pl.DataFrame]:
    # Only for speed: a width so far from the formula's figure cannot hold.
    distance = STATED * _FACTOR / pl.col("computed_hz")
    is_too_wide = (distance > _FARTHEST_FROM_FIGURE) & pl.col("to_hz").is_finite().fill_null(True)
    is_too_far = (distance < 1 / _FARTHEST_FROM_FIGURE) | (is_too_wide & (STATED * _FACTOR > 25e3))
    needed = doubted["at", "full_class", "stated_hz", "computed_hz", "to_hz"]
    scaled = needed.join(_SLIPS, how="cross", maintain_order="left_right")
    scaled = scaled.filter(~is_too_far.fill_null(False))
    yield _of_width(scaled, Change.SCALE, STATED * _FACTOR, decades=pl.col("decades"))
    for hertz in with_digits_swapped(STATED, CODE_NUMBER):
        yield _of_width(doubted, Change.SWAP, hertz)


def _with_other_widths(doubted: pl.DataFrame) -> Iterator[pl.DataFrame]:
    yield _of_width(doubted, Change.FIGURE, pl.col("formula_hz"))
    yield _of_width(doubted, Change.STORED, STORED)
    yield _of_width(doubted, Change.OTHER_END, pl.col("other_end_hz"))
    yield _of_width(doubted, Change.CHANNEL, pl.coalesce(CHANNEL, "range_hz"))


def _of_parameters(doubted: pl.DataFrame, filled: list[str], context: Context) -> Iterator[pl.DataFrame]:
    """Changes to the fields that the lead reads."""
    # A code rate that the modulation names has no figure that could slip.
    stored = [name for name in filled if name != "fec_rate" or name in context.fields]
    for name in stored:
        readers = [rule for rule in WIDTH_RULES if name in RULES[rule].reads]
        is_stored = pl.col(name).is_not_null()
        if name == "deviation":
            is_stored &= ~pl.col("deviation_is_implied")
        has_field = doubted.select(_LEAD.is_in(readers) & is_stored).to_series()
        rows = doubted["at", "designator", name, "stated_hz"].filter(has_field)
        scaled = rows.join(_SLIPS, how="cross", maintain_order="left_right")
        scaled = scaled.filter((pl.col(name) * _FACTOR).is_between(*FIELDS[name].usual))
        yield _of_field(scaled, Change.RESCALED, name, _FACTOR, decades=pl.col("decades"))
        if name == "deviation":
            yield _of_field(rows, Change.HALVED_OR_DOUBLED, name, pl.lit(0.5))
            yield _of_field(rows, Change.HALVED_OR_DOUBLED, name, pl.lit(2.0))
        if name == "baud":
            factor = pl.col("bit_rate") / (
                MOST_BITS_A_SECOND * pl.col("fec_rate") * pl.col("outer_rate").fill_null(1)
            )
            disagreeing = doubted.filter(_LEAD.is_in(readers), ~factor.is_between(0.95, 1.02))
            yield _of_field(disagreeing, Change.BY_BIT_RATE, name, factor)
        if name == "necessary_bandwidth":
            yield _of_field(rows, Change.COPIED, name, STATED / STORED)
    if len(frequencies := [name for name in stored if name in MODULATING_FREQUENCIES]) > 1:
        count = pl.sum_horizontal(pl.col(frequencies).is_not_null())
        rows = doubted.filter(count > 1, pl.col("variant").is_not_null()).select("at", "designator")
        unit_slips = _SLIPS.filter(pl.col("decades").is_in(UNIT_SLIPS))
        scaled = rows.join(unit_slips, how="cross", maintain_order="left_right")
        yield _of_field(scaled, Change.RESCALED, EVERY_FREQUENCY, _FACTOR, decades=pl.col("decades"))


def _of_field(
    rows: pl.DataFrame, change: Change, field: str, factor: pl.Expr, **columns: pl.Expr
) -> pl.DataFrame:
    return _candidates(rows, change, tried=TIDIED, field=pl.lit(field), factor=factor, **columns)
